package dataset

import (
	"fmt"
	"maps"
	"slices"

	"github.com/mclnn-go/mclnn/data"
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
	// Motion is empty for Newtonian motion. Forces says that the fit is to the files' forces.
	Motion model.Motion `json:"motion,omitempty"`
	Forces bool         `json:"forces,omitempty"`
	// Noise is the estimated noise in each coordinate, if it shows.
	Noise float64 `json:"noise"`
	// Camera is what a fit found out about the measurement, beyond plain noise.
	Camera *Camera `json:"camera,omitempty"`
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
}

// A Camera is how positions were measured. What was not found is zero.
type Camera struct {
	// NoiseByAxis has the deviation along each axis of the motion, if they differ.
	NoiseByAxis []float64 `json:"noise_by_axis,omitempty"`
	// NoisyParticles names those with over twice the noise of the typical one.
	NoisyParticles []string `json:"noisy_particles,omitempty"`
	// Memory is the noise's correlation from frame to frame, unless it is a mean of SmoothedFrames.
	Memory         float64 `json:"memory,omitempty"`
	SmoothedFrames int     `json:"smoothed_frames,omitempty"`
	// Shake is the deviation of noise that all particles share. Drifts says that they also share a slow error.
	Shake  float64 `json:"shake,omitempty"`
	Drifts bool    `json:"drifts,omitempty"`
	// Blur is b in the reported position q + b h² a, for frames h apart.
	Blur      float64 `json:"blur,omitempty"`
	BlurError float64 `json:"blur_standard_error,omitempty"`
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

// A systemPool holds distinct systems, so that windows can share them.
type systemPool []*data.System

func (p *systemPool) intern(s *data.System) *data.System {
	for _, known := range *p {
		alike := s.Box == known.Box && slices.Equal(s.Masses, known.Masses) && slices.Equal(s.Types, known.Types)
		alike = alike && maps.EqualFunc(s.Columns, known.Columns, slices.Equal)
		if alike && slices.Equal(s.Names, known.Names) && slices.Equal(s.Charges, known.Charges) {
			return known
		}
	}
	*p = append(*p, s)
	return s
}
