package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/rigid"
	"github.com/mclnn-go/mclnn/internal/sample"
)

const (
	// Links are sought in so many frames of so many stretches.
	linkFrames, linkStretches = 60, 8
	// Unless they are asked for, they are sought among at most so many particles.
	mostUnasked = 300
)

// IsLinked reports whether the model is to have links or pins.
func (o Options) IsLinked() bool { return o.FindLinks || o.FindFixed || !o.Design.Linkage.IsZero() }

// filmLinks keeps frames from all over the longest stretches, in which to look for links.
func (o *Observed) filmLinks(c *cutter, stretches []stretch) {
	o.rigidity.Noise = o.Kinematics.Noise
	longerFirst := func(a, b stretch) int { return cmp.Compare(b.len(), a.len()) }
	stretches = slices.SortedStableFunc(slices.Values(stretches), longerFirst)
	for _, s := range stretches[:min(len(stretches), linkStretches)] {
		members := s.members()
		if len(members) < c.fewest || (len(members) > mostUnasked && !o.options.IsLinked()) {
			continue
		}
		film := data.Trajectory{System: c.cast(s).System}
		for _, part := range sample.Scatter(divide([]stretch{s}, 1), linkFrames) {
			film.Frames = append(film.Frames, data.State{Q: c.frame(s.source, members, part.first).Observed})
		}
		o.rigidity.Films = append(o.rigidity.Films, film)
	}
}

// linkage returns the links and pins that the options list, with those that they leave to the data.
func (o *Observed) linkage() (data.Linkage, error) {
	wish, listed := o.options, o.options.Design.Linkage
	if !wish.IsLinked() {
		return listed, nil
	}
	if o.rigidity.Films == nil {
		return listed, errors.New("links: no particles are followed together for long: join the tracks across their gaps")
	}
	first := o.rigidity.Films[0]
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
	switch {
	case err != nil:
	case found.IsZero():
		if pivot := o.UnseenPivot(); pivot != "" {
			return found, errors.New(none + ", but " + pivot)
		}
		err = errors.New(none + ", and none is pinned: list the links, or leave them out")
	case wish.FindLinks && len(found.Links) == 0:
		o.Survey.warn("%s, so the model has pins but no link: list any links", none)
	}
	return found, err
}

// ShownLinkage returns the links and pins that the data show, if they have few particles.
func (o *Observed) ShownLinkage() data.Linkage {
	if o.rigidity.Films == nil || o.Design.Particles > mostUnasked {
		return data.Linkage{}
	}
	found, err := o.rigidity.Complete(data.Linkage{}, true, true)
	if err != nil {
		return data.Linkage{}
	}
	return found
}

// UnseenPivot gives advice if a particle circles a point at which there is none. It is empty otherwise.
func (o *Observed) UnseenPivot() string {
	name, pivot, found := o.rigidity.UnseenPivot()
	if !found {
		return ""
	}
	var coordinates []string
	for _, x := range []float64{pivot.X, pivot.Y, pivot.Z}[:max(o.Survey.Dimensions, o.recordings[0].Dimensions)] {
		coordinates = append(coordinates, fmt.Sprintf("%.5g", x))
	}
	return fmt.Sprintf("particle %s circles the point (%s): if that is its pivot, add a particle there to every frame",
		name, strings.Join(coordinates, ", "))
}
