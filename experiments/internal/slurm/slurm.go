// Package slurm hands the cells of a sweep to Slurm, as job arrays followed by a
// job that collects the results.
package slurm

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// defaultArraySize is Slurm's own, for when the cluster cannot be asked.
const defaultArraySize = 1001

// A Plan is the jobs of one submission.
type Plan struct {
	// Out is the sweep's folder, Dir the one in which its work goes on, and Program the mclnn binary. All are absolute.
	Out, Dir, Program string
	// Cells are the numbers of the cells to run.
	Cells []int
	// Options are passed on to each sbatch.
	Options []string
	// CheckpointEvery is passed on to each cell.
	CheckpointEvery time.Duration
	// ArraySize is the most tasks in one array.
	ArraySize int
}

// A script is one job, with the options that it cannot do without.
type script struct {
	name, content string
	options       []string
}

var arrayLimits = regexp.MustCompile(`(?i)(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)

// ArraySize asks the cluster how many tasks an array may have.
func ArraySize(ctx context.Context) int {
	// An error is ignored here, because sbatch will report a cluster that is down.
	settings, _ := exec.CommandContext(ctx, "scontrol", "show", "config").Output()
	var limits []int
	for _, match := range arrayLimits.FindAllSubmatch(settings, -1) {
		if limit, err := strconv.Atoi(string(match[1])); err == nil {
			limits = append(limits, limit)
		}
	}
	if limits == nil {
		return defaultArraySize
	}
	return slices.Min(limits)
}

// reserved matches the options that the plan sets itself.
var reserved = regexp.MustCompile(`^(--array|--wrap|-a)`)

// Check reports what keeps the plan from being submitted.
func (p Plan) Check() error {
	for _, option := range p.Options {
		if !strings.HasPrefix(option, "-") || reserved.MatchString(option) {
			return fault.Input("cannot pass %q to sbatch: "+
				"give each option as one word, like --sbatch=--time=10, and leave --array to mclnn", option)
		}
	}
	if p.ArraySize < 1 {
		return fault.Input("this cluster allows no job arrays: run the sweep inside one job")
	}
	return nil
}

// scriptHeader starts every script, and takes the name of its log. That path is relative, so that
// sbatch never parses the folder's name.
const scriptHeader = "#!/bin/sh\n" +
	"#SBATCH --job-name=mclnn\n" +
	"#SBATCH --ntasks=1\n" +
	"#SBATCH --requeue\n" +
	"#SBATCH --open-mode=append\n" +
	"#SBATCH --output=" + folder.Slurm + "/%s.log\n" +
	"set -eu\n"

// runCell is the body of an array's script. Each task picks its cell from the list.
const runCell = "set -- %s\n" +
	"shift \"$SLURM_ARRAY_TASK_ID\"\n" +
	"%s --cell \"$1\" --checkpoint-every %s\n"

// scripts returns the arrays, and last the collector. Users' text enters only as quoted words.
func (p Plan) scripts() (all []script) {
	config := filepath.Join(p.Dir, folder.Config)
	command := fmt.Sprintf("exec %s sweep %s --out %s",
		text.ShellWord(p.Program), text.ShellWord(config), text.ShellWord(p.Out))
	for cells := range slices.Chunk(p.Cells, p.ArraySize) {
		list := strings.Trim(fmt.Sprint(cells), "[]")
		all = append(all, script{
			name:    fmt.Sprintf("cells-%d.sh", len(all)+1),
			content: fmt.Sprintf(scriptHeader+runCell, "%A_%a", list, command, p.CheckpointEvery),
			options: []string{fmt.Sprintf("--array=0-%d", len(cells)-1)},
		})
	}
	collect := fmt.Sprintf(scriptHeader+"%s --collect\n", "collect_%j", command)
	return append(all, script{name: "collect.sh", content: collect})
}

// each calls submit for every script, with the arguments of sbatch. submit
// returns the job's id.
func (p Plan) each(submit func(s script, arguments []string) (string, error)) (ids []string, err error) {
	scripts := p.scripts()
	for i, s := range scripts {
		if i == len(scripts)-1 && i > 0 { // the collector also runs after failures, which it records
			s.options = []string{"--dependency=afterany:" + strings.Join(ids, ":")}
		}
		path := filepath.Join(p.Dir, folder.Slurm, s.name)
		arguments := slices.Concat([]string{"--parsable", "--chdir=" + p.Dir}, p.Options, s.options, []string{path})
		id, err := submit(s, arguments)
		if err != nil {
			return ids, err
		}
		ids = append(ids, id)
	}
	return ids, nil
}

// Describe returns the scripts and the commands that would submit them.
func (p Plan) Describe() string {
	var out strings.Builder
	jobs := 0
	_, _ = p.each(func(s script, arguments []string) (string, error) {
		for i, argument := range arguments {
			arguments[i] = text.ShellWord(argument)
		}
		jobs++
		fmt.Fprintf(&out, "JOB%d: sbatch %s\n\n%s\n", jobs, strings.Join(arguments, " "), s.content)
		return fmt.Sprint("JOB", jobs), nil
	})
	return out.String()
}

// Save writes the scripts into the sweep's folder, and claims the logs of their jobs.
func (p Plan) Save(dir *folder.Folder) error {
	for _, s := range p.scripts() {
		if err := dir.WriteBytes(folder.Slurm+"/"+s.name, []byte(s.content)); err != nil {
			return err
		}
	}
	return dir.Claim(folder.SlurmLogs...)
}

// Submit submits the saved scripts, and returns the ids of the jobs.
func (p Plan) Submit(ctx context.Context) ([]string, error) {
	ids, err := p.each(func(s script, arguments []string) (string, error) {
		var complaint bytes.Buffer
		sbatch := exec.CommandContext(ctx, "sbatch", arguments...)
		sbatch.Stderr = &complaint
		answer, err := sbatch.Output()
		if err != nil {
			return "", fmt.Errorf("sbatch refused %s (%w): %s", s.name, err, bytes.TrimSpace(complaint.Bytes()))
		}
		return jobID(s.name, string(answer))
	})
	if err != nil && len(ids) > 0 {
		err = fmt.Errorf("%w; jobs %s are queued: when they have ended, submit the rest with --resume",
			err, strings.Join(ids, ", "))
	}
	return ids, err
}

// idLine is a job's id, which a cluster's name may follow. Some sites' wrappers of
// sbatch ignore --parsable.
var idLine = regexp.MustCompile(`(?m)^[ \t]*(?:(\d+)(?:;\S+)?|Submitted batch job (\d+).*?)[ \t\r]*$`)

// jobID picks the id out of sbatch's answer, to which a site may add a banner.
func jobID(script, answer string) (string, error) {
	matches := idLine.FindAllStringSubmatch(answer, -1)
	if matches == nil {
		return "", fmt.Errorf("sbatch accepted %s, but gave no job id in %q: see with squeue whether it is queued, "+
			"and when it has ended go on with --resume", script, text.Clip(answer))
	}
	last := matches[len(matches)-1]
	return last[1] + last[2], nil
}
