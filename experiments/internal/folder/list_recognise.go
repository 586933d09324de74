package folder

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Folders of format versions 1 to 3 have no list, and a copy may have lost it. What mclnn wrote
// there is told by its name and content.

// FigureHeader starts the CSV of every figure.
const FigureHeader = "panel,x_label,y_label,series,x,y,low,high"

// SlurmLogs match the logs that the jobs of a sweep write.
var SlurmLogs = []string{Slurm + "/collect_*.log", Slurm + "/[0-9]*_[0-9]*.log"}

var (
	storedConfig = regexp.MustCompile(`^version = \d+\r?\nname = "(?s:.*)\n\[(system|data|sweep)\]`)
	cellName     = regexp.MustCompile(`^cell-\d{4,}$`)
	taskName     = regexp.MustCompile(`^(linear_spring|nonlinear_spring|gravity|width|spring(_drag)?|(chain_)?pendulum|(two|three)_body)(\.seed--?\d+)?$`)
)

// recognise returns the list of a folder that has none. It is nil if the folder is not ours.
func recognise(dir string) (names []string) {
	config := head(dir, Config)
	results := []string{Report, Results + ".csv", Results + ".md", Results + ".tex"}
	var patterns []string
	switch {
	case storedConfig.MatchString(config) && strings.Contains(config, "\n[sweep]"):
		patterns = slices.Concat(results, SlurmLogs,
			[]string{Config, Cells, RecipeLocks, Lenders, Slurm + "/cells-*.sh", Slurm + "/collect.sh", Slurm + "/mclnn"})
		names = recogniseParts(dir, cellName)
	case storedConfig.MatchString(config) || strings.HasPrefix(head(dir, CheckpointFile), checkpointMagic):
		patterns = []string{Config, Metrics, History, Report, Failure, CheckpointFile,
			"mclnn.json", "baseline.json", "original_lnn.json", "neural_ode.json", "hnn.json", "lgnn.json", "gnn.json"}
	case config == "" && (Has(dir, lockFile) || strings.HasPrefix(head(dir, Results+".tex"), `\begin{tab`)):
		if names = recogniseParts(dir, taskName); names == nil { // nor is it a reproduction
			return nil
		}
		patterns = results
	default:
		return nil
	}
	for _, pattern := range patterns {
		names = append(names, filesOf(dir, pattern)...)
	}
	for _, numbers := range filesOf(dir, Figures+"/*.csv") {
		if stem := strings.TrimSuffix(numbers, "csv"); strings.HasPrefix(head(dir, numbers), FigureHeader) {
			names = append(names, stem+"svg", stem+"png", numbers)
		}
	}
	return names
}

// recogniseParts returns the run folders whose names match.
func recogniseParts(dir string, name *regexp.Regexp) (parts []string) {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read has none
	for _, entry := range entries {
		part := filepath.Join(dir, entry.Name())
		if name.MatchString(entry.Name()) && (Has(part, lockFile) || recognise(part) != nil) {
			parts = append(parts, entry.Name()+"/")
		}
	}
	return parts
}

// head returns the beginning of a file, or nothing if it cannot be read.
func head(dir, name string) string {
	const enough = 1 << 20
	file, err := os.Open(filepath.Join(dir, name))
	if err != nil {
		return ""
	}
	defer file.Close()
	content, _ := io.ReadAll(io.LimitReader(file, enough))
	return string(content)
}
