package lagrangian

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A Topology finds the particles of its sites in a system.
type Topology data.Topology

// Kinds returns the kinds of bond, and then the kinds of angle.
func (t Topology) Kinds() []data.Bonded { return slices.Concat(t.Bonds, t.Angles) }

// IsAngle reports whether one of the Kinds is an angle.
func (t Topology) IsAngle(kind int) bool { return kind >= len(t.Bonds) }

func (t Topology) accepts(system *data.System) error {
	if t.Bonds == nil {
		return nil
	}
	numbers := system.Numbers()
	for _, kind := range t.Kinds() {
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

// Measurer returns a function that visits the bonds' lengths, and the angles in degrees, at the positions q.
func (t Topology) Measurer(system *data.System) func(q []float64, visit func(kind int, x float64)) {
	space, numbers := geometry.NewSpace(system.Box.Vectors, system.Box.Periodic), system.Numbers()
	var sites [][][3]int32
	for _, kind := range t.Kinds() {
		sites = append(sites, membersOf(kind, numbers))
	}
	return func(q []float64, visit func(kind int, x float64)) {
		for kind := range sites {
			for _, members := range sites[kind] {
				arm := space.Between(q, int(members[0]), int(members[1]))
				if !t.IsAngle(kind) {
					visit(kind, r3.Norm(arm))
					continue
				}
				other := space.Between(q, int(members[0]), int(members[2]))
				visit(kind, math.Atan2(r3.Norm(r3.Cross(arm, other)), r3.Dot(arm, other))/Degree)
			}
		}
	}
}

// Degree is one, in radians.
const Degree = math.Pi / 180
