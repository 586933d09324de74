package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// A short arc tells its centre poorly, and an error there passes into g. So the place of a pivot that the
// files lack is fitted with the law, by variable projection: the law and the starts are at their best for each place.

const (
	// The derivatives by the place are differences over pivotProbe of the shortest link.
	pivotProbe = 1e-3
	// The place takes up to pivotSteps of Gauss-Newton.
	pivotSteps = 6
)

// withPlacedPivot returns the table with the pivot at its best place. That place's error joins the biases.
func (s settled) withPlacedPivot() (settled, error) {
	t, axes := s.tableFit, s.windows[0].Axes
	for step := 1; ; step++ {
		here, err := t.bestWithPivotMoved([3]float64{})
		if err != nil {
			return s, err
		}
		t.estimate = t.at(here.x)
		byPlace, ofLaw, err := t.slopesByPivot(here, axes)
		if err != nil {
			return s, err
		}
		var information, covariance mat.SymDense
		var factor mat.Cholesky
		information.SymOuterK(1, byPlace)
		if !factor.Factorize(&information) || factor.InverseTo(&covariance) != nil {
			return s, data.ErrDiverged
		}
		var gradient, change mat.VecDense
		gradient.MulVec(byPlace, weighedMisses(here))
		change.MulVec(&covariance, &gradient)
		variance := here.Variance() * here.Overdispersion()
		if mat.Dot(&gradient, &change) > negligibleVariances*variance && step < pivotSteps {
			t = t.withPivotMoved(alongAxes(axes, floats.ScaleTo(make([]float64, len(axes)), -1, change.RawVector().Data)))
			continue
		}
		s.tableFit, s.at = t, here.Point
		covariance.ScaleSym(variance, &covariance)
		for _, mode := range leastsq.Modes(&covariance) {
			var bias mat.VecDense
			bias.MulVec(ofLaw.T(), mat.NewVecDense(len(mode), mode))
			s.biases = append(slices.Clip(s.biases), bias.RawVector().Data)
		}
		s.model.Training.LinkLengths = s.model.Design.Describe(asObserved(s.windows), 0).LinkLengths
		s.model.Training.PivotErrors = alongAxes(axes, deviationsOf(&covariance))
		return s, nil
	}
}

// slopesByPivot returns the derivatives of the misses and of the law's parameters, with a row for each axis.
func (t tableFit) slopesByPivot(here stepFit, axes []int) (ofMisses, ofLaw *mat.Dense, err error) {
	probe, misses := pivotProbe*slices.Min(t.model.Design.Describe(asObserved(t.windows[:1]), 0).LinkLengths), weighedMisses(here)
	ofMisses, ofLaw = mat.NewDense(len(axes), misses.Len(), nil), mat.NewDense(len(axes), len(t.parameters), nil)
	for row, axis := range axes {
		there, err := t.bestWithPivotMoved(alongAxes([]int{axis}, []float64{probe}))
		if err != nil {
			return nil, nil, err
		}
		floats.SubTo(ofMisses.RawRowView(row), weighedMisses(there).RawVector().Data, misses.RawVector().Data)
		floats.SubTo(ofLaw.RawRowView(row), there.x[:len(t.parameters)], here.x[:len(t.parameters)])
	}
	ofMisses.Scale(1/probe, ofMisses)
	ofLaw.Scale(1/probe, ofLaw)
	return ofMisses, ofLaw, nil
}

// bestWithPivotMoved takes two fits, since the first leaves an error that would swamp a difference.
func (t tableFit) bestWithPivotMoved(by [3]float64) (best stepFit, err error) {
	t = t.withPivotMoved(by)
	for i := 0; i < 2 && err == nil; i++ {
		if best, err = fitAt(0, t.estimate, t.objective(t.problem(1))); err == nil {
			t.estimate = t.at(best.x)
		}
	}
	return best, err
}

func (t tableFit) withPivotMoved(by [3]float64) tableFit {
	place := *t.model.Design.Linkage.Pivot
	floats.Add(place[:], by[:])
	t.model.Design.Linkage.Pivot, t.residuals = &place, t.withPivotAt(place)
	return t
}

// withPivotAt returns the residuals with the pivot at a place, in each frame and each start.
func (r residuals) withPivotAt(place [3]float64) residuals {
	r.windows, r.unknowns = slices.Clone(r.windows), slices.Clone(r.unknowns)
	starts := r.unknowns
	for i, given := range r.windows {
		w, first := new(*given), 3*given.System.Numbers()[data.PivotName]
		w.Frames = slices.Clone(w.Frames)
		for k := range w.Frames {
			f := &w.Frames[k]
			f.Q, f.Observed = slices.Clone(f.Q), slices.Clone(f.Observed)
			copy(f.Q[first:], place[:])
			copy(f.Observed[first:], place[:])
		}
		r.windows[i] = w
		if len(starts) > 0 { // only rollouts have fitted starts
			copy(starts[first:], place[:])
			starts = starts[len(w.Start()):]
		}
	}
	return r
}

// weighedMisses returns the numbers whose squares make up a fit's loss.
func weighedMisses(f stepFit) *mat.VecDense {
	var misses []float64
	for _, part := range f.residuals.Parts {
		for _, r := range part.Residuals {
			miss := make([]float64, 3)
			geometry.Set(miss, 0, r.Innovation())
			if r.IsWild() {
				clear(miss)
			}
			misses = append(misses, floats.ScaleTo(miss, math.Sqrt(r.Weight), miss)...)
		}
	}
	return mat.NewVecDense(len(misses), misses)
}

// asObserved returns the windows' positions without the smoothing, which cuts the corners of a fast swing.
func asObserved(windows []*leastsq.Window) (all []data.Trajectory) {
	for _, w := range windows {
		t := data.Trajectory{System: w.System}
		for _, f := range w.Frames {
			t.Frames = append(t.Frames, data.State{Q: f.Observed})
		}
		all = append(all, t)
	}
	return all
}

func alongAxes(axes []int, components []float64) (vector [3]float64) {
	for k, axis := range axes {
		vector[axis] = components[k]
	}
	return vector
}

func deviationsOf(covariance *mat.SymDense) (deviations []float64) {
	for k := range covariance.SymmetricDim() {
		deviations = append(deviations, math.Sqrt(covariance.At(k, k)))
	}
	return deviations
}
