package dataset

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/warm"
	"github.com/mclnn-go/mclnn/model"
)

// A Task is all that the training of one model may see.
type Task struct {
	Learner  config.Learner
	Settings train.Settings
	Design   model.Design
	// Initial is the trained model to go on from, or nil.
	Initial *model.Model
	// Record is what the model keeps of its data.
	Record            model.Training
	Train, Validation Part
	// Finer says that the data were made with shorter steps than the Record's, so that no model matches them exactly.
	Finer bool
	// Noisy says that the positions have noise, and Random that the starts were drawn.
	Noisy, Random bool
	// Continues says that the model's curves are to be continued beyond the data.
	Continues bool
	// TrainsLate says that some training data follow the held-out states in one simulation.
	TrainsLate bool
}

// A Part is data in the form that each loss takes. Only the loss on accelerations has Samples.
type Part struct {
	Trajectories []data.Trajectory
	Samples      []Samples
}

// Samples are states of one system, with their accelerations.
type Samples struct {
	System        *data.System
	States        []data.State
	Accelerations [][]float64
}

// newTask returns a task with no data yet. A model to go on from keeps its own design, if that suits the wanted one.
func newTask(c *config.Config, wanted model.Design) (l Task, err error) {
	kind := wanted.Kind
	l = Task{Learner: *c.Learner(kind), Settings: c.Settings(kind), Continues: c.FromFiles() || c.MCLNN.Continuation}
	if l.Initial, err = loadInitial(c, kind); err != nil {
		return l, err
	}
	l.Design, err = warm.Design(l.Initial, wanted, true)
	if err == nil {
		err = warm.CheckUnits(l.Initial, model.Newtonian, "")
	}
	return l, blamed(c, kind, err)
}

// loadInitial loads the model that a kind's init names, or returns nil. From a run folder it takes the model of that kind.
func loadInitial(c *config.Config, kind model.Kind) (*model.Model, error) {
	path := c.Learner(kind).Init
	if path == "" {
		return nil, nil
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, string(kind)+".json")
	}
	m, err := model.Load(path)
	if err != nil {
		return nil, fmt.Errorf("%s.init: %w", kind, err)
	}
	return m, nil
}

// blamed adds the init key and its path to an error about an unsuited initial model.
func blamed(c *config.Config, kind model.Kind, err error) error {
	if errors.Is(err, warm.ErrUnsuited) {
		return fmt.Errorf("%s.init: %s: %w", kind, c.Learner(kind).Init, err)
	}
	return err
}
