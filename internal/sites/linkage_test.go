package sites

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// linkedZoo has a loop, a branch, a pin and a free particle.
func linkedZoo() (*Law, *data.System, data.State, []float64) {
	rng, law := rand.New(rand.NewPCG(5, 6)), zoo(0)
	law.Kinetic = nil
	law.Linkage = data.Linkage{Links: [][2]string{{"3", "4"}, {"0", "1"}, {"2", "3"}, {"1", "2"}, {"1", "3"}}, Fixed: []string{"0"}}
	system, state := scatter(6, data.Box{}, rng)
	return law, system, state, normals(rng, zooWeights, 0.6, 0.1)
}

func TestALinkageAgreesWithTheWholeGraph(t *testing.T) {
	law, system, state, weights := linkedZoo()
	e, whole := engineOf(law, system, weights), law.Lagrangian(system)
	m := &Motion{Q: slices.Clone(state.Q), V: slices.Clone(state.V), A: make([]float64, len(state.Q))}
	testkit.Must(0, m.Begin(e))
	for range 20 {
		testkit.Must(0, m.Step(e, 0.02))
	}
	states, _, err := data.Record(testkit.Must(whole.Start(weights, state, 0.02)), 2, 20)
	end := testkit.Must(states, err)[1]
	testkit.Close(t, "state", slices.Concat(m.Q, m.V), slices.Concat(end.Q, end.V), 1e-11)
	testkit.Must(0, m.Accelerate(e))
	testkit.Close(t, "accelerations", m.A, testkit.Must(whole.Accelerations(weights, end))[0], 1e-10)
}

func TestTangentsUnderALinkageMatchFiniteDifferences(t *testing.T) {
	law, system, state, weights := linkedZoo()
	x, n := slices.Concat(weights, state.Q, state.V), len(state.Q)
	for name, c := range map[string]struct {
		unknowns int
		run      func(*Motion, *Engine) (values, tangents []float64)
	}{
		"accelerations": {zooWeights, func(m *Motion, e *Engine) (_, _ []float64) {
			m.DQ, m.DV = nil, nil
			testkit.Must(0, m.Accelerate(e))
			return m.A, m.DA
		}},
		"steps": {len(x), func(m *Motion, e *Engine) (_, _ []float64) {
			testkit.Must(0, errors.Join(m.Begin(e), m.Step(e, 0.1), m.Step(e, 0.1)))
			return slices.Concat(m.Q, m.V), slices.Concat(m.DQ, m.DV)
		}},
	} {
		e := engineOf(law, system, weights)
		e.Linkage().Hold([]int{7})
		at := func(x []float64, columns int) (_, _ []float64) {
			e.Load(Values{Weights: x[:zooWeights], Parameters: e.values.Parameters})
			m := &Motion{Q: slices.Clone(x[zooWeights:][:n]), V: slices.Clone(x[zooWeights+n:]), A: make([]float64, n)}
			m.Columns, m.Parameters = columns, zooWeights
			m.DQ, m.DV, m.DA = make([]float64, n*columns), make([]float64, n*columns), make([]float64, n*columns)
			for i := 0; columns > 0 && i < n; i++ {
				m.DQ[i*columns+zooWeights+i], m.DV[i*columns+zooWeights+n+i] = 1, 1
			}
			return c.run(m, e)
		}
		const h = 1e-6
		_, got := at(x, len(x))
		want := make([]float64, len(got))
		for k := range c.unknowns {
			ahead, behind := slices.Clone(x), slices.Clone(x)
			ahead[k], behind[k] = x[k]+h, x[k]-h
			after, _ := at(ahead, 0)
			before, _ := at(behind, 0)
			for i, change := range floats.SubTo(after, after, before) {
				want[i*len(x)+k] = change / (2 * h)
			}
		}
		testkit.Close(t, name, got, want, 1e-7)
	}
}

func TestLinksThatLockEachOtherAreAnError(t *testing.T) {
	law := &Law{Linkage: data.Linkage{Links: [][2]string{{"0", "1"}, {"1", "2"}}, Fixed: []string{"0", "2"}}}
	m := &Motion{Q: []float64{0, 0, 0, 1, 0, 0, 2, 0, 0}, V: make([]float64, 9), A: make([]float64, 9)}
	if err := m.Begin(engineOf(law, &data.System{Masses: []float64{1, 1, 1}}, nil)); !errors.Is(err, errLocked) {
		t.Error(err)
	}
}
