package folder

import (
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/snapshot"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// The memory holds an inverse Hessian of ¼ along x, which is also its scale along y.
func TestTheMemoryOfLBFGSOutlivesVersion2(t *testing.T) {
	old := bfgsState{X: []float64{0, 0}}
	old.Curvature.Steps, old.Curvature.Changes, old.Curvature.Products = [][]float64{{1, 0}}, [][]float64{{4, 0}}, []float64{4}
	state := &train.State{Optimizer: testkit.Must(snapshot.Save(old))}
	testkit.Must(0, migrateV2(state))

	bfgs := train.NewBFGS(nil)
	testkit.Must(0, bfgs.Restore(state.Optimizer))
	var now bfgsState
	testkit.Must(0, snapshot.Restore(testkit.Must(bfgs.Save()), &now))
	secants := now.Curvature.Secants
	if !state.Migrated || len(secants.List) != 1 {
		t.Fatalf("it comes back as %+v", now)
	}
	only := secants.List[0]
	testkit.Close(t, "the secant", slices.Concat(only.S, only.Y, []float64{only.SY, only.Scale, secants.Diagonal}), []float64{1, 0, 4, 0, 4, 1, 0.25}, 0)
}
