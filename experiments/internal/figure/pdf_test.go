package figure

import (
	"bytes"
	"io"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func curveFigure() *Figure {
	panel := Panel{XLabel: "mclnn.lr", LogY: true, Series: []Series{{Label: "σ⁻¹ 漢 😀", Style: MCLNN, X: []float64{1, 2}, Y: []float64{1e-9, 1}}}}
	return &Figure{Columns: 2, Panels: []Panel{panel, panel}}
}

func TestAPDFHasItsPrintedWidthAndIsAlwaysTheSame(t *testing.T) {
	var first, second bytes.Buffer
	testkit.Must(0, curveFigure().WritePDF(&first, 3))
	testkit.Must(0, curveFigure().WritePDF(&second, 3))
	if !bytes.Contains(first.Bytes(), []byte("/MediaBox [0 0 216.00 ")) || !bytes.Equal(first.Bytes(), second.Bytes()) {
		t.Error("the page is not three inches wide, or the two files differ")
	}
}

func BenchmarkPDF(b *testing.B) {
	for b.Loop() {
		testkit.Must(0, curveFigure().WritePDF(io.Discard, 5.5))
	}
}
