package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/rigid"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

const (
	// Links are sought in so many frames of so many stretches.
	linkFrames, linkStretches = 60, 8
	// Unless they are asked for, they are sought among at most so many particles.
	mostUnasked = 300
)

// IsLinked reports whether the model is to have links or pins.
func (o Options) IsLinked() bool { return o.FindLinks || o.FindFixed || !o.Design.Linkage.IsZero() }

func (o Options) seeksLinksAmong(particles int) bool { return particles <= mostUnasked || o.IsLinked() }

// keepForLinks keeps frames from all over the longest stretches, in which to look for links.
func (o *Observed) keepForLinks(c *cutter, stretches []stretch) {
	o.rigidity.Noise = o.Kinematics.Noise
	longerFirst := func(a, b stretch) int { return cmp.Compare(b.len(), a.len()) }
	stretches = slices.SortedStableFunc(slices.Values(stretches), longerFirst)
	for _, s := range stretches[:min(len(stretches), linkStretches)] {
		members := s.members()
		if len(members) < c.fewest || !o.options.seeksLinksAmong(len(members)) {
			continue
		}
		excerpt := data.Trajectory{System: c.cast(s).System}
		for _, part := range sample.Scatter(divide([]stretch{s}, 1), linkFrames) {
			excerpt.Frames = append(excerpt.Frames, data.State{Q: c.frame(s.source, members, part.first).Observed})
		}
		o.rigidity.Trajectories = append(o.rigidity.Trajectories, excerpt)
	}
}

// keepForLinksInFrames is keepForLinks for a fit that follows no tracks. It takes frames that have every particle.
func (o *Observed) keepForLinksInFrames() {
	for _, s := range sample.Spread(o.sources, linkStretches) {
		var whole []int // the first of two such frames in a row
		for k := 1; k < len(s.Frames); k++ {
			if min(len(s.Frames[k-1].Present), len(s.Frames[k].Present)) == s.System.Len() {
				whole = append(whole, k-1)
			}
		}
		if whole == nil || !o.options.seeksLinksAmong(s.System.Len()) {
			continue
		}
		excerpt, later := data.Trajectory{System: s.subsystem(s.Frames[whole[0]].Present, s.Frames[whole[0]].Box)}, []data.State{}
		for _, k := range sample.Scatter(whole, linkFrames) {
			excerpt.Frames, later = append(excerpt.Frames, s.Frames[k].State), append(later, s.Frames[k+1].State)
		}
		o.rigidity.Trajectories = append(o.rigidity.Trajectories, excerpt)
		if o.Survey.Motion == model.Brownian {
			o.rigidity.AfterKicks = append(o.rigidity.AfterKicks, later)
		}
	}
}

// linkage returns the links and pins that the options list, with those that they leave to the data.
func (o *Observed) linkage() (data.Linkage, error) {
	wish, listed := o.options, o.options.Design.Linkage
	if !wish.IsLinked() {
		return listed, nil
	}
	if o.rigidity.Trajectories == nil {
		return listed, errors.New("links: no particles are followed together for long: join the tracks across their gaps")
	}
	first := o.rigidity.Trajectories[0]
	if err := rigid.Check(listed, first.System, first.Frames[0].Q); err != nil {
		return listed, err
	}
	yielding := o.rigidity.Yielding(listed)
	for _, link := range yielding.Links {
		o.Survey.warn("the distance between %s and %s varies, so their link is not rigid: check mclnn.links", link[0], link[1])
	}
	for _, name := range yielding.Fixed {
		o.Survey.warn("particle %s moves, so it is not pinned: check mclnn.fixed", name)
	}
	found, err := o.rigidity.Complete(listed, wish.FindLinks, wish.FindFixed)
	const none = "no two particles keep their distance as they turn"
	// With no field to swing them, particles that circle a point may well be a free rotor.
	maySwing := wish.FindLinks && found.Fixed == nil && (found.IsZero() || wish.Design.Terms().Has(lagrangian.FromOutside))
	if _, place, circles := o.UnseenPivot(); err == nil && maySwing && circles {
		return found, UnseenPivotError{place}
	}
	switch {
	case err != nil:
	case found.IsZero():
		err = errors.New(none + ", and none is pinned: list the links, or leave them out")
	case wish.FindLinks && len(found.Links) == 0:
		o.Survey.warn("%s, so the model has pins but no link: list any links", none)
	}
	return found, err
}

// ShownLinkage returns the links and pins that the data show, if they have few particles.
func (o *Observed) ShownLinkage() data.Linkage {
	if o.rigidity.Trajectories == nil || o.Design.Particles > mostUnasked {
		return data.Linkage{}
	}
	found, err := o.rigidity.Complete(data.Linkage{}, true, true)
	if err != nil {
		return data.Linkage{}
	}
	return found
}

// UnseenPivot returns a particle that circles a point at which there is none, with that point.
func (o *Observed) UnseenPivot() (particle string, place [3]float64, isFound bool) {
	if o.rigidity.Trajectories == nil || slices.Contains(o.recordings[0].System.Box.Periodic[:], true) {
		return "", place, false
	}
	particle, centre, isFound := o.rigidity.UnseenPivot()
	return particle, [3]float64{centre.X, centre.Y, centre.Z}, isFound
}

// An UnseenPivotError says that the links need a pin at about a place, which the recordings lack.
type UnseenPivotError struct{ Place [3]float64 }

func (e UnseenPivotError) Error() string {
	return fmt.Sprintf("a particle circles the point %.5g: add a particle there to every frame", e.Place)
}

// withoutRigid returns a topology less the kinds of bond and angle that links hold, since no energy of those could show.
func withoutRigid(t data.Topology, links [][2]string) data.Topology {
	areLinked := func(a, b string) bool {
		return slices.Contains(links, [2]string{a, b}) || slices.Contains(links, [2]string{b, a})
	}
	canMove := func(site []string) bool {
		last := len(site) - 1
		return !areLinked(site[0], site[1]) || !areLinked(site[last-1], site[last]) || !areLinked(site[0], site[last])
	}
	flexible := func(kinds []data.Bonded) (left []data.Bonded) {
		for _, kind := range kinds {
			if slices.ContainsFunc(kind.Sites, canMove) {
				left = append(left, kind)
			}
		}
		return left
	}
	bonds, angles := flexible(t.Bonds), flexible(t.Angles)
	switch {
	case bonds == nil && angles == nil && t.Dihedrals == nil:
		return data.Topology{}
	case bonds != nil: // else they stay, as the arms of the angles
		t.Bonds = bonds
	}
	t.Angles = angles
	return t
}
