package experiments

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// A cell is known by its settings, and not by its place in the grid. So a sweep can gain values
// and keys, and each cell keeps the run folder that it has.

func cellName(number int) string { return fmt.Sprintf("cell-%04d", number) }

// A storedCell is a run folder of a sweep, with the config that it was begun with.
type storedCell struct {
	name   string
	config *config.Config
}

// storedCells returns the begun cells of a sweep's folder, by their ResumeKey.
func storedCells(dir *folder.Folder) (map[string][]storedCell, error) {
	byKin := map[string][]storedCell{}
	for _, part := range dir.Parts() {
		cell := folder.At(dir.File(part))
		if !cell.Has(folder.Config) {
			continue
		}
		c, err := storedConfig(cell)
		if err != nil {
			return nil, err
		}
		byKin[c.ResumeKey()] = append(byKin[c.ResumeKey()], storedCell{filepath.Clean(part), c})
	}
	return byKin, nil
}

// placeCells names a run folder for each config: the stored one that it continues, or else the
// first that is free. extended lists the cells that now have more epochs.
func placeCells(configs []*config.Config, stored map[string][]storedCell, epochsAreSwept bool) (names []string, extended []int) {
	begun, taken := map[string]bool{}, map[string]bool{}
	for _, resumeKey := range stored {
		for _, cell := range resumeKey {
			begun[cell.name] = true
		}
	}
	number := 1
	for i, c := range configs {
		name := ""
		for _, cell := range stored[c.ResumeKey()] {
			moreEpochs, differences := c.Continues(cell.config)
			if name != "" || taken[cell.name] || differences != nil || (moreEpochs && epochsAreSwept) {
				continue
			}
			if name = cell.name; moreEpochs {
				extended = append(extended, i)
			}
		}
		for ; name == ""; number++ {
			if !begun[cellName(number)] {
				name = cellName(number)
			}
		}
		names, taken[name] = append(names, name), true
	}
	return names, extended
}

// checkGrows refuses a sweep that has no cell in common with the stored one. That is a slip more often than not.
func checkGrows(dir *folder.Folder, configs []*config.Config) error {
	source, err := config.Open(dir.File(folder.Config))
	if err != nil {
		return err
	}
	if len(source.Axes) == 0 {
		return fault.Input("%s holds a single run, not a sweep: choose another --out", dir.Path)
	}
	earlier, err := source.Configs()
	if err != nil {
		return err
	}
	byKin := map[string][]*config.Config{}
	for _, c := range earlier {
		byKin[c.ResumeKey()] = append(byKin[c.ResumeKey()], c)
	}
	for _, c := range configs {
		if slices.ContainsFunc(byKin[c.ResumeKey()], func(before *config.Config) bool {
			_, differences := c.Continues(before)
			return differences == nil
		}) {
			return nil
		}
	}
	_, differences := configs[0].Continues(earlier[0])
	return fault.Input("cannot resume %s, because no cell of its sweep is left: in the first, %s. "+
		"A resume allows more values, seeds and epochs: undo the rest, or choose another --out", dir.Path, strings.Join(differences, "; "))
}

// cellNames returns the run folders of the cells of a stored sweep. With no list of them, they are in order.
func cellNames(dir *folder.Folder, count int) ([]string, error) {
	listed, err := os.ReadFile(dir.File(folder.Cells))
	names := strings.Fields(string(listed))
	for i := 0; os.IsNotExist(err) && i < count; i++ {
		names = append(names, cellName(i+1))
	}
	if len(names) != count || slices.ContainsFunc(names, func(name string) bool { return !filepath.IsLocal(name) }) {
		return nil, fault.Input("%s is damaged: mclnn sweep --resume writes it again", dir.File(folder.Cells))
	}
	return names, nil
}
