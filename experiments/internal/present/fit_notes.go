package present

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/fit"
)

// SurveyNotes words what was read, assumed and chosen before training.
func SurveyNotes(s *fit.Survey) []string {
	held := fmt.Sprintf("The files hold %d positions, about %.6g apart in time.", s.Positions, s.Interval)
	split := fmt.Sprintf("%d windows train and %d others validate. Each has about %d frames.",
		s.TrainWindows, s.ValidationWindows, s.Points)
	if s.Forces {
		held = fmt.Sprintf("The files hold %d positions with their forces.", s.Positions)
		split = fmt.Sprintf("%d frames, or parts of frames, train and %d others validate.",
			s.TrainWindows, s.ValidationWindows)
	}
	if s.LeftOut > 0 && s.Forces {
		held += fmt.Sprintf(" %d of those forces were left out, as those of frozen atoms are, or to save time.", s.LeftOut)
	} else if s.LeftOut > 0 {
		held += fmt.Sprintf(" %d of them were left out.", s.LeftOut)
	}
	notes := []string{held, split}
	if s.Noise > 0 {
		notes = append(notes, fmt.Sprintf("The noise in each coordinate is about %.2g.", s.Noise))
	}
	for _, note := range s.Notes {
		notes = append(notes, "Note: "+note+".")
	}
	return notes
}

// SurveyWarnings words what may make the fit wrong.
func SurveyWarnings(s *fit.Survey) []string {
	return sample.Each(s.Warnings, func(warning string) string { return "Warning: " + warning + "." })
}

// fates say what became of each kind of damage.
var fates = []struct{ damage, heading string }{
	{"wild point", "Wild points, set aside"},
	{"swapped label", "Swapped labels, put right"},
	{"broken track", "Broken tracks, joined"},
	{"jump", "Jumps, at which a track was cut"},
	{"bounce", "Bounces that no other particle answers, as off a wall, set aside"},
	{"close pass", "Close passes or sudden turns that no rollout could follow, set aside"},
	{"stray point", "Points too far from the fit to have a say"},
}

// FitNotes words the step that training chose, and what was set aside.
func FitNotes(s *fit.Survey) (notes []string) {
	const named = 3
	if s.RolledOut() {
		notes = []string{fmt.Sprintf("The integrator takes %d steps between frames.", s.Stride)}
	}
	if s.Camera != nil {
		notes = append(notes, "The fit allows for what it found in the measurement: "+strings.Join(faultsOf(s.Camera), "; ")+".")
	}
	for _, fate := range fates {
		other := func(i fit.Incident) bool { return i.What != fate.damage }
		found := slices.DeleteFunc(slices.Clone(s.SetAside), other)
		places := sample.Each(found[:min(named, len(found))], func(i fit.Incident) string {
			place := fmt.Sprintf("particle %s at time %.6g", i.Particle, i.Time)
			if i.Trajectory != "" {
				place += " of trajectory " + i.Trajectory
			}
			return place
		})
		if len(found) > named {
			places = append(places, fmt.Sprintf("and %d more, which metrics.json lists", len(found)-named))
		}
		if len(found) > 0 {
			notes = append(notes, fmt.Sprintf("%s: %s.", fate.heading, strings.Join(places, ", ")))
		}
	}
	return notes
}

func faultsOf(c *fit.Camera) (faults []string) {
	add := func(found bool, format string, args ...any) {
		if found {
			faults = append(faults, fmt.Sprintf(format, args...))
		}
	}
	add(c.NoiseByAxis != nil, "noise that differs by axis, %.2g", c.NoiseByAxis)
	add(c.NoisyParticles != nil, "more noise on particle %s than on the rest", strings.Join(c.NoisyParticles, ", "))
	add(c.Memory > 0, "noise with a memory, whose correlation from frame to frame is %.2g", c.Memory)
	add(c.SmoothedFrames > 0, "noise that is smoothed over %d frames", c.SmoothedFrames)
	add(c.Shake > 0, "a camera that shakes by %.2g, so that all particles share that noise", c.Shake)
	add(c.Drifts, "a slow drift that all particles share")
	add(c.Blur > 0, "blur, from an open shutter or from smoothing over about %.2g frames (its strength is %.2g ± %.1g)",
		math.Sqrt(24*c.Blur), c.Blur, c.BlurError)
	return faults
}
