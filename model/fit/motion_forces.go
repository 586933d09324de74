package fit

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// forces compares the law's forces with those in the frames.
type forces struct{}

func (forces) traits() traits {
	return traits{name: model.Newtonian, option: "data.forces", drag: true, exactPositions: true}
}

func (forces) observe(recordings []*data.Recording, o dataset.Options) (*dataset.Observed, error) {
	return dataset.ForForces(recordings, o)
}

func (m forces) begin(*dataset.Observed) motion { return m }

func (forces) linear(w *leastsq.Window) leastsq.Block {
	return leastsq.Differences{Window: w, Stencil: leastsq.ForceMatching()}
}

func (m forces) block(w *leastsq.Window, _ float64) leastsq.Block    { return m.linear(w) }
func (m forces) unforced(w *leastsq.Window, _ float64) leastsq.Block { return m.linear(w) }

func (forces) settle(t tableFit, at *leastsq.Point) (settled, error) {
	return settled{tableFit: t, at: at}, nil
}

func (forces) record(m model.Model) model.Training { return m.Training }

func (forces) judge(h assessment) (Verdict, error) {
	h.noise = h.noiseInForces()
	v := judge(h.evidence)
	if h.noise > 0 {
		v.report(Finding{Kind: "noisy_forces", Numbers: numbers{"noise": h.model.Training.EnergyFactor() * h.noise}})
	}
	if err := h.measure(&v); err != nil {
		return v, err
	}
	if e := h.training.fitted; v.Grade != Explained && e != nil && isMostlyEnergies(e) {
		v.report(Finding{Kind: "heavy_energies", Numbers: numbers{"share": e.EnergyLoss / e.Loss}})
	}
	ofPairs, err := h.model.ForceUncertainty()
	d := h.model.Design
	if v.Grade == Explained && ofPairs > knownForce && !isCorrection(d) && isSignificant(h.chance) {
		kind := "rough_pair_force"
		if ofPairs > 1 && !hasNetworks(d) && !hasOtherCurves(d) { // else the force may well lie in those
			kind = "open_pair_force"
		}
		v.report(Finding{Kind: kind, Numbers: numbers{"uncertainty": ofPairs}})
	}
	return v, err
}

func isMostlyEnergies(e *leastsq.Evaluation) bool { return e.EnergyLoss > e.Loss-e.EnergyLoss }

// measure adds the held-out RMS errors to a verdict. They leave no frame out, however wild.
func (h assessment) measure(v *Verdict) error {
	fitted, record := h.testing.fitted, h.model.Training
	if fitted == nil || fitted.Count == 0 {
		return nil
	}
	squares := 0.0
	for _, part := range fitted.Parts {
		for _, r := range part.Residuals {
			squares += r3.Norm2(r.Miss)
		}
	}
	found := Finding{Kind: "errors"}
	if energy, length := record.UnitNames(); energy != "" && record.Units != "lj" {
		found.Names = names{"energy_unit": energy, "length_unit": length}
	}
	v.ForceRMSE = new(record.EnergyFactor() * math.Sqrt(squares/fitted.Count/float64(h.data.Survey.Dimensions)))
	found.Numbers = numbers{"force": *v.ForceRMSE}
	if h.model.Training.EnergyOffsets != nil {
		misses, err := energyMisses(h.model, h.testing.windows)
		if err != nil {
			return err
		}
		if misses != nil {
			v.EnergyRMSE = new(record.EnergyFactor() * rmsOf(misses))
			found.Numbers["energy"] = *v.EnergyRMSE
		}
	}
	v.report(found)
	return nil
}
