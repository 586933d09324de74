package slurm

import (
	"fmt"
	"path/filepath"
	"strings"

	"al.essio.dev/pkg/shellescape"

	"github.com/mclnn-go/mclnn/experiments/internal/folder"
)

// A script is one job, with the options that it cannot do without.
type script struct {
	name, content string
	options       []string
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

// sweep is the start of every job's command. Users' text enters only as quoted words.
func (p Plan) sweep() string {
	config := filepath.Join(p.Dir, folder.Config)
	return fmt.Sprintf("exec %s sweep %s --out %s", shellescape.Quote(p.Program), shellescape.Quote(config), shellescape.Quote(p.Out))
}

// array returns the script that runs some cells, after the given arrays.
func (p Plan) array(cells []int, earlier []string) script {
	tasks := fmt.Sprintf("--array=0-%d", len(cells)-1)
	s := script{name: fmt.Sprintf("cells-%d.sh", len(earlier)+1), options: []string{tasks}}
	s.content = fmt.Sprintf(scriptHeader+runCell, "%A_%a", strings.Trim(fmt.Sprint(cells), "[]"), p.sweep(), p.CheckpointEvery)
	if p.Jobs > 0 { // each array has a limit of its own, so they take turns
		s.options = append([]string{fmt.Sprint(tasks, "%", p.Jobs)}, after(earlier)...)
	}
	return s
}

// last returns the job that follows the arrays. It submits any cells that are left, or else collects the results.
func (p Plan) last(left []int, arrays []string) script {
	arguments := "--collect"
	if len(left) > 0 {
		arguments = fmt.Sprintf("--slurm --resume --cell %d --jobs %d --checkpoint-every %s", left[0], p.Jobs, p.CheckpointEvery)
		for _, option := range p.Options {
			arguments += " " + shellescape.Quote("--sbatch="+option)
		}
	}
	content := fmt.Sprintf(scriptHeader+"%s %s\n", "collect_%j", p.sweep(), arguments)
	return script{"collect.sh", content, after(arrays)}
}

// after makes a job wait for others, however they end.
func after(ids []string) []string {
	if len(ids) == 0 {
		return nil
	}
	return []string{"--dependency=afterany:" + strings.Join(ids, ":")}
}
