package export

import (
	"archive/zip"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/nlpodyssey/safetensors"

	"github.com/mclnn-go/mclnn/internal/npy"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

// The names under which the two formats keep the metadata.
const npzMetadata, safetensorsMetadata = "metadata", "mclnn"

func (m Source) writeNPZ(w io.Writer, _ string, _ Options) (string, error) {
	archive := zip.NewWriter(w)
	for _, t := range m.Tensors(m.Weights) {
		if err := npy.WriteFloats(archive, t.Name, t.Values, t.Shape...); err != nil {
			return "", err
		}
	}
	metadata, err := m.Metadata()
	return "", errors.Join(err, npy.WriteStrings(archive, npzMetadata, []string{metadata}), archive.Close())
}

func (m Source) writeSafetensors(w io.Writer, _ string, _ Options) (string, error) {
	views := map[string]safetensors.TensorView{}
	for _, t := range m.Tensors(m.Weights) {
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
func Digest(m *trained.Model) string { return digestOf(m.Tensors(m.Weights)) }

func digestOf(tensors []curve.Tensor) string {
	hash := sha256.New()
	for _, t := range tensors {
		_ = npy.Put(hash, t.Values...) // a hash cannot fail
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}
