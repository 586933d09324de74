// Package folder owns the output folders of runs and sweeps: their names, their
// lock and the checkpoint.
package folder

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// The files of a folder.
const (
	Config     = "config.toml"
	Metrics    = "metrics.json" // written last, so it marks a finished run
	History    = "history.csv"
	Report     = "report.html"
	Figures    = "figures"
	Failure    = "error.txt"
	Results    = "results" // with .csv, .md and .tex
	Slurm      = "slurm"
	checkpoint = "checkpoint.bin"
	lockFile   = ".lock"
	recipeLock = ".lock-"
	parent     = "runs"
)

// ours matches what a run or sweep writes, apart from figures and tables.
var ours = []string{
	Config, Metrics, History, Report, Failure, checkpoint,
	"mclnn.json", "baseline.json", "original_lnn.json", "neural_ode.json", recipeLock + "*",
	Slurm + "/cells-*.sh", Slurm + "/collect.sh", Slurm + "/mclnn",
	Slurm + "/collect_*.log", Slurm + "/[0-9]*_[0-9]*.log",
}

// FigureHeader starts the CSV of every figure, and so tells ours from the user's.
const FigureHeader = "panel,x_label,y_label,series,x,y,low,high"

// A Mode says what to do with a folder that is in use.
type Mode int

// The modes.
const (
	Fresh Mode = iota // refuse it
	Resume
	Overwrite
)

// A Folder is an output folder that this process has locked. The system drops the
// lock when the process ends, however it ends.
type Folder struct {
	Path string
	lock *flock.Flock
}

var unsafeInNames = regexp.MustCompile(`[^\pL\pN_-]+`)

// Choose returns the folder for a run whose user named none: runs/NAME, then
// runs/NAME.2 and so on. Dots in a name are replaced, so those cannot clash with another name.
// For a fresh run it is the first that is free, otherwise the last that exists.
func Choose(name string, mode Mode) string {
	name = strings.Trim(unsafeInNames.ReplaceAllString(name, "_"), "_-")
	if name == "" {
		name = "run"
	}
	last := filepath.Join(parent, name)
	for n, path := 2, last; ; n++ {
		if _, err := os.Stat(path); err != nil {
			if mode == Fresh {
				return path
			}
			return last
		}
		last = path
		path = filepath.Join(parent, fmt.Sprint(name, ".", n))
	}
}

// Open creates or takes over the folder at path.
func Open(path string, mode Mode) (*Folder, error) {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, fault.Input("cannot create the output folder: %w: choose another with --out", err)
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	lock := newLock(filepath.Join(path, lockFile))
	f := &Folder{Path: path, lock: lock}
	used := slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() != lockFile })
	if used && !f.isOurs() {
		return nil, fault.Input("%s holds files that mclnn did not write: choose a new folder with --out", path)
	}
	locked, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", path, err)
	}
	if !locked {
		return nil, fault.Input("%s is in use by another mclnn process: "+
			"wait for it to end, or choose another folder with --out", path)
	}
	// Another process may have run to its end since the folder was listed.
	if (used || f.Has(Config)) && mode == Fresh {
		f.Close()
		return nil, fault.Input("%s already holds a run: "+
			"add --resume to continue it or --overwrite to replace it, or choose another --out", path)
	}
	err = f.Remove(atomicfile.TemporaryPattern, Figures+"/"+atomicfile.TemporaryPattern)
	if err == nil && mode == Overwrite {
		err = f.clear(entries)
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func newLock(path string) *flock.Flock {
	// NFS grants an exclusive lock only on a file that is open for writing.
	return flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

// AwaitRecipe locks a recipe in the sweep in dir, so that only one cell at a time trains by it. It
// waits for any other cell that holds the lock.
func AwaitRecipe(ctx context.Context, dir, recipe string) (release func(), err error) {
	lock := newLock(filepath.Join(dir, recipeLock+recipe))
	if _, err := lock.TryLockContext(ctx, 50*time.Millisecond); err != nil {
		return nil, fmt.Errorf("waiting for another cell's baseline: %w", err)
	}
	return func() { _ = lock.Close() }, nil
}

// isOurs reports whether mclnn has written to the folder. A copy may have lost the hidden lock
// file, but not the checkpoints.
func (f *Folder) isOurs() bool {
	return f.Has(lockFile) || f.matches(checkpoint, "cell-0001/"+checkpoint, "width/cell-0001/"+checkpoint) != nil
}

// clear removes our files, here and in the run folders within. Others' files stay.
func (f *Folder) clear(entries []fs.DirEntry) error {
	for _, entry := range entries {
		if !entry.IsDir() || !f.Has(filepath.Join(entry.Name(), lockFile)) {
			continue
		}
		inner, err := Open(f.File(entry.Name()), Overwrite)
		if err != nil {
			return err
		}
		inner.Close()
		_ = os.Remove(inner.File(Figures)) // it stays if it is not empty
		if rest, _ := os.ReadDir(inner.Path); len(rest) == 1 {
			_ = os.RemoveAll(inner.Path)
		}
	}
	stale := slices.Clone(ours)
	if f.Has(Results + ".tex") {
		stale = append(stale, Results+".csv", Results+".md", Results+".tex")
	}
	for _, numbers := range f.matches(Figures + "/*.csv") {
		if content, _ := os.ReadFile(f.File(numbers)); bytes.HasPrefix(content, []byte(FigureHeader)) {
			name := strings.TrimSuffix(numbers, "csv")
			stale = append(stale, name+"svg", name+"png", numbers)
		}
	}
	return f.Remove(stale...)
}

// Close releases the lock.
func (f *Folder) Close() { _ = f.lock.Close() }

// File returns the path of a file in the folder.
func (f *Folder) File(name string) string { return filepath.Join(f.Path, name) }

// Has reports whether the file exists.
func (f *Folder) Has(name string) bool { return Has(f.Path, name) }

// Has reports whether a folder that need not be open has the file.
func Has(dir, name string) bool {
	_, err := os.Stat(filepath.Join(dir, name))
	return err == nil
}

func (f *Folder) matches(patterns ...string) (names []string) {
	for _, pattern := range patterns {
		found, _ := fs.Glob(os.DirFS(f.Path), pattern) // a bad pattern matches nothing
		names = append(names, found...)
	}
	return names
}

// Remove deletes the files that match the patterns.
func (f *Folder) Remove(patterns ...string) error {
	for _, name := range f.matches(patterns...) {
		if err := os.Remove(f.File(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
