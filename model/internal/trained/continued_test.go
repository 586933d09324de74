package trained

import (
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

func TestOnlyDistancesThatEndAbruptlyAreOfMatter(t *testing.T) {
	for least, want := range map[float64]bool{0.34: true, 0.33: false} {
		m := Model{List: &lagrangian.List{Setting: lagrangian.Setting{Pairing: data.Pairing{Cutoff: 1.6}}}}
		m.Training.Distances = []record.Coverage{{Ranges: [][2]float64{{least, 1}}, Histogram: [][2]float64{{least, 0.005}, {1, 0.995}}}}
		if m.isMatter(0) != want {
			t.Errorf("with the least distance %g, matter is %v", least, !want)
		}
	}
}
