package fit

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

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

func (forces) judge(h hearing) (Verdict, error) {
	const fineResolution = 0.03
	if h.worstMisfit() > smallMisfit && h.model.Training.EnergyOffsets == nil { // forces that come with their energy are exact
		k := h.kinship(!feelsOutside(h.model.Design))
		if !k.isClear() && k.resolution < fineResolution { // as in coarse-grained forces
			h.noise = math.Sqrt(evenShare(h.training.fitted) * h.trained.missed / h.trained.freedom)
		}
	}
	v := judge(h.evidence)
	if err := h.measure(&v); err != nil {
		return v, err
	}
	if v.Misfit > worthDiagnosing {
		found := h.diagnose()
		found.forces = true
		v.advise(found)
	}
	if e := h.training.fitted; v.Grade != Explained && e != nil && e.EnergyLoss > e.Loss/2 {
		v.report(Finding{Kind: "heavy_energies", Numbers: numbers{"share": e.EnergyLoss / e.Loss}})
	}
	ofPairs, err := h.model.ForceUncertainty()
	d := h.model.Design
	if v.Grade == Explained && ofPairs > knownForce && !isCorrection(d) && h.chance <= significance {
		kind := "rough_pair_force"
		if ofPairs > 1 && !hasNetworks(d) { // a network can take over a part of it, which does no harm
			kind = "open_pair_force"
		}
		v.report(Finding{Kind: kind, Numbers: numbers{"uncertainty": ofPairs}})
	}
	return v, err
}

// evenShare returns the squared residual of the median window, over that of all. Noise is alike in
// all frames, and misfit is mostly in some.
func evenShare(e *leastsq.Evaluation) float64 {
	var means, counts []float64
	for _, part := range e.Parts {
		squares := 0.0
		for _, r := range part.Residuals {
			squares += r3.Norm2(r.Miss)
		}
		if count := float64(len(part.Residuals)); count > 0 {
			means, counts = append(means, squares/count), append(counts, count)
		}
	}
	stat.SortWeighted(means, counts)
	return min(1, stat.Quantile(0.5, stat.Empirical, means, counts)/stat.Mean(means, counts))
}

// measure adds the held-out RMS errors to a verdict. They leave no frame out, however wild.
func (h hearing) measure(v *Verdict) error {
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
