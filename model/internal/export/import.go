package export

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/nlpodyssey/safetensors"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/npy"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// A TensorFormat takes a file apart, into its arrays by name and its metadata.
type TensorFormat func(content []byte) (arrays map[string]*npy.Array, metadata string, err error)

// TensorFormatOf tells by a file's first bytes. It returns nil for one that holds no tensors.
func TensorFormatOf(path string) TensorFormat {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() { // a pipe can be read only once
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	var start [9]byte
	_, _ = io.ReadFull(file, start[:]) // a short file is neither
	switch {
	case string(start[:4]) == "PK\x03\x04":
		return ReadNPZ
	case string(start[4:]) == "\x00\x00\x00\x00{": // the header's length has eight bytes
		return ReadSafetensors
	}
	return nil
}

// ReadBinary reads a whole file, unless it is over a limit in bytes.
func ReadBinary(path string, limit int) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && info.Size() > int64(limit) {
		return nil, fault.Input("%s is over the limit of %d MiB for a model: is it the right file?", path, limit>>20)
	}
	return os.ReadFile(path)
}

// ReadNPZ is the TensorFormat of NumPy.
func ReadNPZ(content []byte) (arrays map[string]*npy.Array, metadata string, err error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, "", errors.New("the archive is damaged or cut short: save it again")
	}
	arrays = map[string]*npy.Array{}
	room := 2 * lagrangian.MaxWeights
	for _, file := range archive.File {
		name, isArray := strings.CutSuffix(file.Name, ".npy")
		if !isArray {
			return nil, "", errors.New("this is no npz archive: for PyTorch's weights use np.savez or safetensors, " +
				"not torch.save")
		}
		if arrays[name], err = npy.Read(file, room); err != nil {
			return nil, "", fmt.Errorf("array %s: %w", name, err)
		}
		room -= len(arrays[name].Numbers)
	}
	stored := arrays[npzMetadata]
	if stored == nil || len(stored.Strings) != 1 {
		return nil, "", errors.New("it has no text in an array metadata, so the model's form is unknown: " +
			`save the export's with the weights, as in np.savez(path, metadata=export["metadata"], **weights)`)
	}
	delete(arrays, npzMetadata)
	return arrays, stored.Strings[0], nil
}

// ReadSafetensors reads the arrays and the metadata of a safetensors file.
func ReadSafetensors(content []byte) (arrays map[string]*npy.Array, metadata string, err error) {
	_, header, err := safetensors.ReadMetadata(content)
	if err != nil {
		return nil, "", fmt.Errorf("the safetensors file is damaged or cut short (%w): save it again", err)
	}
	metadata = header.Metadata()[safetensorsMetadata]
	if metadata == "" {
		return nil, "", errors.New("it has no metadata, so the model's form is unknown: save the export's with the " +
			`weights, as in save_file(weights, path, metadata=safe_open(export, "pt").metadata())`)
	}
	file, _ := safetensors.Deserialize(content) // it fails only as ReadMetadata does
	arrays = map[string]*npy.Array{}
	for _, t := range file.Tensors() {
		a := &npy.Array{}
		for _, size := range t.TensorView.Shape() {
			a.Shape = append(a.Shape, int(size))
		}
		if a.Numbers, err = numbersOf(t.TensorView); err != nil {
			return nil, "", fmt.Errorf("tensor %s: %w", t.Name, err)
		}
		arrays[t.Name] = a
	}
	return arrays, metadata, nil
}

func numbersOf(t safetensors.TensorView) (numbers []float64, err error) {
	for element := range slices.Chunk(t.Data(), int(t.DType().Size())) {
		switch t.DType() {
		case safetensors.F64:
			numbers = append(numbers, math.Float64frombits(binary.LittleEndian.Uint64(element)))
		case safetensors.F32:
			numbers = append(numbers, float64(math.Float32frombits(binary.LittleEndian.Uint32(element))))
		default:
			return nil, fmt.Errorf("its type is %s: save it as float64 or float32", t.DType())
		}
	}
	return numbers, nil
}

// fillFrom takes the numbers of an array, which may be nil. Its error completes "tensor NAME …".
func fillFrom(t *curve.Tensor, a *npy.Array) error {
	switch {
	case a == nil:
		return errors.New("is missing: save every tensor of the export, under its own name")
	case !slices.Equal(a.Shape, t.Shape):
		return fmt.Errorf("has the shape %v: give it the export's, %v", a.Shape, t.Shape)
	case a.Numbers == nil || !numeric.Finite(a.Numbers...):
		return errors.New("holds a NaN, an infinity or text: train again")
	case t.Positive && slices.Min(a.Numbers) <= 0:
		return errors.New("must be positive, to keep the kinetic energy convex: train its logarithm")
	}
	t.Values = a.Numbers
	return nil
}

// compiledPrefix is what torch.compile puts before the names of a module's weights.
const compiledPrefix = "_orig_mod."

// Weights returns those that the arrays of an export stand for, with the arrays' Digest.
func Weights(terms *lagrangian.List, arrays map[string]*npy.Array) (weights []float64, digest string, err error) {
	weights, unused := make([]float64, terms.Size), map[string]*npy.Array{}
	for name, a := range arrays {
		unused[strings.TrimPrefix(name, compiledPrefix)] = a
	}
	tensors := terms.Tensors(weights)
	for i := range tensors {
		t := &tensors[i]
		if err := fillFrom(t, unused[t.Name]); err != nil {
			return nil, "", fmt.Errorf("tensor %s %w", t.Name, err)
		}
		delete(unused, t.Name)
		values := t.Values
		if t.Positive {
			values = sample.Each(values, math.Log)
		}
		copy(weights[t.First:], values)
	}
	if len(unused) > 0 {
		return nil, "", fmt.Errorf("tensor %s is no part of the model that the metadata describe: leave it out",
			slices.Min(slices.Collect(maps.Keys(unused))))
	}
	return weights, digestOf(tensors), nil
}
