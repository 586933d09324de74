package experiments

import (
	"cmp"
	"runtime"
	"time"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

const maxWorkers = 4096

// Options apply to every kind of experiment. The zero value is fine.
type Options struct {
	// Out is the output folder. By default it is a new one under runs/.
	Out string
	// Set overrides config keys, each as "key=value".
	Set []string
	// Resume continues what is in the folder, and Overwrite replaces it.
	Resume, Overwrite bool
	// Workers is the number of cores to use. Zero means all.
	Workers int
	// CheckpointEvery is the time between checkpoints. Zero means two seconds.
	CheckpointEvery time.Duration
	// Progress, if set, is called after each epoch of a run and each cell of a sweep, and during other work that takes long.
	Progress func(Progress)
	// Announce, if set, is told when work begins that has no count, such as the search for a misfit's cause.
	Announce func(work string)
	// Log, if set, receives notes and warnings.
	Log func(message string)
}

// A Result is what an experiment leaves behind.
type Result struct {
	// Folder and Report are paths.
	Folder, Report string
	// Summary is the main findings as plain text.
	Summary string
	// Model is the trained MCLNN of a Run or Fit, unless that is switched off.
	Model *model.Model
}

// IsBadInput reports whether an error of this module came from a config, file or
// option that the user can mend.
func IsBadInput(err error) bool { return fault.IsInput(err) }

// prepared fills in the defaults, for an experiment of the given name.
func (o Options) prepared(name string) (Options, error) {
	switch {
	case o.Resume && o.Overwrite:
		return o, fault.Input("--resume and --overwrite exclude each other: give one")
	case o.Workers < 0 || o.Workers > maxWorkers || o.CheckpointEvery < 0:
		return o, fault.Input("--workers must be from 0 to %d, and --checkpoint-every not negative", maxWorkers)
	}
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	o.CheckpointEvery = cmp.Or(o.CheckpointEvery, 2*time.Second)
	if o.Out == "" {
		o.Out = folder.Choose(name, o.mode())
	}
	if o.Progress == nil {
		o.Progress = func(Progress) {}
	}
	if o.Announce == nil {
		o.Announce = func(string) {}
	}
	if o.Log == nil {
		o.Log = func(string) {}
	}
	return o, nil
}

func (o Options) mode() folder.Mode {
	switch {
	case o.Resume:
		return folder.Resume
	case o.Overwrite:
		return folder.Overwrite
	}
	return folder.Fresh
}

// within returns the options for a part of an experiment whose folder is open.
func (o Options) within(out string) Options {
	o.Out = out
	o.Set = nil
	o.Resume, o.Overwrite = true, false
	return o
}

// open reads a config and applies the overrides.
func open(name string, set []string) (*config.Source, error) {
	source, err := config.Open(name)
	if err != nil {
		return nil, err
	}
	return source, source.Set(set...)
}
