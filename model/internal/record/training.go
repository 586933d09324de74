package record

import (
	"bytes"
	"encoding/json"
	"maps"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

// Training records the data that a model was trained on.
type Training struct {
	// Interval is the time between frames, and Steps the integrator steps in it.
	Interval float64 `json:"interval"`
	Steps    int     `json:"steps"`
	// Species lists the distinct particles. It is empty if there were over 64.
	Species []data.Species `json:"species,omitempty"`
	// Distances has an entry for each kind of pair.
	Distances []Coverage `json:"distances,omitempty"`
	// Bonded has one for each kind of bond, and then in degrees for each kind of angle.
	Bonded []Coverage `json:"bonded,omitempty"`
	// LinkLengths has the mean length of each of the design's links.
	LinkLengths []float64 `json:"link_lengths,omitempty"`
	// PivotErrors are the standard errors of the place of a pivot that the fit has found.
	PivotErrors [3]float64 `json:"pivot_errors,omitzero"`
	// SpeciesExtents has, under mass coupling, the least and greatest distance between
	// each two Species, numbered like kinds of pair. Zeros mean that there was no such pair.
	SpeciesExtents [][2]float64 `json:"species_extents,omitempty"`
	// Units are those of the data, if they are known.
	Units data.Units `json:"units,omitempty"`
	// MassesAssumed says that the data had no masses. Those of the Species are then 1, or right only in their ratios.
	MassesAssumed bool `json:"masses_assumed,omitempty"`
	// Thermal is the heat bath, unless the motion was Newtonian.
	Thermal *Thermal `json:"thermal,omitempty"`
	// FromForces says that the law was fitted to the forces in a file. Unless the Units are one of LAMMPS's
	// systems, it is then in the file's unit of force. ForceUnit is that unit in mass × length / time², if it is known.
	FromForces bool    `json:"from_forces,omitempty"`
	ForceUnit  float64 `json:"force_unit,omitempty"`
	// EnergyOffsets has, after a fit to energies, what each particle of a type adds to the law's, in the law's unit.
	EnergyOffsets map[string]float64 `json:"energy_offsets,omitempty"`
	// OpenOffsets has the changes of those offsets that would change no training frame's energy.
	OpenOffsets []map[string]float64 `json:"open_offsets,omitempty"`
	// Unexplained is the RMS error of held-out rollouts over that of free flight.
	// It roughly estimates the force's relative error. Zero means unknown.
	Unexplained float64 `json:"unexplained,omitempty"`
	// Verdict is "explained", "partial" or "none" for a fit to observed data.
	Verdict string `json:"verdict,omitempty"`
	// Bands has the uncertainty of such a fit, for each kind of pair.
	Bands []Band `json:"bands,omitempty"`
	// CurveBands has the uncertainty of each other curve, by the name of its network. The modes of an energy
	// are those of minus its slope, and those of ρ and f lack the envelope.
	CurveBands map[string]Band `json:"curve_bands,omitempty"`
	// ConstantModes are independent parts of the error of the weights that each have a meaning, like a Band's Modes.
	ConstantModes [][]float64 `json:"constant_modes,omitempty"`
	// OpenConstants names the constants of the Lagrangian that the data cannot tell.
	OpenConstants []string `json:"open_constants,omitempty"`
	// Origin is set by a run.
	Origin Origin `json:"origin,omitzero"`
}

// ForOtherWeights returns the record without its verdict, losses and error bars, which hold only for the weights that earned them.
func (t Training) ForOtherWeights() Training {
	t.Verdict, t.Unexplained, t.Bands, t.CurveBands, t.ConstantModes = "", 0, nil, nil, nil
	t.Origin.TrainLoss, t.Origin.ValidationLoss = nil, nil
	return t
}

// Failed reports whether the model did hardly better than no force at all, so
// that its law means nothing.
func (t Training) Failed() bool {
	return t.Verdict == "none" || (t.Verdict == "" && t.Unexplained > 0.7)
}

// Partial reports whether the model left so much of the motion unexplained that its law
// may be far from the true one.
func (t Training) Partial() bool {
	return t.Verdict == "partial" || (t.Verdict == "" && t.Unexplained > 0.05 && !t.Failed())
}

// EnergyOffset returns the sum of the EnergyOffsets over a system's particles.
func (t Training) EnergyOffset(system *data.System) (sum float64) {
	for i := range system.Len() {
		sum += t.EnergyOffsets[SpeciesOf(system, i).Type]
	}
	return sum
}

// KnowsOffsetOf reports whether the training data tell the EnergyOffset of a system's composition.
func (t Training) KnowsOffsetOf(system *data.System) bool {
	const rounding = 1e-6
	for _, change := range t.OpenOffsets {
		if math.Abs(Training{EnergyOffsets: change}.EnergyOffset(system)) > rounding*float64(system.Len()) {
			return false
		}
	}
	return t.EnergyOffsets != nil
}

// UnmarshalJSON also reads the record of versions 2 and 3, whose unit of length may have a key of its own.
func (t *Training) UnmarshalJSON(content []byte) error {
	type keys Training
	stored := struct {
		*keys
		LengthUnit string `json:"length_unit"`
	}{keys: (*keys)(t)}
	decoder := json.NewDecoder(bytes.NewReader(content))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&stored)
	if stored.LengthUnit != "" {
		t.Units = data.Units("length=" + stored.LengthUnit)
	}
	return err
}

// ExtentOf returns the distances between two species as one range, or as none.
func (t Training) ExtentOf(a, b data.Species) (ranges [][2]float64, recorded bool) {
	i, j := slices.Index(t.Species, a), slices.Index(t.Species, b)
	if t.SpeciesExtents == nil || i < 0 || j < 0 {
		return nil, false
	}
	if extent := t.SpeciesExtents[data.Pairing{}.Kind(i, j)]; extent[0] > 0 {
		ranges = [][2]float64{extent}
	}
	return ranges, true
}

// CoverageOf returns the record of one kind of pair, which may be empty.
func (t Training) CoverageOf(kind int) Coverage {
	if kind < len(t.Distances) {
		return t.Distances[kind]
	}
	return Coverage{}
}

// DistancesOf returns the least and greatest distance among some kinds of pair, or zeros.
func (t Training) DistancesOf(kinds ...int) (extent [2]float64) {
	for _, kind := range kinds {
		if low, high := t.CoverageOf(kind).Extent(); high > 0 {
			extent = Widen(extent, low, high)
		}
	}
	return extent
}

// Check reports what is wrong with the record, for a model of the given terms.
func (t Training) Check(terms *lagrangian.List) error {
	if err := t.checkSizes(terms); err != nil {
		return err
	}
	for _, band := range slices.AppendSeq(slices.Clone(t.Bands), maps.Values(t.CurveBands)) {
		if err := band.check(); err != nil {
			return err
		}
	}
	if !slices.Contains([]string{"", "explained", "partial", "none"}, t.Verdict) {
		return fault.Input("training.verdict: %q is not explained, partial or none", t.Verdict)
	}
	if err := t.Units.Check(); err != nil {
		return fault.Input("training.units: %w", err)
	}
	if !t.inRange() {
		return fault.Input("training: times, masses and distances must be positive")
	}
	return t.Thermal.Check(terms)
}

// checkSizes compares the lengths of the record's lists with each other and with the terms.
func (t Training) checkSizes(terms *lagrangian.List) error {
	speciesPairs := len(t.Species) * (len(t.Species) + 1) / 2
	first, end := terms.ConstantWeights()
	switch {
	case len(t.Distances) != 0 && len(t.Distances) != terms.Pairing.Kinds():
		return fault.Input("training.distances: %d entries, but the model has %d kinds of pair",
			len(t.Distances), terms.Pairing.Kinds())
	case len(t.Bonded) != 0 && len(t.Bonded) != len(terms.Topology.Kinds()):
		return fault.Input("training.bonded: it needs an entry for each kind of bond and angle, and has %d", len(t.Bonded))
	case t.LinkLengths != nil && len(t.LinkLengths) != len(terms.Linkage.Links):
		return fault.Input("training.link_lengths: %d entries, but the model has %d links",
			len(t.LinkLengths), len(terms.Linkage.Links))
	case t.SpeciesExtents != nil && len(t.SpeciesExtents) != speciesPairs:
		return fault.Input("training.species_extents: %d entries, but there are %d pairs of species",
			len(t.SpeciesExtents), speciesPairs)
	case len(t.Bands) != 0 && len(t.Bands) != len(t.Distances):
		return fault.Input("training.bands: %d entries, but training.distances has %d", len(t.Bands), len(t.Distances))
	case slices.ContainsFunc(t.ConstantModes, func(mode []float64) bool { return len(mode) != end-first }):
		return fault.Input("training.constant_modes: each needs %d numbers", end-first)
	}
	return nil
}

// inRange reports whether the times, distances and masses are positive, or 0 where that means unknown.
func (t Training) inRange() bool {
	good := t.Interval >= 0 && t.Steps >= 0 && t.Unexplained >= 0 && t.ForceUnit >= 0
	good = good && numeric.Finite(t.Interval, t.Unexplained, t.ForceUnit)
	for _, c := range slices.Concat(t.Distances, t.Bonded) {
		for _, pair := range slices.Concat(c.Ranges, c.Histogram) {
			good = good && pair[0] > 0 && pair[1] > 0
		}
	}
	for _, extent := range t.SpeciesExtents {
		good = good && 0 <= extent[0] && extent[0] <= extent[1]
	}
	for _, species := range t.Species {
		good = good && species.Mass > 0
	}
	return good
}

// MaxSpecies is the most that a Training lists.
const MaxSpecies = 64

// SpeciesOf returns a particle's type and mass.
func SpeciesOf(system *data.System, particle int) data.Species {
	species := data.Species{Mass: system.Masses[particle]}
	if system.Types != nil {
		species.Type = system.Types[particle]
	}
	return species
}
