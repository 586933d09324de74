package export

import (
	"archive/zip"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/nlpodyssey/safetensors"

	"github.com/mclnn-go/mclnn/internal/npy"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

// The names under which the two formats keep the metadata.
const npzMetadata, safetensorsMetadata = "metadata", "mclnn"

// A Tensor is some of a model's weights, under the name that an export gives them.
type Tensor struct {
	Name   string
	Shape  []int
	Values []float64
	first  int // its place among the weights
	// positive says that the weights are the logarithms of the values.
	positive bool
}

// Tensors names the weights as torch.nn.Sequential would, where every second
// module is an activation. Each network is a plain MLP of these.
func Tensors(layout *lagrangian.List, weights []float64) (all []Tensor) {
	for _, n := range layout.Networks {
		for i, l := range n.Layers() {
			matrix := slices.Clone(weights[l.Matrix:l.Bias])
			if n.Positive {
				matrix = sample.Each(matrix, math.Exp)
			}
			bias := weights[l.Bias : l.Bias+l.Out]
			module := fmt.Sprintf("%s.%d", n.Name, 2*i)
			all = append(all,
				Tensor{module + ".weight", []int{l.Out, l.In}, matrix, l.Matrix, n.Positive},
				Tensor{module + ".bias", []int{l.Out}, bias, l.Bias, false})
		}
	}
	for _, v := range layout.Vectors {
		all = append(all, Tensor{v.Name, []int{v.Size}, v.Of(weights), v.First, false})
	}
	return all
}

func (m Source) writeNPZ(w io.Writer, _ string, _ Options) (string, error) {
	archive := zip.NewWriter(w)
	for _, t := range Tensors(m.List, m.Weights) {
		if err := npy.WriteFloats(archive, t.Name, t.Values, t.Shape...); err != nil {
			return "", err
		}
	}
	metadata, err := m.Metadata()
	return "", errors.Join(err, npy.WriteStrings(archive, npzMetadata, []string{metadata}), archive.Close())
}

func (m Source) writeSafetensors(w io.Writer, _ string, _ Options) (string, error) {
	views := map[string]safetensors.TensorView{}
	for _, t := range Tensors(m.List, m.Weights) {
		var shape []uint64
		for _, size := range t.Shape {
			shape = append(shape, uint64(size))
		}
		raw, err := binary.Append(nil, binary.LittleEndian, t.Values)
		if err == nil {
			views[t.Name], err = safetensors.NewTensorView(safetensors.F64, shape, raw)
		}
		if err != nil {
			return "", err
		}
	}
	metadata, err := m.Metadata()
	if err != nil {
		return "", err
	}
	return "", safetensors.SerializeToWriter(views, map[string]string{"format": "pt", safetensorsMetadata: metadata}, w)
}

// Digest returns the hash of a model's tensors.
func Digest(m *trained.Model) string { return digestOf(Tensors(m.List, m.Weights)) }

func digestOf(tensors []Tensor) string {
	hash := sha256.New()
	for _, t := range tensors {
		_ = npy.Put(hash, t.Values...) // a hash cannot fail
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}
