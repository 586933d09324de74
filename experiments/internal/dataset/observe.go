package dataset

import (
	"fmt"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// Observed is data from files, ready to be fitted.
type Observed struct {
	*fit.Problem
	// Lessons are for the models that the Problem does not fit.
	Lessons []Lesson
	// Initial is a digest of the trained models that the run goes on from, if any.
	Initial string
	// HeldOut is the data on which all models are compared, if there are Lessons.
	HeldOut Part
	Notes   []string
	// Digest identifies the files.
	Digest     string
	topology   data.Topology
	recordings []*data.Recording
}

// Observe reads the config's files, and prepares their fit on the given number of cores.
func Observe(c *config.Config, workers int) (*Observed, error) {
	recordings, err := data.ReadAll(c.Data.Files, c.ReadOptions())
	if err != nil {
		return nil, err
	}
	o := &Observed{recordings: recordings}
	design := c.Design(0)
	if design.Topology, err = topologyOf(c, recordings); err != nil {
		return nil, fmt.Errorf("mclnn.topology: %w", err)
	}
	o.Digest, o.topology = digest(recordings, design.Topology), design.Topology
	options := c.FitOptions(workers)
	if c.MCLNN.Enabled {
		if options.Initial, err = loadInitial(c, model.MCLNN); err != nil {
			return nil, err
		}
	}
	if o.Problem, err = fit.Prepare(recordings, design, options); err != nil {
		return nil, blamed(c, model.MCLNN, err)
	}
	if !c.Fits() || len(c.Enabled()) > 1 {
		err = o.addLessons(c, options.Initial)
	}
	o.Initial = initialDigest(options.Initial, o.Lessons)
	return o, err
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
