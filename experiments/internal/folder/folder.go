// Package folder owns the output folders of runs and sweeps.
//
// A folder lists what was written into it, and nothing else in it is ever removed or replaced. Work
// that is to replace earlier results goes on in a folder of its own, until it is whole.
package folder

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/gofrs/flock"

	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// The files of a folder.
const (
	Config  = "config.toml"
	Metrics = "metrics.json" // written last, so it marks a finished run
	History = "history.csv"
	Report  = "report.html"
	Figures = "figures"
	Tables  = "tables"
	Paper   = "paper" // the figures and table of a reproduction, by the paper's numbers
	Failure = "error.txt"
	Results = "results" // with .csv, .md and .tex
	Slurm   = "slurm"
	// Cells names the run folder of each cell of a sweep, on a line of its own.
	Cells          = "cells.txt"
	CheckpointFile = "checkpoint.bin"
	parent         = "runs"
)

// A Mode says what to do with a folder that holds results.
type Mode int

// The modes.
const (
	Fresh Mode = iota // refuse it
	Resume
	Overwrite
)

// A Folder is where a run or sweep writes.
type Folder struct {
	// Out is the folder that the user named. Path is the same, or else the replacement inside it.
	Out, Path string

	lock    *flock.Flock
	listing sync.Mutex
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

// At returns the folder in which the work for out goes on, with no lock.
func At(out string) *Folder {
	if next := filepath.Join(out, replacement); Has(next, listFile) {
		return &Folder{Out: out, Path: next}
	}
	return &Folder{Out: out, Path: out}
}

// Finished returns a folder as its results stand, whatever replacement is under way. It has no lock.
func Finished(out string) *Folder { return &Folder{Out: out, Path: out} }

// Open creates or takes over the folder out, and locks it. The system drops the lock when the
// process ends, however it ends.
func Open(out string, mode Mode) (*Folder, error) {
	if err := os.MkdirAll(out, 0o777); err != nil {
		return nil, fault.Input("cannot create the output folder: %w: choose another with --out", err)
	}
	if err := refuseOthers(out); err != nil {
		return nil, err
	}
	lock, err := tryLock(out)
	if err != nil {
		return nil, err
	}
	if err := prepare(out, mode); err != nil {
		_ = lock.Close()
		return nil, err
	}
	f := At(out)
	f.lock = lock
	return f, nil
}

// Preview refuses what Open would, and else returns the folder in which the work would go on. It writes nothing.
func Preview(out string, mode Mode) (*Folder, error) {
	if !Has(out, ".") {
		return At(out), nil
	}
	names, err := listed(out)
	if err := cmp.Or(err, refuseOthers(out), checkLock(out)); err != nil {
		return nil, err
	}
	switch {
	case names != nil && mode == Fresh:
		return nil, holdsARun(out)
	case names != nil && mode == Overwrite:
		return &Folder{Out: out, Path: filepath.Join(out, replacement)}, checkIdle(out)
	}
	return At(out), nil
}

func holdsARun(out string) error {
	return fault.Input("%s already holds a run: "+
		"add --resume to continue it or --overwrite to replace it, or choose another --out", out)
}

// Discard removes what was written into a folder whose work never began.
func (f *Folder) Discard() error { return remove(f.Path) }

// refuseOthers refuses a folder that holds files, unless mclnn has written to it.
func refuseOthers(dir string) error {
	names, err := listed(dir)
	if err != nil || names != nil || Has(dir, listFile) {
		return err
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		name := entry.Name()
		if name != lockFile && !atomicfile.IsTemporary(name) && !atomicfile.IsClutter(name) {
			return fault.Input("%s holds files that mclnn did not write: choose a new folder with --out", dir)
		}
	}
	return err
}

// prepare readies a locked folder for the mode.
func prepare(out string, mode Mode) error {
	if err := moveIn(out); err != nil { // a killed process may have left that half done
		return err
	}
	names, err := listed(out)
	switch {
	case err != nil:
		return err
	case names != nil && mode == Fresh:
		return holdsARun(out)
	case names != nil && mode == Overwrite:
		return beginReplacement(out)
	}
	return removeTemporaries(At(out).Path)
}

// Close releases the lock. A replacement that has nothing to resume from is given up.
func (f *Folder) Close() {
	if f.IsReplacement() && !f.Has(CheckpointFile) && len(f.Parts()) == 0 {
		_ = remove(f.Path) // what stays behind goes with the next --overwrite
	}
	_ = f.lock.Close()
}

// File returns the path of a file in the folder.
func (f *Folder) File(name string) string { return filepath.Join(f.Path, name) }

// Has reports whether the file exists.
func (f *Folder) Has(name string) bool { return Has(f.Path, name) }

// Has reports whether a folder that need not be open has the file.
func Has(dir, name string) bool {
	_, err := os.Lstat(filepath.Join(dir, name))
	return err == nil
}
