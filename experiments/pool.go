package experiments

import (
	"context"
	"path/filepath"
	"sync"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
)

// A pool lets the cells of a sweep train each baseline once. The first cell that needs one trains it
// under a lock, and the others copy it from that cell's checkpoint. This holds across processes too.
type pool struct {
	dir string
	// cells maps each recipe to the names of the cells that train a baseline by it.
	cells func() map[string][]string
}

func newPool(dir string, cells []config.Cell) *pool {
	return &pool{dir, sync.OnceValue(func() map[string][]string {
		byRecipe := map[string][]string{}
		for i, cell := range cells {
			c, err := cell.Source.Resolve()
			for _, kind := range config.Kinds[1:] {
				if err == nil && c.Learner(kind).Enabled {
					recipe := c.Recipe(kind)
					byRecipe[recipe] = append(byRecipe[recipe], cellName(i))
				}
			}
		}
		return byRecipe
	})}
}

// borrow puts a finished training of a model into a run's checkpoint, if another cell has one.
// Otherwise the others wait for this run until it calls release. A nil pool has nothing to lend.
func (p *pool) borrow(
	ctx context.Context, c *config.Config, kind model.Kind, own *folder.Checkpoint,
) (release func(), err error) {
	if p == nil || kind == model.MCLNN {
		return func() {}, nil
	}
	recipe, stage := c.Recipe(kind), string(kind)
	if len(p.cells()[recipe]) < 2 {
		return func() {}, nil
	}
	if release, err = folder.AwaitRecipe(ctx, p.dir, recipe); err != nil {
		return nil, err
	}
	isFinished := func(s *train.State) bool {
		return s != nil && s.Stop != train.Running && (s.Stop != train.Epochs || s.Epoch() == c.Learner(kind).Epochs)
	}
	for _, cell := range p.cells()[recipe] {
		if isFinished(own.Stages[stage]) {
			break
		}
		other, err := folder.ReadCheckpoint(filepath.Join(p.dir, cell)) // its own cell reports any damage
		if err == nil && other.Data == own.Data && isFinished(other.Stages[stage]) {
			own.Stages[stage] = other.Stages[stage]
		}
	}
	return release, nil
}
