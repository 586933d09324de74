// Package explain writes learned laws as short formulas, and says whether one can stand for the network.
package explain

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/expression"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/explain/formula"
	"github.com/mclnn-go/mclnn/model/internal/record"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

const (
	runnersUp     = 3
	fewestSamples = 8
	// A good formula is about as close to the network as the network is to the data.
	// That tolerance, a relative error, is kept within these bounds.
	tightestFit, loosestFit = 3e-4, 3e-2
	// Wide error bars raise the tolerance further, up to noisiestFit.
	noisiestFit = 0.1
	// Sums of terms can mimic any smooth curve, so one must beat its rivals by this factor.
	clearLead = 3
)

// A Formula is V(r), up to a constant.
type Formula struct {
	// Text has numbers, and Form the names of the Constants.
	Text      string             `json:"formula"`
	Form      string             `json:"form"`
	Constants map[string]float64 `json:"constants"`
	// StandardErrors are those of the Constants, for a model that records Bands, or a form that was given.
	StandardErrors map[string]float64 `json:"standard_errors,omitempty"`
	// Terms are "power", "logarithm", "spring", "lennard_jones", "morse", "screened_coulomb",
	// "exponential", or "own" for a form that was given.
	Terms []string `json:"terms"`
	// ForceShifted means that the force at the cutoff is taken off at all distances.
	ForceShifted bool `json:"force_shifted"`
	// Error is the relative RMS difference from the network's force, over the
	// training distances.
	Error float64 `json:"error"`
}

// An Explanation is the best formula for one kind of pair.
type Explanation struct {
	// Pair names the two types, if the model has several.
	Pair string `json:"pair,omitempty"`
	// Bond names the kind of bond that the law is for, if it is for one.
	Bond string `json:"bond,omitempty"`
	Formula
	// Good reports whether the formula can stand for the network. If not, Doubt
	// says why.
	Good      bool         `json:"good"`
	Doubt     string       `json:"doubt,omitempty"`
	Ranges    [][2]float64 `json:"ranges"`
	RunnersUp []Formula    `json:"runners_up"`
	// InUnits is the best formula in the data's units of energy and length, if those are known. All
	// others have their energies in mass × length² / time².
	InUnits *FormulaInUnits `json:"in_units,omitempty"`

	best formula.Fit
}

// A FormulaInUnits has its energies and lengths in the named units.
type FormulaInUnits struct {
	Units  data.Units `json:"units"`
	Energy string     `json:"energy"`
	Length string     `json:"length"`
	Formula
}

// String returns the formula as an equation, with its units.
func (f FormulaInUnits) String() string {
	return fmt.Sprintf("%s, with V in %s and r in %s", f.Formula, f.Energy, f.Length)
}

// An explainer searches formulas for one model.
type explainer struct{ *trained.Model }

// Laws writes the potential of each kind of pair, and then of each kind of bond, as a short formula.
// It takes a user's form, or nil to search the library. It sees only the model: the network's force at
// the distances that it was trained on.
func Laws(of *trained.Model, own *expression.Formula) ([]Explanation, error) {
	m := explainer{of}
	if m.Baseline != nil {
		return nil, m.NoPairs("give a formula")
	}
	if len(m.Training.Distances) == 0 {
		return nil, fault.Input("cannot give a formula: the model has seen no data: train it first")
	}
	all := []Explanation{}
	add := func(e Explanation, kind int, samplesOf func(kind int) (formula.Samples, error)) error {
		s, err := samplesOf(kind)
		if err == nil {
			e, err = m.explain(e, s, own)
		}
		all = append(all, e)
		return err
	}
	for kind, coverage := range m.Training.Distances[:len(m.Potentials)] {
		if err := add(Explanation{Pair: m.Pairing.Name(kind), Ranges: coverage.Ranges}, kind, m.samples); err != nil {
			return nil, err
		}
	}
	for kind := 0; m.InRole(curve.Bond) != nil && m.Training.Bonded != nil && kind < len(m.Topology.Bonds); kind++ {
		if err := add(Explanation{Bond: m.Topology.Bonds[kind].Kind, Ranges: m.Training.Bonded[kind].Ranges}, kind, m.bondSamples); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// explain completes an explanation from the samples of its force.
func (m explainer) explain(e Explanation, s formula.Samples, own *expression.Formula) (_ Explanation, err error) {
	e.Doubt = "the data hold too few different distances, or no force, for this pair"
	if e.Bond == "" && m.Pairs.Beside() != "" && len(s.R) > 0 && floats.Norm(s.Force, 1) == 0 {
		e.Doubt = "the formula " + m.Pairs.Beside() + " is the whole law, and nothing is learned beside it"
	}
	if len(s.R) < fewestSamples {
		return e, nil
	}
	// Noise in the data raises Unexplained far more than it raises the force's error, hence the cap.
	fromMisfit := min(2*m.Training.Unexplained, 3e-3)
	fromErrorBars := min(record.SigmasInBand*s.ShapeError(), noisiestFit)
	if e.Bond != "" { // its few splines have wide bars at rare lengths, which would excuse a wrong form
		fromErrorBars = min(fromErrorBars, loosestFit)
	}
	s.Accuracy = max(fromMisfit, fromErrorBars)
	if fits := formula.Rank(s); len(fits) > 0 {
		e.choose(fits, s, m.Training)
	}
	if m.HasDensities() {
		e.Good, e.Doubt = false, "beside an embedding energy V is not unique, since it can take over a part of that"
	}
	if own != nil && floats.Norm(s.Force, 1) > 0 {
		err = e.replaceBy(own, s, m.Training)
	}
	return e, err
}

// samples returns a pair's force at the distances that it was trained on.
func (m explainer) samples(kind int) (s formula.Samples, err error) {
	s.R, s.Weight = unzip(m.Training.Distances[kind].Samples(fewestSamples))
	s.Cutoff = m.Pairing.Cutoff
	s.ScaleIsOpen = m.Pairing.MassCoupled && m.Masses.Names != nil
	if s.Modes, err = m.ForceModes(kind, s.R); err != nil {
		return s, err
	}
	_, s.Force, err = m.PairLaw(kind, s.R)
	if err == nil && m.Pairing.Coupling() != "none" {
		// A sun's weak pull per unit mass moves a planet as surely as a planet moves its moon.
		s = s.Levelled(m.Training.Distances[kind].Ranges)
	}
	return s, err
}

// bondSamples returns a bond's force at the lengths that it was trained on.
func (m explainer) bondSamples(kind int) (s formula.Samples, err error) {
	c := m.InRole(curve.Bond).Curves[kind]
	s.R, s.Weight = unzip(m.Training.Bonded[kind].Samples(fewestSamples))
	if band, known := m.BandOf(c); known {
		s.Modes = band.ModesAt(s.R)
	}
	_, s.Force, err = m.Tabulate(c, s.R)
	floats.Scale(-1, s.Force)
	return s, err
}

// unzip splits bins into their distances and their shares.
func unzip(bins [][2]float64) (r, shares []float64) {
	for _, bin := range bins {
		r, shares = append(r, bin[0]), append(shares, bin[1])
	}
	return r, shares
}

// Best returns the fit that the Formula stands for.
func Best(e Explanation) formula.Fit { return e.best }

// choose takes the best of the ranked fits, and as runners-up the next that do not extend a listed one.
func (e *Explanation) choose(fits []formula.Fit, s formula.Samples, training record.Training) {
	best := fits[0].WithErrors(s)
	e.adopt(best, best.Scaled(training.EnergyFactor()), training)
	listed := fits[:1:1]
	for _, fit := range fits[1:] {
		if len(e.RunnersUp) < runnersUp && !slices.ContainsFunc(listed, fit.Extends) {
			listed = append(listed, fit)
			e.RunnersUp = append(e.RunnersUp, newFormula(fit.WithErrors(s)))
		}
	}
	e.Doubt = e.findDoubt(training, s.Accuracy)
	if e.Doubt != "" {
		return
	}
	if rival, found := s.Rival(fits); found {
		e.Doubt = "the data do not prefer " + e.Form + " to " + rival.Symbols + ", and the two differ beyond them: " +
			"they need a wider range of distances, or less noise"
	}
	e.Good = e.Doubt == ""
}

// adopt takes a fit as the law. inUnits is the same fit in the data's units, which may be unknown.
func (e *Explanation) adopt(fit, inUnits formula.Fit, training record.Training) {
	e.best, e.Formula = fit, newFormula(fit)
	if energy, length := training.UnitNames(); energy != "" && training.Motion() != record.Brownian {
		e.InUnits = &FormulaInUnits{Units: training.Units, Energy: energy, Length: length, Formula: newFormula(inUnits)}
	}
}

// formulaTolerance returns the error of a good formula, given the relative error of the network's force.
func formulaTolerance(t record.Training, accuracy float64) float64 {
	if t.Unexplained == 0 {
		return loosestFit
	}
	return max(min(max(20*t.Unexplained, tightestFit), loosestFit), accuracy)
}

// doubtOf says why the model's force, and so any formula for it, cannot be trusted. It is empty if they can.
func doubtOf(t record.Training) string {
	switch {
	case t.Failed():
		return "no pair law explains the motion that this model was trained on, so its force means nothing"
	case t.Partial() && t.Motion().IsRandom():
		return "the fit could not vouch for this model's force, which may be far from the true one"
	case t.Partial():
		return "the model explains only part of the motion that it was trained on, " +
			"so its force may be far from the true one"
	}
	return ""
}

// findDoubt says why the best formula cannot stand for the network, or nothing if it can.
// accuracy is the relative error of the network's force.
func (e *Explanation) findDoubt(training record.Training, accuracy float64) string {
	tolerance := formulaTolerance(training, accuracy)
	comesClose := func(f Formula) bool { return f.Error < clearLead*e.Error }
	fitsWell := func(f Formula) bool { return len(f.Terms) == 1 && f.Error <= tolerance }
	ties := func(f Formula) bool {
		asSimple := len(f.Terms) <= len(e.Terms) && len(f.Constants) <= len(e.Constants)
		return asSimple && f.Error < max(1.2*e.Error, accuracy)
	}
	switch {
	case doubtOf(training) != "":
		return doubtOf(training)
	case e.Error > tolerance && slices.ContainsFunc(e.RunnersUp, fitsWell):
		return fmt.Sprintf("the data cannot choose between a simple formula that is off by %.2g, "+
			"where %.2g would be good, and a longer one that fits: they need less noise", e.Error, tolerance)
	case e.Error > tolerance:
		return fmt.Sprintf("nothing in the library fits well: "+
			"the best formula is off by %.2g, where %.2g would be good", e.Error, tolerance)
	case len(e.Terms) > 1 && slices.ContainsFunc(e.RunnersUp, comesClose):
		return "nothing in the library fits well: " +
			"no single term does, and unrelated sums of terms come about equally close"
	case slices.ContainsFunc(e.RunnersUp, ties):
		return "the data cannot tell equally simple formulas apart: " +
			"they need a wider range of distances, or less noise"
	}
	return ""
}

func newFormula(fit formula.Fit) Formula {
	f := Formula{
		Text:         fit.Numbers(),
		Form:         fit.Symbols,
		Constants:    map[string]float64{},
		Terms:        fit.Terms,
		ForceShifted: fit.Shifted,
		Error:        fit.Error,
	}
	for _, c := range fit.Constants {
		f.Constants[c.Name] = c.Value
		if c.Error == 0 {
			continue
		}
		if f.StandardErrors == nil {
			f.StandardErrors = map[string]float64{}
		}
		f.StandardErrors[c.Name] = c.Error
	}
	return f
}

// Constant writes the named constant to its significant digits, with any standard error.
func (f Formula) Constant(name string) string {
	return record.Measurement{Value: new(f.Constants[name]), StandardError: f.StandardErrors[name]}.String()
}

// String returns the formula as an equation.
func (f Formula) String() string {
	if f.ForceShifted {
		return "V(r) = " + f.Text + ", with the force shifted to end at the cutoff"
	}
	return "V(r) = " + f.Text
}

// ForceUncertainty returns the RMS standard error of the pair forces over their RMS size, at
// the distances that they were trained on. It is 0 for a model that records no Bands.
func ForceUncertainty(m *trained.Model) (float64, error) {
	var errors, sizes float64
	for kind := range m.Training.Bands {
		s, err := explainer{m}.samples(kind)
		if err != nil {
			return 0, err
		}
		squaredError, squaredSize := s.MeanSquares()
		errors += squaredError
		sizes += squaredSize
	}
	return math.Sqrt(errors / max(sizes, math.SmallestNonzeroFloat64)), nil
}
