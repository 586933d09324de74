package folder

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/snapshot"
)

// A bfgsState is what BFGS saves, with the fields of every version.
type bfgsState struct {
	X, Gradient, Direction    []float64
	F, Step, Low, High, Reach float64
	Trials                    int
	Curvature                 struct {
		Dense []float64
		// Up to version 2, a large model has the memory of L-BFGS.
		Steps, Changes [][]float64
		Products       []float64
		Secants        secantsV3
	}
}

type secantsV3 struct {
	Diagonal  float64
	List      []secantV3
	Truncated bool
}

type secantV3 struct {
	S, Y      []float64
	SY, Scale float64
}

// migrateV2 marks a stage, and turns any memory of L-BFGS into the secants that give the same inverse Hessian.
func migrateV2(s *train.State) (err error) {
	s.Migrated = true
	var saved bfgsState
	old := &saved.Curvature
	isBFGS := snapshot.Restore(s.Optimizer, &saved) == nil
	if !isBFGS || old.Steps == nil {
		return nil
	}
	for k, y := range old.Changes {
		old.Secants.List = append(old.Secants.List, secantV3{old.Steps[k], y, old.Products[k], 1})
		old.Secants.Diagonal = old.Products[k] / floats.Dot(y, y) // the newest stays
	}
	old.Steps, old.Changes, old.Products = nil, nil, nil
	s.Optimizer, err = snapshot.Save(saved)
	return err
}
