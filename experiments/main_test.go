package experiments

import (
	"os"
	"runtime/debug"
	"testing"

	"github.com/mclnn-go/mclnn/experiments/internal/figure"
)

// Hundreds of small runs would spend a third of their time on pixels and on collecting garbage.
func TestMain(m *testing.M) {
	figure.DotsPerInch = 20
	debug.SetGCPercent(300)
	os.Exit(m.Run())
}
