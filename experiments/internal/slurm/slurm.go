// Package slurm hands the cells of a sweep to Slurm, as job arrays followed by a
// job that collects the results.
package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"al.essio.dev/pkg/shellescape"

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
	// Jobs, if positive, is the most cells that run at once.
	Jobs int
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

// A Receipt says what was submitted.
type Receipt struct {
	IDs []string
	// Cluster is where the first job went, if sbatch said so. The others follow it there.
	Cluster string
	// Left counts the cells that the queue had no room for. The last job submits them.
	Left int
}

// errQueueFull is sbatch's refusal under a limit such as MaxSubmitJobs.
var (
	errQueueFull = errors.New("the queue has no room for more of your jobs")
	queueFull    = regexp.MustCompile(`(?i)MaxSubmit|job submit limit`)
)

// A submitter hands one script to sbatch, with the given arguments.
type submitter func(s script, arguments []string) (id, cluster string, err error)

// each submits the arrays, as far as the queue has room, and then the last job.
func (p Plan) each(submit submitter) (r Receipt, err error) {
	add := func(s script) error {
		arguments := slices.Concat([]string{"--parsable", "--chdir=" + p.Dir}, p.Options, s.options)
		if r.Cluster != "" {
			arguments = append(arguments, "--clusters="+r.Cluster)
		}
		id, cluster, err := submit(s, append(arguments, filepath.Join(p.Dir, folder.Slurm, s.name)))
		if err == nil {
			r.IDs, r.Cluster = append(r.IDs, id), cmp.Or(r.Cluster, cluster)
		}
		return err
	}
	left, size, isFull := p.Cells, p.ArraySize, false
	for len(left) > 0 && (!isFull || r.IDs == nil) {
		size = min(size, len(left))
		switch err := add(p.array(left[:size], r.IDs)); {
		case err == nil:
			left = left[size:]
		case errors.Is(err, errQueueFull) && (size > 1 || r.IDs != nil):
			size, isFull = max((size-1)/2, 1), true // less than half, to leave room for the last job
		default:
			return r, err
		}
	}
	r.Left = len(left)
	err = add(p.last(left, r.IDs))
	return r, err
}

// Describe returns the scripts and the commands that would submit them.
func (p Plan) Describe() string {
	var out strings.Builder
	jobs := 0
	_, _ = p.each(func(s script, arguments []string) (id, cluster string, err error) {
		for i, argument := range arguments {
			arguments[i] = shellescape.Quote(argument)
		}
		jobs++
		fmt.Fprintf(&out, "JOB%d: sbatch %s\n\n%s\n", jobs, strings.Join(arguments, " "), s.content)
		return fmt.Sprint("JOB", jobs), "", nil
	})
	return out.String()
}

// Submit writes the scripts into the sweep's folder, and submits them. warn gets what sbatch says beside its answer.
func (p Plan) Submit(ctx context.Context, dir *folder.Folder, warn func(string)) (Receipt, error) {
	if err := dir.Claim(folder.SlurmLogs...); err != nil {
		return Receipt{}, err
	}
	r, err := p.each(func(s script, arguments []string) (id, cluster string, err error) {
		if err := dir.WriteBytes(folder.Slurm+"/"+s.name, []byte(s.content)); err != nil {
			return "", "", err
		}
		var said strings.Builder
		sbatch := exec.CommandContext(ctx, "sbatch", arguments...)
		sbatch.Stderr = &said
		answer, err := sbatch.Output()
		complaint := strings.TrimSpace(said.String())
		if err != nil && queueFull.MatchString(complaint) {
			err = errQueueFull
		}
		if err != nil {
			return "", "", fmt.Errorf("sbatch refused %s (%w): %s", s.name, err, complaint)
		} else if complaint != "" {
			warn(complaint)
		}
		return jobID(s.name, string(answer))
	})
	if r.IDs == nil {
		return r, err
	}
	if err != nil {
		err = fmt.Errorf("%w; jobs %s are queued: when they have ended, submit the rest with --resume", err, strings.Join(r.IDs, ", "))
	}
	return r, errors.Join(err, dir.WriteBytes(jobsFile, []byte(strings.Join(r.IDs, ",")+";"+r.Cluster+"\n")))
}

// jobsFile has the ids of the latest submission, and after a semicolon any cluster.
const jobsFile = folder.Slurm + "/jobs"

// CheckIdle refuses a sweep whose jobs are still queued or running, but for the one that asks.
func CheckIdle(ctx context.Context, dir *folder.Folder) error {
	stored, err := os.ReadFile(dir.File(jobsFile))
	if err != nil { // none were submitted
		return nil
	}
	ids, cluster, _ := strings.Cut(strings.TrimSpace(string(stored)), ";")
	arguments := []string{"--noheader", "--format=%F", "--jobs=" + ids}
	if cluster != "" {
		arguments = append(arguments, "--clusters="+cluster)
	}
	listed, _ := exec.CommandContext(ctx, "squeue", arguments...).Output() // it fails for jobs that are long gone
	for _, line := range strings.Fields(string(listed)) {
		id, _, _ := strings.Cut(line, "_")
		if id != os.Getenv("SLURM_JOB_ID") && slices.Contains(strings.Split(ids, ","), id) {
			return fault.Input("the jobs of %s are still queued or running: wait for them, or end them with scancel %s",
				dir.Out, strings.ReplaceAll(ids, ",", " "))
		}
	}
	return nil
}

// idLine is a job's id, which a cluster's name may follow. Some sites' wrappers of
// sbatch ignore --parsable.
var idLine = regexp.MustCompile(`(?m)^[ \t]*(?:(\d+)(?:;(\S+))?|Submitted batch job (\d+)(?: on cluster (\S+))?.*?)[ \t\r]*$`)

// jobID picks the id out of sbatch's answer, to which a site may add a banner.
func jobID(script, answer string) (id, cluster string, err error) {
	matches := idLine.FindAllStringSubmatch(answer, -1)
	if matches == nil {
		return "", "", fmt.Errorf("sbatch accepted %s, but %w in %q: see with squeue whether it is queued, "+
			"and when it has ended go on with --resume", script, ErrNoID, text.Clip(answer))
	}
	last := matches[len(matches)-1]
	return last[1] + last[3], last[2] + last[4], nil
}

// ErrNoID means that a job may be queued, though the Receipt lacks it.
var ErrNoID = errors.New("gave no job id")
