package dataset

import (
	"context"
	"fmt"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// Observed is data from files, ready to be fitted.
type Observed struct {
	*fit.Problem
	// Tasks are for the models that the Problem does not fit.
	Tasks []Task
	// Initial is a digest of the trained models that the run goes on from, if any.
	Initial string
	// HeldOut is the data on which all models are compared, if there are Tasks.
	HeldOut Part
	Notes   []string
	// Digest identifies the files.
	Digest     string
	topology   data.Topology
	recordings []*data.Recording
}

// Observe reads the config's files, and prepares their fit on the given number of cores.
func Observe(c *config.Config, workers int) (*Observed, error) {
	if c.MCLNN.Search {
		return nil, fault.Input("mclnn.auto would give each cell another model: run mclnn fit --auto first, and sweep the config of that run")
	}
	recordings, design, options, err := read(c, workers)
	if err != nil {
		return nil, err
	}
	o := &Observed{recordings: recordings, Digest: digest(recordings, design.Topology), topology: design.Topology}
	if o.Problem, err = fit.Prepare(recordings, design, options); err != nil {
		return nil, blamed(c, model.MCLNN, err)
	}
	if !c.Fits() || len(c.Enabled()) > 1 {
		err = o.addTasks(c.For(recordings[0].System), options.Initial)
	}
	o.Initial = initialDigest(options.Initial, o.Tasks)
	return o, err
}

// Search returns the moves that lead from the config's model to the best that [fit.Search] finds.
func Search(ctx context.Context, c *config.Config, workers int, tell func([]fit.Move, fit.Verdict)) ([]fit.Move, error) {
	if !c.Fits() || c.MCLNN.Init != "" {
		return nil, fault.Input("mclnn.auto needs a new MCLNN model with the trajectory loss: remove it, or mclnn.init and the like")
	}
	recordings, design, options, err := read(c, workers)
	if err != nil {
		return nil, err
	}
	return fit.Search(ctx, recordings, design, options, tell)
}

// read returns all that a fit takes.
func read(c *config.Config, workers int) (recordings []*data.Recording, d model.Design, o fit.Options, err error) {
	if recordings, err = data.ReadAll(c.Data.Files, c.ReadOptions()); err != nil {
		return nil, d, o, err
	}
	c = c.For(recordings[0].System)
	d, o = c.Design(0), c.FitOptions(workers)
	if d.Topology, err = topologyOf(c, recordings); err != nil {
		return nil, d, o, fmt.Errorf("mclnn.topology: %w", err)
	}
	if c.MCLNN.Enabled {
		o.Initial, err = loadInitial(c, model.MCLNN)
	}
	return recordings, d, o, err
}

// topologyOf reads the file that mclnn.topology names, if any, and adds its notes to the first recording's.
func topologyOf(c *config.Config, recordings []*data.Recording) (data.Topology, error) {
	if c.MCLNN.Topology == "" || c.MCLNN.Topology == config.Auto {
		return data.Topology{}, nil
	}
	t, notes, err := data.ReadTopology(c.MCLNN.Topology, recordings...)
	recordings[0].Notes = append(recordings[0].Notes, notes...)
	return t, err
}
