package learn

import "github.com/mclnn-go/mclnn/experiments/internal/leastsq"

// forceMatching compares the law's forces with those in the files.
type forceMatching struct{}

func (forceMatching) linear(w *leastsq.Window) leastsq.Block {
	return leastsq.Differences{Window: w, Stencil: leastsq.ForceMatching()}
}

func (m forceMatching) block(_ *residuals, w *leastsq.Window, _ float64) leastsq.Block {
	return m.linear(w)
}

func (m forceMatching) unforced(_ *residuals, w *leastsq.Window, _ float64) leastsq.Block {
	return m.linear(w)
}

func (forceMatching) settle(r *regression, o *leastsq.Objective, e *estimate) (*leastsq.Point, error) {
	return o.At(r.point(*e))
}
