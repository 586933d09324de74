package experiments

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

// pairOnASpring films masses of 1 and 3 on a spring with k = 3 and r0 = 2. row gives the cells after a particle's name.
func pairOnASpring(t *testing.T, header string, row func(time, x, force, mass float64) []any) string {
	var table strings.Builder
	fmt.Fprintln(&table, "id,"+header)
	for frame := range 200 {
		time := 0.05 * float64(frame)
		stretch := 0.5 * math.Sin(2*time)
		for i, cells := range [][]any{row(time, -0.75*(2+stretch), 3*stretch, 1), row(time, 0.25*(2+stretch), -3*stretch, 3)} {
			fmt.Fprint(&table, i, ",", strings.ReplaceAll(fmt.Sprintln(cells...), " ", ","))
		}
	}
	return testkit.WriteFile(t, "pair.csv", table.String())
}

func TestALawFromForcesMovesAFileInOtherUnits(t *testing.T) {
	t.Parallel()
	forces := pairOnASpring(t, "frame,x (mm),fx (mN)", func(time, x, force, _ float64) []any {
		return []any{math.Round(20 * time), 1e3 * x, 1e3 * force}
	})
	m := fitFiles(t, []string{forces}, "data.forces=true").Model
	motion := func(time, x, _, mass float64) []any { return []any{time, x, mass} }
	start := testkit.Must(ReadStart(m, pairOnASpring(t, "t (s),x (m),mass (kg)", motion), data.ReadOptions{}))
	near(t, "the first velocity, in mm/s", start.State.V[0], -750, 0.01)
	start.State.Q[3] += 100
	near(t, "the acceleration, in mm/s²", testkit.Must(start.Model.Accelerations(start.System, start.State))[0][0], 300, 1e-3)

	_, err := ReadStart(m, pairOnASpring(t, "t,x (m),mass", motion), data.ReadOptions{})
	testkit.BadInput(t, err, "needs units of length, time and mass")
}

func TestAFileWithNoUnitsIsRefusedIfTheLawBeliesTheModels(t *testing.T) {
	t.Parallel()
	timed := func(header string, factor float64) string {
		return pairOnASpring(t, header, func(time, x, _, mass float64) []any { return []any{factor * time, x, mass} })
	}
	m := fitFiles(t, []string{timed("t (s),x (m),mass", 1)}).Model
	testkit.Must(ReadStart(m, timed("t,x,mass", 6), data.ReadOptions{}))
	_, err := ReadStart(m, timed("t,x,mass", 8), data.ReadOptions{})
	testkit.BadInput(t, err, "names no units", "--units")
}

func TestLearnedMassesAreScaledToAFilesOwnOrRefused(t *testing.T) {
	t.Parallel()
	path := pairOnASpring(t, "t,x", func(time, x, _, _ float64) []any { return []any{time, x} })
	m := fitFiles(t, []string{path}, "mclnn.learn_masses=true").Model
	with := func(light float64) (*Start, error) {
		return ReadStart(m, path, data.ReadOptions{Masses: map[string]float64{"0": light, "1": 6}})
	}
	testkit.Close(t, "masses", testkit.Must(with(2)).TrueSystem().Masses, []float64{2, 6}, 1e-3)
	testkit.Must(with(2.6))
	_, err := with(2.8)
	testkit.BadInput(t, err, "gives particle 0 the mass 2.8", "has learned")
}
