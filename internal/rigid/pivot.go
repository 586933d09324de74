package rigid

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

// UnseenPivot returns the first particle that keeps its distance from a fixed point, and that point.
func (e Evidence) UnseenPivot() (name string, pivot r3.Vec, found bool) {
	system, f := e.Trajectories[0].System, newExcerpt(e.Trajectories[0], math.MaxInt)
	for i := range system.Len() {
		arms := f.places(system.Name(i))
		centre, ok := centreOfSphere(arms)
		for k := range arms {
			arms[k] = r3.Sub(arms[k], centre)
		}
		if ok && e.isRigid(swingOf(arms)) {
			return system.Name(i), centre, true
		}
	}
	return "", r3.Vec{}, false
}

// centreOfSphere solves |q|² = 2 c·q + k by least squares (Kåsa's method). For points in a plane, c lies in that plane.
func centreOfSphere(points []r3.Vec) (centre r3.Vec, ok bool) {
	const flat = 1e-6 // of the widest extent
	var mean r3.Vec
	for _, p := range points {
		mean = r3.Add(mean, r3.Scale(1/float64(len(points)), p))
	}
	// About their mean the points' columns sum to zero, so k needs none.
	design, squares := mat.NewDense(len(points), 3, nil), mat.NewVecDense(len(points), nil)
	for k, p := range points {
		p = r3.Sub(p, mean)
		design.SetRow(k, []float64{p.X, p.Y, p.Z})
		squares.SetVec(k, r3.Norm2(p)/2)
	}
	var svd mat.SVD
	if !svd.Factorize(design, mat.SVDThin) || svd.Rank(flat) < 2 {
		return r3.Vec{}, false
	}
	var c mat.VecDense
	svd.SolveVecTo(&c, squares, svd.Rank(flat))
	return r3.Add(mean, r3.Vec{X: c.AtVec(0), Y: c.AtVec(1), Z: c.AtVec(2)}), true
}
