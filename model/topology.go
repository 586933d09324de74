package model

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A topology finds the particles of its sites in a system.
type topology data.Topology

// kinds returns the kinds of bond, and then the kinds of angle.
func (t topology) kinds() []data.Bonded { return slices.Concat(t.Bonds, t.Angles) }

func (t topology) isAngle(kind int) bool { return kind >= len(t.Bonds) }

func (t topology) accepts(system *data.System) error {
	if t.Bonds == nil {
		return nil
	}
	numbers := system.Numbers()
	for _, kind := range t.kinds() {
		for _, name := range slices.Concat(kind.Sites...) {
			if _, present := numbers[name]; !present {
				return fault.Input("the topology has a particle %q, which the data lack: "+
					"give every particle in each frame, under the same ids", name)
			}
		}
	}
	return nil
}

// membersOf returns the particles of each site of a kind, with an angle's corner first. It leaves out
// a site that has a name which numbers lacks.
func membersOf(kind data.Bonded, numbers map[string]int) (sites [][3]int32) {
	for _, names := range kind.Sites {
		var members [3]int32
		whole := true
		for k, name := range names {
			number, present := numbers[name]
			members[k] = int32(number)
			whole = whole && present
		}
		if whole {
			members[0], members[1] = members[1], members[0] // a topology names the corner second
			sites = append(sites, members)
		}
	}
	return sites
}

// measurer visits the bonds' lengths, and the angles in degrees.
func (t topology) measurer(system *data.System) measurer {
	space, numbers := geometry.NewSpace(system.Box.Vectors, system.Box.Periodic), system.Numbers()
	var sites [][][3]int32
	for _, kind := range t.kinds() {
		sites = append(sites, membersOf(kind, numbers))
	}
	return func(q []float64, visit func(kind int, x float64)) {
		for kind := range sites {
			for _, members := range sites[kind] {
				arm := space.Between(q, int(members[0]), int(members[1]))
				if !t.isAngle(kind) {
					visit(kind, r3.Norm(arm))
					continue
				}
				other := space.Between(q, int(members[0]), int(members[2]))
				visit(kind, math.Atan2(r3.Norm(r3.Cross(arm, other)), r3.Dot(arm, other))/degree)
			}
		}
	}
}

const degree = math.Pi / 180

// WithTopology returns the model for other molecules, whose kinds of bond and angle it must know.
func (m *Model) WithTopology(t data.Topology) (*Model, error) {
	own := m.Design.Topology
	if own.Bonds == nil {
		return nil, fault.Input("the model has no topology to replace: leave it out")
	}
	bonds, bondsErr := withSitesOf(own.Bonds, t.Bonds, "bond")
	angles, anglesErr := withSitesOf(own.Angles, t.Angles, "angle")
	other := *m
	other.Design.Topology = data.Topology{Bonds: bonds, Angles: angles, Excluded: own.Excluded}
	return &other, cmp.Or(bondsErr, anglesErr)
}

// withSitesOf returns the known kinds, each with its sites among the others.
func withSitesOf(known, others []data.Bonded, what string) (kinds []data.Bonded, err error) {
	for _, kind := range known {
		kinds = append(kinds, data.Bonded{Kind: kind.Kind})
	}
	for _, other := range others {
		i := slices.IndexFunc(kinds, func(kind data.Bonded) bool { return kind.Kind == other.Kind })
		if i < 0 {
			return nil, fault.Input("the model has no law for the %s type %q: number the types as in its training", what, other.Kind)
		}
		kinds[i].Sites = other.Sites
	}
	return kinds, nil
}
