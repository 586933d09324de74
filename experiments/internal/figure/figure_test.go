package figure

import (
	"bytes"
	"math"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestAPointWithNoNeighbourIsDrawn(t *testing.T) {
	shapes := func(y float64) int {
		series := Series{Style: MCLNN, X: []float64{1, 2, 3, 4, 5, 6, 7}, Y: []float64{1, 9, math.NaN(), y, math.NaN(), 1, 9}}
		f := Figure{Columns: 1, Panels: []Panel{{Series: []Series{series}}}}
		return bytes.Count(testkit.Must(f.SVG()), []byte("fill:#0072B2"))
	}
	if with, without := shapes(5), shapes(math.NaN()); with != 1 || without != 0 {
		t.Errorf("%d markers with a lone point, and %d without", with, without)
	}
}
