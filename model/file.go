package model

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model/internal/export"
)

const (
	fileFormat   = "mclnn-model"
	fileVersion  = 4 // migrate.go and Training.UnmarshalJSON read the keys of earlier ones
	maxFileBytes = 256 << 20
)

type fileHeader struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// file is the model file. Go writes the shortest decimals that read back to the
// same floats, so a model reloads bit for bit.
type file struct {
	fileHeader
	Design
	wallsOfVersion3
	Training  Training               `json:"training"`
	Networks  map[string][]fileLayer `json:"networks"`
	Gates     []*float64             `json:"gates,omitempty"`
	Field     []*float64             `json:"external_weights,omitempty"`
	Constants []*float64             `json:"constant_weights,omitempty"`
	LogMasses []*float64             `json:"log_masses,omitempty"`
}

// vectors returns where the file keeps each of a layout's vectors.
func (f *file) vectors() map[string]*[]*float64 {
	return map[string]*[]*float64{"gates": &f.Gates, "external": &f.Field, "constants": &f.Constants, "log_masses": &f.LogMasses}
}

// fileLayer holds pointers because JSON would read a null, which is how many
// programs write NaN, as a zero.
type fileLayer struct {
	Weight [][]*float64 `json:"weight"`
	Bias   []*float64   `json:"bias"`
}

// Save writes the model file, atomically.
func (m *Model) Save(path string) error {
	if err := m.check(); err != nil {
		return fmt.Errorf("cannot save %s: %w", path, err)
	}
	return atomicfile.Write(path, m.encode)
}

func (m *Model) encode(w io.Writer) error {
	weights := make([]*float64, len(m.Weights))
	for i := range weights {
		weights[i] = &m.Weights[i]
	}
	f := file{fileHeader: fileHeader{fileFormat, fileVersion}, Design: m.Design, Training: m.Training}
	layout := m.Design.Terms()
	for _, v := range layout.Vectors {
		*f.vectors()[v.Name] = weights[v.First : v.First+v.Size]
	}
	f.Networks = map[string][]fileLayer{}
	for _, n := range layout.Networks {
		for _, l := range n.Layers() {
			rows := slices.Collect(slices.Chunk(weights[l.Matrix:l.Bias], l.In))
			f.Networks[n.Name] = append(f.Networks[n.Name], fileLayer{rows, weights[l.Bias : l.Bias+l.Out]})
		}
	}
	return text.WriteJSON(w, f)
}

// Load reads a model file, or an npz or safetensors export, whose numbers another program may
// have changed. Of a run folder it reads the MCLNN model, or else the first baseline.
func Load(path string) (*Model, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = modelIn(path)
	}
	read, parse := text.ReadFile, decode
	if parseTensors := export.TensorFormatOf(path); parseTensors != nil {
		read, parse = export.ReadBinary, func(content []byte) (*Model, error) { return decodeTensors(parseTensors, content) }
	}
	content, err := read(path, maxFileBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Input("%s does not exist: give a model file, or the folder of a finished run", path)
	} else if err != nil {
		return nil, err
	}
	m, err := parse(content)
	if err != nil {
		return nil, fault.Input("%s: %w", path, err)
	}
	return m, nil
}

// modelIn returns the path of a run folder's main model.
func modelIn(dir string) string {
	for _, kind := range kinds {
		path := filepath.Join(dir, kind+".json")
		if _, err := os.Stat(path); err == nil {
			return path
		}
	}
	return filepath.Join(dir, kinds[0]+".json")
}

// checkHeader refuses what is no model file, or is one of a version that this program cannot read.
func checkHeader(content []byte) error {
	var header fileHeader
	err := json.Unmarshal(content, &header)
	switch {
	case err != nil && bytes.Contains(content, []byte(fileFormat)):
		if syntax := new(json.SyntaxError); errors.As(err, &syntax) {
			line := 1 + bytes.Count(content[:syntax.Offset], []byte("\n"))
			err = fmt.Errorf("line %d: %w", line, err)
		}
		return fmt.Errorf("the model file is cut short, damaged or holds a NaN (%w): "+
			"copy it again, or train again", err)
	case err != nil || header.Format != fileFormat:
		return errors.New("this is not an mclnn model file: " +
			"give the mclnn.json of a run, its folder, or an npz or safetensors export")
	case header.Version > fileVersion:
		return fmt.Errorf("the model file has format version %d, newer than this program's %d: update mclnn",
			header.Version, fileVersion)
	case header.Version < 1:
		return errors.New("the model file has no valid format version")
	}
	return nil
}

func decode(content []byte) (*Model, error) {
	if err := checkHeader(content); err != nil {
		return nil, err
	}
	var f file
	decoder := json.NewDecoder(bytes.NewReader(content))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&f); err != nil {
		return nil, fmt.Errorf("the model file is damaged: %w", err)
	}
	if err := f.Check(); err != nil {
		return nil, err
	}
	weights, err := f.flatten()
	if err != nil {
		return nil, err
	}
	m := &Model{f.Design, weights, f.Training}
	if err := f.giveTo(m); err != nil {
		return nil, err
	}
	return m, m.check()
}

// flatten returns the file's weights in the order of Model.Weights, and checks their shapes.
func (f *file) flatten() (weights []float64, err error) {
	// take appends the values to weights. After the first error it does nothing.
	take := func(name string, values []*float64, want int) {
		if err == nil && len(values) != want {
			err = fmt.Errorf("%s has the wrong shape: %d numbers in place of %d", name, len(values), want)
		}
		if err == nil && slices.Contains(values, nil) {
			err = fmt.Errorf("%s holds a null or NaN: train again", name)
		}
		for i := 0; err == nil && i < want; i++ {
			weights = append(weights, *values[i])
		}
	}
	layout := f.Terms()
	networks := layout.Networks
	if len(f.Networks) != len(networks) {
		return nil, fmt.Errorf("networks: there are %d, but the design has %d", len(f.Networks), len(networks))
	}
	for _, n := range networks {
		stored := f.Networks[n.Name]
		if len(stored) != len(n.Layers()) {
			return nil, fmt.Errorf("network %s has the wrong shape: %d layers in place of %d",
				n.Name, len(stored), len(n.Layers()))
		}
		for i, l := range n.Layers() {
			name := fmt.Sprintf("network %s, layer %d", n.Name, i)
			if len(stored[i].Weight) != l.Out {
				return nil, fmt.Errorf("%s has the wrong shape: %d rows in place of %d",
					name, len(stored[i].Weight), l.Out)
			}
			for _, row := range stored[i].Weight {
				take(name+", weight", row, l.In)
			}
			take(name+", bias", stored[i].Bias, l.Out)
		}
	}
	unused := f.vectors()
	for _, v := range layout.Vectors {
		take(v.Name, *unused[v.Name], v.Size)
		delete(unused, v.Name)
	}
	for name, values := range unused {
		take(name, *values, 0)
	}
	return weights, err
}
