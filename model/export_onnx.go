package model

import (
	"io"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/model/internal/onnx"
)

func (m *Model) writeONNX(w io.Writer, _ string, options ExportOptions) (string, error) {
	kind, err := m.trainedKind(options.Pair)
	if err != nil {
		return "", err
	}
	pairs, _ := find[*pairTerm](m.Design)
	operations, results, err := graph.List(m.Weights, func(r graph.Expr, w *graph.Weights) []graph.Expr {
		energy, force := pairs.law(kind, r, w)
		return []graph.Expr{energy, force}
	})
	if err != nil {
		return "", err
	}
	metadata, err := m.metadata()
	if err != nil {
		return "", err
	}
	outputs := []string{"energy", "force"}
	properties := [][2]string{{"mclnn", metadata}, {"pair", m.Design.PairName(kind)}}
	_, err = w.Write(onnx.Encode(operations, "r", results, outputs, properties))
	return "", err
}
