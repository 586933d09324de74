package model

import (
	"encoding/json"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/version"
	"github.com/mclnn-go/mclnn/model/internal/export"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

const (
	exportFormat  = "mclnn-export"
	exportVersion = 4
)

// exportMetadata is what an export needs beside its tensors.
type exportMetadata struct {
	fileHeader
	Design
	wallsOfVersion3
	Ranges  [][][2]float64 `json:"ranges,omitempty"`
	Species []data.Species `json:"species,omitempty"`
	// Units are the data's. Energies are still in their mass × length² / time².
	Units data.Units `json:"units,omitempty"`
	// Thermal and ForceUnit are those of the Training. They too bear on the unit of energy.
	Thermal   *Thermal `json:"thermal,omitempty"`
	ForceUnit float64  `json:"force_unit,omitempty"`
	// LearnedMasses, Constants and Fields spell out what the tensors log_masses, constants and external hold.
	Constants     map[string]Measurement `json:"constants,omitempty"`
	LearnedMasses map[string]Measurement `json:"learned_masses,omitempty"`
	Fields        []Field                `json:"fields,omitempty"`
	// Training is the whole record, and Digest the hash of the tensors that it holds for. Versions 1 and 2 lack both.
	Training *Training `json:"training,omitempty"`
	Digest   string    `json:"digest,omitempty"`
	// ExportedBy is the version of mclnn.
	ExportedBy string `json:"exported_by,omitempty"`
}

func (m *Model) metadata() (string, error) {
	metadata := exportMetadata{
		fileHeader:    fileHeader{exportFormat, exportVersion},
		Design:        m.Design,
		Species:       m.Training.Species,
		Units:         m.Training.Units,
		Thermal:       m.Training.Thermal,
		ForceUnit:     m.Training.ForceUnit,
		LearnedMasses: m.Masses(),
		Constants:     m.Constants(),
		Fields:        m.Fields(),
		Training:      &m.Training,
		ExportedBy:    version.String(),
		Digest:        export.Digest(m.trained()),
	}
	for _, c := range m.Training.Distances {
		metadata.Ranges = append(metadata.Ranges, c.Ranges)
	}
	encoded, err := json.Marshal(metadata)
	return string(encoded), err
}

// decodeTensors returns the model that an export holds.
func decodeTensors(format export.TensorFormat, content []byte) (*Model, error) {
	arrays, encoded, err := format(content)
	if err != nil {
		return nil, err
	}
	metadata, err := parseMetadata(encoded)
	if err != nil {
		return nil, err
	}
	weights, digest, err := export.Weights(metadata.Terms(), arrays)
	if err != nil {
		return nil, err
	}
	m := &Model{Design: metadata.Design, Weights: weights, Training: metadata.recordFor(digest)}
	if err := metadata.giveTo(m); err != nil {
		return nil, err
	}
	return m, m.check()
}

func parseMetadata(encoded string) (e exportMetadata, err error) {
	err = json.Unmarshal([]byte(encoded), &e)
	switch {
	case e.Version > exportVersion:
		return e, fmt.Errorf("the export has format version %d, newer than this program's %d: update mclnn",
			e.Version, exportVersion)
	case err != nil:
		return e, fmt.Errorf("its metadata are damaged (%w): save those of the export, unchanged", err)
	case e.Format != exportFormat || e.Version < 1:
		return e, errors.New("its metadata are not mclnn's: save those of the export, unchanged")
	}
	return e, e.Check()
}

// recordFor returns as much of the record of training as holds for tensors with the given digest.
func (e exportMetadata) recordFor(digest string) Training {
	if e.Training == nil {
		return e.sketchedRecord()
	}
	if digest != e.Digest {
		return e.Training.ForOtherWeights()
	}
	return *e.Training
}

// sketchedRecord is what the first two versions tell. They have no time step, and no histograms,
// so each range counts as evenly filled.
func (e exportMetadata) sketchedRecord() Training {
	t := Training{Species: e.Species, Units: e.Units, Thermal: e.Thermal, ForceUnit: e.ForceUnit}
	t.FromForces = e.ForceUnit > 0
	for _, ranges := range e.Ranges {
		c := record.Coverage{Ranges: ranges}
		for _, span := range ranges {
			for _, r := range floats.Span(make([]float64, record.HistogramBins), span[0], span[1]) {
				c.Histogram = append(c.Histogram, [2]float64{r, 1 / float64(record.HistogramBins*len(ranges))})
			}
		}
		t.Distances = append(t.Distances, c)
	}
	return t
}
