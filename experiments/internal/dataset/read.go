package dataset

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/npy"
)

const (
	// minWindow and minFrames are the least a window and a fit need.
	minWindow = 4
	minFrames = 12
	// trustedMismatch is how far a file's velocities may be from its positions'.
	trustedMismatch = 0.02
)

// A Survey is what was found out about observed data, and chosen from that.
type Survey struct {
	Positions         int `json:"positions"`
	LeftOut           int `json:"positions_left_out"`
	TrainWindows      int `json:"train_windows"`
	ValidationWindows int `json:"validation_windows"`
	// Points is the frames in a window, and Stride the integrator steps between frames.
	Points     int     `json:"points"`
	Stride     int     `json:"stride"`
	Interval   float64 `json:"interval"`
	Dimensions int     `json:"dimensions"`
	// Noise is the estimated noise in each coordinate, if it shows.
	Noise float64 `json:"noise"`
	// Units are LAMMPS's name for those of the data, if they are known.
	Units data.Units `json:"units,omitempty"`
	// MassesAssumed says that the data have no masses, so that each is 1.
	MassesAssumed bool `json:"masses_assumed,omitempty"`
	// RefinedStarts says that each window's first state is fitted.
	RefinedStarts bool     `json:"refined_starts"`
	Notes         []string `json:"notes"`
	Warnings      []string `json:"warnings"`
	// Digest identifies the data as they were read.
	Digest string `json:"digest"`
}

func addOnce(list *[]string, format string, args ...any) {
	if line := fmt.Sprintf(format, args...); !slices.Contains(*list, line) {
		*list = append(*list, line)
	}
}

// observed is the usable part of the files.
type observed struct {
	Survey
	recordings [][]data.Trajectory // the segments of each, in order of time
	segments   []data.Trajectory   // all of those
	files      string              // for messages
	frames     int                 // in all segments
	pairs      float64             // interacting ones, for each particle
}

func read(c *config.Config) (*Dataset, error) {
	o, err := readFiles(c.Data)
	if err != nil {
		return nil, err
	}
	m := measure(slices.DeleteFunc(slices.Clone(o.segments), func(s data.Trajectory) bool { return s.Interval < 0.99*o.Interval }))
	if !(m.acceleration*o.Interval > 1e-12*m.speed) {
		return nil, fault.Input("%s: the particles rest or move in straight lines, so there is no force to learn", o.files)
	}
	d := &Dataset{Survey: &o.Survey}
	if d.Design, err = o.design(c, m); err != nil {
		return nil, fault.Input("%s: %w", o.files, err)
	}
	smoother := newSmoother(m)
	o.judgeVelocities(smoother, m)
	if err := o.cut(d, c, m, smoother); err != nil {
		return nil, err
	}
	return d, nil
}

func readFiles(c config.Data) (*observed, error) {
	o := &observed{files: describeFiles(c.Files), Survey: Survey{Notes: []string{}, Warnings: []string{}}}
	recordings, err := data.ReadAll(c.Files, c.ReadOptions())
	if err != nil {
		return nil, err
	}
	if err := checkRecordings(recordings, c, o.files); err != nil {
		return nil, err
	}
	digest := sha256.New()
	for _, r := range recordings {
		o.Dimensions, o.Units = max(o.Dimensions, r.Dimensions), cmp.Or(o.Units, r.Units)
		o.MassesAssumed = !r.HasMasses
		for _, segment := range o.add(r) {
			o.frames += len(segment.Frames)
			_, _ = fmt.Fprint(digest, *segment.System, segment.Interval) // a hash cannot fail
			for _, frame := range segment.Frames {
				_ = npy.Put(digest, slices.Concat(frame.Q, frame.V)...)
			}
		}
	}
	if o.frames < minFrames {
		return nil, fault.Input("%s: %s", o.files, whyTooFewFrames(recordings, o.frames))
	}
	if energy, _ := o.Units.Names(); o.MassesAssumed && o.Units != "" && o.Units != "lj" {
		addOnce(&o.Warnings, "the data have no masses, so energies in %s hold only for masses of 1: give data.masses", energy)
	}
	// The choices follow the coarsest sampling, which needs the most steps.
	o.Interval = slices.MaxFunc(o.segments, func(a, b data.Trajectory) int { return cmp.Compare(a.Interval, b.Interval) }).Interval
	o.Digest = fmt.Sprintf("%x", digest.Sum(nil))
	return o, nil
}

func (o *observed) add(r *data.Recording) []data.Trajectory {
	for _, note := range r.Notes {
		addOnce(&o.Notes, "%s", note)
	}
	for _, warning := range r.Warnings {
		addOnce(&o.Warnings, "%s: %s", r.Path, warning)
	}
	segments, incomplete := r.Segments(minWindow)
	if incomplete {
		addOnce(&o.Warnings, "%s: tracks come and go, so some windows lack particles, and the forces of those count as error", r.Path)
	}
	// Windows of equal systems move in lockstep, which is much faster.
	for i := range segments {
		same := func(s data.Trajectory) bool {
			a, b := s.System, segments[i].System
			return a.Box == b.Box && slices.Equal(a.Masses, b.Masses) && slices.Equal(a.Types, b.Types)
		}
		if earlier := slices.IndexFunc(o.segments, same); earlier >= 0 {
			segments[i].System = o.segments[earlier].System
		}
		o.segments = append(o.segments, segments[i])
	}
	o.Positions += r.Positions()
	o.recordings = append(o.recordings, segments)
	return segments
}

// judgeVelocities decides whether the files' first states can be taken as they are.
func (o *observed) judgeVelocities(s *smoother, m motion) {
	c := s.compare(o.segments)
	difference, factor := c.difference, c.factor
	o.RefinedStarts = m.noisy || !(difference <= trustedMismatch)
	if m.noisy {
		o.Noise = m.noise * math.Sqrt(3/float64(o.Dimensions))
	}
	switch {
	case math.IsNaN(difference):
		addOnce(&o.Notes, "velocities are estimated from the positions, and refined in the fit")
	case math.Abs(factor-1) > 2*trustedMismatch:
		addOnce(&o.Warnings, "the positions move %.3g times as fast as the file's velocities say, so those are not used: check the time between frames and the units", factor)
	case o.RefinedStarts:
		addOnce(&o.Notes, "positions or velocities are noisy, so each window's first state is refined in the fit")
	}
}
