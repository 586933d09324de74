package dataset

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model"
)

// describeFiles names the files for a message.
func describeFiles(files []string) string {
	if len(files) > 3 {
		return fmt.Sprintf("%s and %d more files", files[0], len(files)-1)
	}
	return strings.Join(files, ", ")
}

// checkRecordings refuses recordings that cannot be fitted, or not together.
func checkRecordings(recordings []*data.Recording, c config.Data, files string) error {
	named, withMasses := map[string]bool{}, map[bool]string{}
	var withUnits *data.Recording
	for _, r := range recordings {
		if err := r.Check(); err != nil && !copesWith(c, err) {
			return err
		}
		for _, name := range slices.Concat(r.System.Names, r.System.Types) {
			named[name] = true
		}
		withMasses[r.HasMasses] = r.Path
		if r.Units == "" {
			continue
		}
		if withUnits != nil && r.Units != withUnits.Units {
			return fault.Input("%s is in %s units, but %s in %s: convert them to one",
				r.Path, r.Units, withUnits.Path, withUnits.Units)
		}
		withUnits = r
	}
	for _, name := range slices.Sorted(maps.Keys(c.Masses)) {
		if !named[name] {
			return fault.Input("data.masses names %q, but %s has no such type or particle: "+
				"check its spelling with mclnn inspect", name, files)
		}
	}
	if len(withMasses) == 2 {
		return fault.Input("%s has masses and %s has none: add them there, or give data.masses",
			withMasses[true], withMasses[false])
	}
	return nil
}

// copesWith reports whether the fit takes frames of which Check complains.
func copesWith(c config.Data, complaint error) bool {
	motion := model.Motion(c.Motion)
	if errors.Is(complaint, data.ErrChangingBox) && (motion == model.Thermostat || motion == model.Langevin) {
		return true
	}
	return c.Forces || errors.Is(complaint, data.ErrUnevenTimes)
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
		return fmt.Errorf("%s. The frames have forces, and need not be related for a fit to those: add --forces", need)
	case paired == 0:
		return errors.New("no frame holds two particles, so there is no pair to learn from: " +
			"give the other particles' files too, or check with mclnn inspect that the columns are read as meant")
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
