package data

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestWrappedPositionsShowTheirBox(t *testing.T) {
	const edge = 7.25
	for name, c := range map[string]struct {
		leapers int
		speed   float64
		isShown bool
	}{"three that leap": {3, 0.3, true}, "only two": {2, 0.3, false}, "steps of under a quarter": {3, 1.6, true}, "longer ones": {3, 2, false}} {
		var table strings.Builder
		table.WriteString("t,particle,x,y\n")
		for k := range 80 {
			for i := range 4 {
				x := float64(i) + 0.1*math.Sin(0.3*float64(k+i))
				if i < c.leapers {
					x = math.Mod(x+c.speed*float64(k)+edge, edge)
				}
				fmt.Fprintf(&table, "%d,%d,%.9f,%d\n", k, i, x, i)
			}
		}
		box := testkit.Must(Read(testkit.WriteFile(t, "wrapped.csv", table.String()), ReadOptions{}))[0].Facts().Box
		if (box.Origin == Measured) != c.isShown || box.Value.Periodic != [3]bool{c.isShown} {
			t.Errorf("%s: %v", name, box)
		} else if c.isShown && !(math.Abs(box.Value.Vectors[0][0]-edge) < 1e-4) {
			t.Errorf("%s: the edge is %g", name, box.Value.Vectors[0][0])
		}
	}
}
