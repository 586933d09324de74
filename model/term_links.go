package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// linksTerm holds particles by rigid links and pins. It has nothing to learn.
type linksTerm struct {
	unplotted
	data.Linkage
}

func (t linksTerm) traits() traits {
	if len(t.Fixed) > 0 {
		return traits{name: "pinned particles", conserves: energy, suitsBaselines: true}
	}
	return traits{name: "rigid links", conserves: allQuantities, suitsBaselines: true}
}

func (t linksTerm) addTo(law *sites.Law) { law.Linkage = t.Linkage }

// WithLinkage returns the model for a system of the given size, with other links and pins.
func (m *Model) WithLinkage(particles int, linkage data.Linkage) *Model {
	linked := *m
	linked.Design.Particles, linked.Design.Linkage = particles, linkage
	linked.Training.LinkLengths = nil
	return &linked
}

// linkLengths returns the length of each link at the positions q.
func (d Design) linkLengths(system *data.System, q []float64) (lengths []float64) {
	links, _, _ := d.Linkage.In(system) // the model has accepted the system
	space := geometry.NewSpace(system.Box.Vectors, system.Box.Periodic)
	for _, link := range links {
		lengths = append(lengths, r3.Norm(space.Between(q, link[0], link[1])))
	}
	return lengths
}

// meanLinkLengths returns the means over all frames, or nil if the trajectories have different lengths.
func (d Design) meanLinkLengths(trajectories []data.Trajectory) []float64 {
	const alike = 0.05
	if len(d.Linkage.Links) == 0 {
		return nil
	}
	means := make([]float64, len(d.Linkage.Links))
	var byTrajectory [][]float64
	for _, t := range trajectories {
		own := make([]float64, len(means))
		for _, frame := range t.Frames {
			floats.AddScaled(own, 1/float64(len(t.Frames)), d.linkLengths(t.System, frame.Q))
		}
		floats.AddScaled(means, 1/float64(len(trajectories)), own)
		byTrajectory = append(byTrajectory, own)
	}
	isAlike := func(a, b float64) bool { return math.Abs(a-b) <= alike*b }
	if slices.ContainsFunc(byTrajectory, func(own []float64) bool { return !slices.EqualFunc(own, means, isAlike) }) {
		return nil
	}
	return means
}

// linkFindings words the links and the pins.
func (m *Model) linkFindings() (findings []string) {
	const mostListed = 10
	list := func(parts []string) string {
		if len(parts) > mostListed {
			return fmt.Sprintf("%s and %d more", strings.Join(parts[:mostListed], ", "), len(parts)-mostListed)
		}
		return strings.Join(parts, ", ")
	}
	var links []string
	for k, link := range m.Design.Linkage.Links {
		links = append(links, link[0]+"–"+link[1])
		if m.Training.LinkLengths != nil {
			links[k] += fmt.Sprintf(" (length %.4g)", m.Training.LinkLengths[k])
		}
	}
	if links != nil {
		findings = append(findings, "Rigid links join "+list(links)+".")
	}
	if fixed := m.Design.Linkage.Fixed; len(fixed) > 0 {
		findings = append(findings, "Pinned in place: "+list(fixed)+".")
	}
	return findings
}
