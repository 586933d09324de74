package export

import (
	"io"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model/internal/export/onnx"
)

func (m Source) writeONNX(w io.Writer, _ string, options Options) (string, error) {
	kind, err := m.trainedKind(options.Pair)
	if err != nil {
		return "", err
	}
	operations, results, err := graph.List(m.Weights, func(r graph.Expr, w *graph.Weights) []graph.Expr {
		energy := func(r graph.Expr) graph.Expr { return m.pairEnergy(kind)(r, w) }
		return []graph.Expr{energy(r), r.Derivative(energy).Scale(-1)}
	})
	if err != nil {
		return "", err
	}
	metadata, err := m.Metadata()
	if err != nil {
		return "", err
	}
	outputs := []string{"energy", "force"}
	properties := [][2]string{{"mclnn", metadata}, {"pair", m.Pairing.Name(kind)}}
	_, err = w.Write(onnx.Encode(operations, "r", results, outputs, properties))
	return "", err
}
