package dataset

import (
	"cmp"
	"errors"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/rigid"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// Links are sought in so many frames of so many stretches.
const linkFrames, linkStretches = 60, 8

// evidenceOf returns frames from all over the longest stretches.
func (o *Observed) evidenceOf(c *cutter, stretches []stretch) rigid.Evidence {
	e := rigid.Evidence{Noise: o.Kinematics.Noise}
	stretches = slices.SortedStableFunc(slices.Values(stretches), func(a, b stretch) int { return cmp.Compare(b.len(), a.len()) })
	for _, s := range stretches[:min(len(stretches), linkStretches)] {
		w, members := c.cast(s), s.members()
		if w == nil {
			continue
		}
		film := data.Trajectory{System: w.System}
		for _, part := range sample.Scatter(divide([]stretch{s}, 1), linkFrames) {
			film.Frames = append(film.Frames, data.State{Q: c.frame(s.source, members, part.first).Observed})
		}
		e.Films = append(e.Films, film)
	}
	return e
}

// settleLinkage finds the links and pins that the options leave to the data, and checks the others.
func (o *Observed) settleLinkage() error {
	wish, linkage := o.options, &o.options.Design.Linkage
	if !wish.IsLinked() {
		return nil
	}
	e := o.evidence()
	if e.Films == nil {
		return errors.New("links: no particles are followed together for long: link the tracks across their gaps")
	}
	first := e.Films[0]
	if err := rigid.Check(*linkage, first.System, first.Frames[0].Q); err != nil {
		return err
	}
	yielding := e.Yielding(*linkage)
	for _, link := range yielding.Links {
		o.Survey.warn("the distance between %s and %s varies, so their link is not rigid: check mclnn.links", link[0], link[1])
	}
	for _, name := range yielding.Fixed {
		o.Survey.warn("particle %s moves, so it is not pinned: check mclnn.fixed", name)
	}
	found, err := e.Complete(*linkage, wish.FindLinks, wish.FindFixed)
	if *linkage = found; err == nil && found.IsZero() {
		return errors.New("no two particles keep their distance as they turn, and none is pinned: list the links, or leave them out")
	}
	o.Closed = o.Closed && found.Fixed == nil
	return err
}

// IsLinked reports whether the model is to have links or pins.
func (o Options) IsLinked() bool { return o.FindLinks || o.FindFixed || !o.Design.Linkage.IsZero() }

// ShownLinkage returns the links and pins of a few particles, or nothing if they have no link.
func (o *Observed) ShownLinkage() data.Linkage {
	const mostParticles = 300
	if o.evidence == nil || o.Design.Particles > mostParticles {
		return data.Linkage{}
	}
	if e := o.evidence(); e.Films != nil {
		if found, err := e.Complete(data.Linkage{}, true, true); err == nil && len(found.Links) > 0 {
			return found
		}
	}
	return data.Linkage{}
}

// MassesOf returns the masses that a design would learn. That of a pinned particle plays no part,
// unless it pulls on the others.
func (o *Observed) MassesOf(d model.Design) (m model.Masses) {
	all := o.Masses
	if len(d.Linkage.Fixed) == 0 || d.Pairing.MassCoupled {
		return all
	}
	moves := make([]bool, len(all.Names))
	for _, s := range o.sources {
		for i, name := range s.System.Names {
			k := all.Of(s.System, i)
			moves[k] = moves[k] || !slices.Contains(d.Linkage.Fixed, name)
		}
	}
	m.ByType = all.ByType
	for k, name := range all.Names {
		if moves[k] {
			m.Names, m.Guesses, m.Fixed = append(m.Names, name), append(m.Guesses, all.Guesses[k]), append(m.Fixed, all.Fixed[k])
		}
	}
	if m.Names != nil && !slices.Contains(m.Fixed, true) {
		m.Fixed[slices.Index(m.Guesses, slices.Max(m.Guesses))] = true
	}
	return m
}
