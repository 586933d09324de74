package dataset

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/rigid"
)

// modelsLinkage returns the links and pins that the config lists, with any that its training data show.
func modelsLinkage(c *config.Config) (data.Linkage, error) {
	const films = 10
	listed, system := c.Design(0).Linkage, c.System.Bodies()
	if _, _, err := listed.In(system); err != nil {
		return listed, fmt.Errorf("mclnn.%w", err)
	}
	findLinks, findFixed := c.MCLNN.FindsLinkage()
	if listed.IsZero() && !findLinks && !findFixed {
		return listed, nil
	}
	g, first := newGenerator(c, c.DataSeed(), startStream), new(part)
	if err := g.extend(context.Background(), first, min(g.Trajectories, films)); err != nil { // so few take no time
		return listed, withMend(err)
	}
	e := rigid.Evidence{Trajectories: newNoise(c, c.DataSeed(), trajectoryNoise).onWindows(first.windows), Noise: g.Noise}
	found, err := e.Complete(listed, findLinks, findFixed)
	if err == nil && !findLinks {
		err = rigid.Check(found, system, first.windows[0].Frames[0].Q)
	}
	if err != nil {
		return found, fmt.Errorf("mclnn.%w", err)
	} else if found.IsZero() {
		return found, fault.Input("the training data are too short or too noisy to show any link or pin: " +
			"list them in mclnn.links and mclnn.fixed, or set mclnn.links = [] for a model with none")
	}
	return found, nil
}

// alongLinks moves the given start towards q, without stretching a link: it coasts that way, with no force.
func (s *starts) alongLinks(q []float64) ([]float64, error) {
	const steps = 100
	from := s.start.State()
	floats.SubTo(from.V, q, from.Q)
	coasting := data.Law{Potentials: []data.Potential{config.NoPotential}, Linkage: s.law.Linkage}
	sim, err := coasting.Start(s.full, from, 1.0/steps)
	if err != nil {
		return nil, err
	}
	states, _, err := data.Record(sim, 2, steps)
	return states[len(states)-1].Q, err
}
