package model

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/nlpodyssey/safetensors"

	"github.com/mclnn-go/mclnn/internal/npy"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/export"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

func TestEveryModelComesBackFromItsExports(t *testing.T) {
	for name, d := range designs() {
		m := described(d)
		m.Training.Verdict, m.Training.Unexplained = "explained", 0.01
		for _, file := range []string{"w.npz", "w.SafeTensors", "w.json"} {
			path := filepath.Join(t.TempDir(), file)
			testkit.Must(m.Export(path, ExportOptions{}))
			back := testkit.Must(Load(path))
			testkit.Close(t, name+" as "+file, back.Weights, m.Weights, 1e-15)
			if !reflect.DeepEqual(back.Design, m.Design) || !reflect.DeepEqual(back.Training, m.Training) {
				t.Errorf("%s as %s comes back as %+v", name, file, back)
			}
		}
	}
}

func TestTheExtensionNamesTheFormatUnlessOneIsGiven(t *testing.T) {
	for path, want := range map[string]string{"a.table": "lammps", "a.b/c.NPZ": "npz", "a.gv": "dot", "a": ""} {
		if got := (ExportOptions{}).FormatFor(path); got != want || (ExportOptions{Format: "CSV"}).FormatFor(path) != "csv" {
			t.Errorf("%s is taken for %q", path, got)
		}
	}
	_, err := described(designs()["plain"]).Export(filepath.Join(t.TempDir(), "weights.pt"), ExportOptions{})
	testkit.BadInput(t, err, "weights.pt", "--format", "safetensors")
}

// resaved writes a model's tensors as an npz archive, after another program has had its way with them.
func resaved(t *testing.T, m *Model, edit func(tensors []curve.Tensor, metadata string) ([]curve.Tensor, string)) string {
	copied := *m
	copied.Weights = slices.Clone(m.Weights)
	tensors, metadata := edit(copied.tensors(), testkit.Must(m.metadata()))
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	for _, tensor := range tensors {
		testkit.Must(0, npy.WriteFloats(archive, tensor.Name, tensor.Values, tensor.Shape...))
	}
	if metadata != "" {
		testkit.Must(0, npy.WriteStrings(archive, "metadata", []string{metadata}))
	}
	testkit.Must(0, archive.Close())
	return testkit.WriteFile(t, "changed", content.String())
}

func TestChangedWeightsCountAndLoseTheirVerdict(t *testing.T) {
	m := described(designs()["plain"])
	m.Training.Verdict, m.Training.Bands = "explained", []record.Band{{Low: 1, High: 2, Modes: [][]float64{make([]float64, 6)}}}
	back := testkit.Must(Load(resaved(t, m, func(all []curve.Tensor, metadata string) ([]curve.Tensor, string) {
		all[0].Values[1] = 7
		return all, metadata
	})))
	if record := back.Training; back.Weights[1] != 7 || record.Verdict != "" || record.Bands != nil || record.Distances == nil {
		t.Errorf("it comes back with the weight %g and %+v", back.Weights[1], record)
	}
}

func TestExportsThatAreNoModelAreRefusedWithTheMend(t *testing.T) {
	type tensors = []curve.Tensor
	for want, edit := range map[string]func(all tensors, metadata string) (tensors, string){
		"np.savez(path, metadata=": func(all tensors, _ string) (tensors, string) { return all, "" },
		"metadata are damaged":     func(all tensors, m string) (tensors, string) { return all, m[:50] },
		"not mclnn's":              func(all tensors, _ string) (tensors, string) { return all, "{}" },
		"update mclnn":             func(all tensors, _ string) (tensors, string) { return all, `{"version": 5}` },
		"hidden: give": func(all tensors, m string) (tensors, string) {
			return all, strings.Replace(m, `"hidden":[4`, `"hidden":[-4`, 1)
		},
		"pair.0.weight is missing": func(all tensors, m string) (tensors, string) { return all[1:], m },
		"extra is no part": func(all tensors, m string) (tensors, string) {
			return append(all, curve.Tensor{Name: "extra", Values: []float64{1}}), m
		},
		"has the shape [1 4]": func(all tensors, m string) (tensors, string) { slices.Reverse(all[0].Shape); return all, m },
		"holds a NaN":         func(all tensors, m string) (tensors, string) { all[1].Values[0] = math.NaN(); return all, m },
		"must be positive":    func(all tensors, m string) (tensors, string) { all[6].Values[0] = 0; return all, m },
	} {
		_, err := Load(resaved(t, described(designs()["kinetic"]), edit))
		testkit.BadInput(t, err, "changed", want)
	}
}

func TestSafetensorsMayBeInSinglePrecisionButNeedTheirMetadata(t *testing.T) {
	m, views := described(designs()["plain"]), map[string]safetensors.TensorView{}
	for _, tensor := range m.tensors() {
		var raw []byte
		var shape []uint64
		for _, x := range tensor.Values {
			raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(float32(x)))
		}
		for _, size := range tensor.Shape {
			shape = append(shape, uint64(size))
		}
		views[tensor.Name] = testkit.Must(safetensors.NewTensorView(safetensors.F32, shape, raw))
	}
	load := func(metadata map[string]string) (*Model, error) {
		return Load(testkit.WriteFile(t, "w", string(testkit.Must(safetensors.Serialize(views, metadata)))))
	}
	back := testkit.Must(load(map[string]string{"mclnn": testkit.Must(m.metadata())}))
	testkit.Close(t, "weights", back.Weights, m.Weights, 1e-7)
	_, err := load(nil)
	testkit.BadInput(t, err, "safe_open")
}

func FuzzLoadExport(f *testing.F) {
	for _, file := range []string{"w.npz", "w.safetensors"} {
		path := filepath.Join(f.TempDir(), file)
		testkit.Must(described(designs()["width one"]).Export(path, ExportOptions{}))
		content := testkit.Must(os.ReadFile(path))
		f.Add(content)
		f.Add(content[:len(content)-5])
	}
	f.Fuzz(func(_ *testing.T, content []byte) {
		for _, format := range []export.TensorFormat{export.ReadNPZ, export.ReadSafetensors} {
			if m, err := decodeTensors(format, content); err == nil {
				testkit.Must(0, m.check())
			}
		}
	})
}
