package experiments

import (
	"context"
	"path/filepath"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/model"
)

// A pool lets the cells of a sweep train each baseline once. The first cell that needs one trains it
// under a lock, and the others copy it from that cell's checkpoint. This holds across processes too.
type pool struct {
	// dir is the sweep's folder, and cell the name of the one that draws on the pool.
	dir, cell string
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
	if release, err = folder.AwaitRecipe(ctx, p.dir, recipe); err != nil {
		return nil, err
	}
	isFinished := func(s *train.State) bool {
		return s != nil && s.Stop != train.Running && (s.Stop != train.Epochs || s.Epoch() == c.Learner(kind).Epochs)
	}
	if lender := folder.Lender(p.dir, recipe); lender != "" && !isFinished(own.Stages[stage]) {
		other, err := folder.ReadCheckpoint(filepath.Join(p.dir, lender)) // its own cell reports any damage
		if err == nil && other.Data == own.Data && isFinished(other.Stages[stage]) {
			own.Stages[stage] = other.Stages[stage]
			return release, nil
		}
	}
	if err := folder.SetLender(p.dir, recipe, p.cell); err != nil {
		release()
		return nil, err
	}
	return release, nil
}
