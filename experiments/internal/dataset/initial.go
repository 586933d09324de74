package dataset

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/warm"
	"github.com/mclnn-go/mclnn/model"
)

// An Initial is the trained model that a run goes on from. Its Model is nil if there is none.
type Initial struct {
	*model.Model
	path string
}

func loadInitial(c *config.Config) (Initial, error) {
	if c.MCLNN.Init == "" {
		return Initial{}, nil
	}
	m, err := model.Load(c.MCLNN.Init)
	if err != nil {
		return Initial{}, fmt.Errorf("mclnn.init: %w", err)
	}
	return Initial{m, c.MCLNN.Init}, nil
}

// blamed names the model in an error that is its fault.
func (i Initial) blamed(err error) error {
	if errors.Is(err, warm.ErrUnsuited) {
		return fmt.Errorf("mclnn.init: %s: %w", i.path, err)
	}
	return err
}

// Digest identifies the weights, and is empty if there are none.
func (i Initial) Digest() string {
	if i.Model == nil {
		return ""
	}
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, i.Weights)))
}

// DesignFor returns MCLNN's design for the config's generated data, with the model that it begins from.
func DesignFor(c *config.Config) (model.Design, Initial, error) {
	initial, err := loadInitial(c)
	if err != nil {
		return model.Design{}, initial, err
	}
	system, _ := c.System.Particles()
	design, err := warm.Design(initial.Model, c.Design(system.Len()), true)
	if err == nil && initial.Model != nil {
		err = cmp.Or(warm.CheckUnits(initial.Model, model.Newtonian, ""), (&model.Model{Design: design}).Accepts(system))
	}
	return design, initial, initial.blamed(err)
}
