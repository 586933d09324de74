package model

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/nlpodyssey/safetensors"

	"github.com/mclnn-go/mclnn/internal/npy"
)

// The names under which the two formats keep the metadata.
const npzMetadata, safetensorsMetadata = "metadata", "mclnn"

type namedTensor struct {
	name   string
	shape  []int
	values []float64
	first  int // its place among the weights
	// positive says that the weights are the logarithms of the values.
	positive bool
}

// tensors names the weights as torch.nn.Sequential would, where every second
// module is an activation. Each network is a plain MLP of these.
func (m *Model) tensors() (all []namedTensor) {
	layout := m.Design.layout()
	for _, n := range layout.networks {
		for i, l := range n.layers() {
			matrix := slices.Clone(m.Weights[l.matrix:l.bias])
			if n.positive {
				matrix = each(matrix, math.Exp)
			}
			bias := m.Weights[l.bias : l.bias+l.out]
			module := fmt.Sprintf("%s.%d", n.name, 2*i)
			all = append(all,
				namedTensor{module + ".weight", []int{l.out, l.in}, matrix, l.matrix, n.positive},
				namedTensor{module + ".bias", []int{l.out}, bias, l.bias, false})
		}
	}
	for _, v := range layout.vectors {
		all = append(all, namedTensor{v.name, []int{v.size}, v.of(m.Weights), v.first, false})
	}
	return all
}

func (m *Model) writeNPZ(w io.Writer, _ string, _ ExportOptions) (string, error) {
	archive := zip.NewWriter(w)
	for _, t := range m.tensors() {
		if err := npy.WriteFloats(archive, t.name, t.values, t.shape...); err != nil {
			return "", err
		}
	}
	metadata, err := m.metadata()
	return "", errors.Join(err, npy.WriteStrings(archive, npzMetadata, []string{metadata}), archive.Close())
}

func (m *Model) writeSafetensors(w io.Writer, _ string, _ ExportOptions) (string, error) {
	views := map[string]safetensors.TensorView{}
	for _, t := range m.tensors() {
		var shape []uint64
		for _, size := range t.shape {
			shape = append(shape, uint64(size))
		}
		raw, err := binary.Append(nil, binary.LittleEndian, t.values)
		if err == nil {
			views[t.name], err = safetensors.NewTensorView(safetensors.F64, shape, raw)
		}
		if err != nil {
			return "", err
		}
	}
	metadata, err := m.metadata()
	if err != nil {
		return "", err
	}
	return "", safetensors.SerializeToWriter(views, map[string]string{"format": "pt", safetensorsMetadata: metadata}, w)
}
