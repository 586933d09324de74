package dataset

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/npy"
	"github.com/mclnn-go/mclnn/model"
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
	// Motion is set unless that is Newtonian, and Forces if the fit is to the files' forces.
	Motion model.Motion `json:"motion,omitempty"`
	Forces bool         `json:"forces,omitempty"`
	// Noise is the estimated noise in each coordinate, if it shows.
	Noise float64 `json:"noise"`
	// Units are LAMMPS's name for those of the data, if they are known.
	Units data.Units `json:"units,omitempty"`
	// MassesAssumed says that the data have no masses, so that each is 1.
	MassesAssumed bool `json:"masses_assumed,omitempty"`
	// RefinedStarts says that each window's state is fitted.
	RefinedStarts bool     `json:"refined_starts"`
	Notes         []string `json:"notes"`
	Warnings      []string `json:"warnings"`
	// SetAside lists the damage to the tracks that was mended or left out.
	SetAside []Incident `json:"set_aside,omitempty"`
	// Digest identifies the data as they were read.
	Digest string `json:"digest"`
}

// RolledOut reports whether the fit compared the data with rollouts.
func (s *Survey) RolledOut() bool { return s.Motion == "" && !s.Forces }

// An Incident is damage to a track, or to a whole window if it names no particle.
type Incident struct {
	What       string  `json:"what"`
	File       string  `json:"file"`
	Trajectory string  `json:"trajectory,omitempty"`
	Particle   string  `json:"particle,omitempty"`
	Time       float64 `json:"time"`
}

func (s *Survey) note(format string, args ...any) { addOnce(&s.Notes, format, args...) }
func (s *Survey) warn(format string, args ...any) { addOnce(&s.Warnings, format, args...) }

func addOnce(list *[]string, format string, args ...any) {
	if line := fmt.Sprintf(format, args...); !slices.Contains(*list, line) {
		*list = append(*list, line)
	}
}

func digest(recordings []*data.Recording) string {
	hash := sha256.New() // writing to it cannot fail
	for _, r := range recordings {
		_, _ = fmt.Fprint(hash, *r.System)
		for _, f := range r.Frames {
			numbers := slices.Concat([]float64{f.Time}, f.Q, f.V, f.Forces)
			if edges := f.Box.Vectors; f.Box != r.System.Box {
				numbers = slices.Concat(numbers, edges[0][:], edges[1][:], edges[2][:])
			}
			for _, particle := range f.Present {
				numbers = append(numbers, float64(particle))
			}
			_ = npy.Put(hash, numbers...)
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}

// digestV1 is that of version 1 of the checkpoint, which covers only whole, even stretches.
func digestV1(recordings []*data.Recording) string {
	hash := sha256.New()
	var systems systemPool
	for _, r := range recordings {
		segments, _ := r.Segments(4)
		for _, segment := range segments {
			_, _ = fmt.Fprint(hash, *systems.intern(segment.System, false), segment.Interval)
			for _, frame := range segment.Frames {
				_ = npy.Put(hash, slices.Concat(frame.Q, frame.V)...)
			}
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}

// A systemPool holds distinct systems, so that each is compiled once.
type systemPool []*data.System

func (p *systemPool) intern(s *data.System, byNames bool) *data.System {
	for _, known := range *p {
		alike := s.Box == known.Box && slices.Equal(s.Masses, known.Masses) && slices.Equal(s.Types, known.Types)
		if alike && (!byNames || slices.Equal(s.Names, known.Names)) {
			return known
		}
	}
	*p = append(*p, s)
	return s
}
