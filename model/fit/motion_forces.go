package fit

import (
	"math"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// forces compares the law's forces with those in the frames.
type forces struct{}

func (forces) traits() traits {
	return traits{name: model.Newtonian, option: "data.forces", drag: true}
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
	if h.worstMisfit() > smallMisfit {
		k := h.kinship(h.model.Design.External.Kind == "")
		if !k.isClear() && k.resolution < fineResolution { // as in coarse-grained forces
			h.noise = math.Sqrt(h.trained.missed / h.trained.freedom)
		}
	}
	v := judge(h.evidence)
	if v.Misfit > worthDiagnosing {
		found := h.diagnose()
		found.forces = true
		v.advise(found)
	}
	ofPairs, err := h.model.ForceUncertainty()
	if v.Grade == Explained && ofPairs > knownForce {
		v.Text += " But the force of a single pair is known only to " + percent(ofPairs) + ": see its band."
	}
	return v, err
}
