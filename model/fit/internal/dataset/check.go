package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/option"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// Describe names the recordings for a message.
func (o *Observed) Describe() string { return describe(o.recordings) }

// describe names the recordings for a message.
func describe(recordings []*data.Recording) string {
	var files []string
	for _, r := range recordings {
		files = append(files, cmp.Or(r.Path, "the recording"))
	}
	files = slices.Compact(files)
	if len(files) > 3 {
		return fmt.Sprintf("%s and %d more files", files[0], len(files)-1)
	}
	return strings.Join(files, ", ")
}

// CheckShapes refuses recordings if there are none, or if one is malformed.
func CheckShapes(recordings []*data.Recording) error {
	if len(recordings) == 0 {
		return fault.Input("a fit needs a recording")
	}
	for i, r := range recordings {
		if err := checkShape(r); err != nil {
			return fault.Input("recording %d: %w", i, err)
		}
	}
	return nil
}

// checkShape refuses a recording that no reader would return.
func checkShape(r *data.Recording) error {
	if r == nil || r.System == nil || len(r.Frames) == 0 {
		return errors.New("it needs a System and Frames")
	}
	n := r.System.Len()
	if err := r.System.Check(data.State{Q: make([]float64, 3*n), V: make([]float64, 3*n)}); err != nil {
		return err
	}
	for k, f := range r.Frames {
		fits := func(x []float64) bool { return len(x) == 3*len(f.Present) && numeric.Finite(x...) }
		switch {
		case !rises(f.Present, n):
			return fmt.Errorf("frame %d: Present must list particles of the System, in rising order", k)
		case !fits(f.Q) || (f.V != nil && !fits(f.V)) || (f.Forces != nil && !fits(f.Forces)):
			return fmt.Errorf("frame %d: Q, and any V and Forces, need three finite numbers for each particle", k)
		case r.Format != "": // its reader has seen to the rest
		case !numeric.Finite(f.Time, r.Interval) || r.Interval < 0 || (k > 0 && f.Time <= r.Frames[k-1].Time):
			return fmt.Errorf("frame %d: the times must rise, and the Interval must not be negative", k)
		case f.Box != r.System.Box:
			return fmt.Errorf("frame %d: its Box is not the System's: make a recording for each box", k)
		}
	}
	return nil
}

// rises reports whether there are indices, each above the one before, from 0 to below end.
func rises(indices []int32, end int) bool {
	previous := int32(-1)
	for _, i := range indices {
		if i <= previous {
			return false
		}
		previous = i
	}
	return 0 <= previous && int(previous) < end
}

// checkRecordings refuses recordings that cannot be fitted, or not together.
func checkRecordings(recordings []*data.Recording, copesWith func(error) bool, masses map[string]float64) error {
	if err := CheckShapes(recordings); err != nil {
		return err
	}
	named, withMasses := map[string]bool{}, map[bool]string{}
	for _, r := range recordings {
		if err := r.Check(); err != nil && !copesWith(err) {
			return err
		}
		for _, name := range slices.Concat(r.System.Names, r.System.Types) {
			named[name] = true
		}
		withMasses[r.HasMasses] = r.Path
	}
	for _, name := range slices.Sorted(maps.Keys(masses)) {
		if !named[name] {
			return fault.Input("data.masses names %q, but %s has no such type or particle: "+
				"check its spelling with mclnn inspect", name, describe(recordings))
		}
	}
	if len(withMasses) == 2 {
		return fault.Input("%s has masses and %s has none: add them there, or give "+option.Masses,
			withMasses[true], withMasses[false])
	}
	return nil
}

// CheckGivenMasses refuses given masses that a fit would ignore if it learns none.
func CheckGivenMasses(r *data.Recording, given map[string]float64) error {
	s := r.System
	for i, mass := range s.Masses {
		var named []float64
		for _, labels := range [][]string{s.Names, s.Types} {
			if labels != nil && given[labels[i]] != 0 {
				named = append(named, given[labels[i]])
			}
		}
		if named != nil && !slices.Contains(named, mass) {
			return fault.Input("particle %d has the mass %g, and Masses gives it %g: "+
				"put the masses in the recording's System, or set LearnMasses", i, mass, named[0])
		}
	}
	return nil
}

// whyTooFewFrames names the cause, and the mend that fits it.
func whyTooFewFrames(recordings []*data.Recording, usable int) error {
	frames, paired, longest := 0, 0, 0
	for _, r := range recordings {
		frames, longest = frames+len(r.Frames), max(longest, len(r.Frames))
		for _, f := range r.Frames {
			if len(f.Present) > 1 {
				paired++
			}
		}
	}
	need := fmt.Sprintf("too few frames: %d are usable, but a fit needs %d", usable, minFrames)
	switch {
	case slices.ContainsFunc(recordings, (*data.Recording).HasForces):
		return fmt.Errorf("%s. The frames have forces, and need not be related for a fit to those: add "+option.Forces, need)
	case paired == 0:
		return errors.New("no frame holds two particles, so there is no pair to learn from: " +
			"for one particle in a field add " + option.External + " harmonic, or give the other particles' files too, " +
			"or check with mclnn inspect that the columns are read as meant")
	case longest == 1 && len(recordings) > 1:
		return fmt.Errorf("the %d frames are unrelated, since their particles or times do not follow on: "+
			"a fit needs consecutive frames of the same particles", frames)
	case frames < minFrames:
		return fmt.Errorf("%s, and there are %d in all: record for longer", need, frames)
	case longest < minWindow:
		return fmt.Errorf("%s, in runs of %d or more, and the longest of the %d runs has %d: "+
			"mclnn inspect says why they are separate", need, minWindow, len(recordings), longest)
	}
	return fmt.Errorf("%s. There are %d, but gaps and tracks that come and go break them into stretches of under %d: "+
		"link the tracks across their gaps, or keep only the particles that last", need, frames, minWindow)
}
