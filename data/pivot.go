package data

import "slices"

// PivotName is the name of the particle that stands for a pivot which the files lack.
const PivotName = "pivot"

// WithPivot returns the recording with one more particle, which rests at a place. That plays no part
// but to hold links, and is like the first particle in all else. A recording that has it already stays as it is.
func (r *Recording) WithPivot(place [3]float64) *Recording {
	n := r.System.Len()
	if _, isThere := r.System.Numbers()[PivotName]; isThere {
		return r
	}
	var particles []int32
	var names []string
	for i := range n {
		particles, names = append(particles, int32(i)), append(names, r.System.Name(i))
	}
	extended := r.clone()
	extended.System = r.System.Subsystem(append(particles, 0))
	extended.System.Names = slices.Concat(names, []string{PivotName})
	orNil := func(vectors, more []float64) []float64 {
		if vectors == nil {
			return nil
		}
		return slices.Concat(vectors, more)
	}
	for k := range extended.Frames {
		f, zero := &extended.Frames[k], make([]float64, 3)
		f.Present = append(slices.Clip(f.Present), int32(n))
		f.Q, f.V, f.Forces = slices.Concat(f.Q, place[:]), orNil(f.V, zero), orNil(f.Forces, zero)
	}
	return extended
}

// joinPivot gives the recordings any pivot that the model has found in its own data.
func joinPivot(model Facts, all []*Recording) error {
	for i := 0; model.Pivot != nil && i < len(all); i++ {
		all[i] = all[i].WithPivot(*model.Pivot)
	}
	return nil
}
