package lagrangian

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// A Topology finds the particles of its sites in a system.
type Topology data.Topology

// Kinds returns the kinds of bond, and then the kinds of angle. The record of training has the range of each.
func (t Topology) Kinds() []data.Bonded { return slices.Concat(t.Bonds, t.Angles) }

// IsAngle reports whether one of the Kinds is an angle.
func (t Topology) IsAngle(kind int) bool { return kind >= len(t.Bonds) }

func (t Topology) accepts(system *data.System) error {
	if t.Bonds == nil {
		return nil
	}
	numbers := system.Numbers()
	for _, kind := range data.Topology(t).All() {
		for _, name := range slices.Concat(kind.Sites...) {
			if _, present := numbers[name]; !present {
				return fault.Input("the topology has a particle %q, which the data lack: "+
					"give every particle in each frame, under the same ids", name)
			}
		}
	}
	return nil
}

// centresFirst returns the names in each site of a kind. A topology names an angle's corner second, and the engine first.
func centresFirst(kind data.Bonded) [][]string {
	listed := make([][]string, len(kind.Sites))
	for i, names := range kind.Sites {
		listed[i] = slices.Concat(names[1:2], names[:1], names[2:])
	}
	return listed
}

func membersOf(kind data.Bonded, numbers map[string]int) [][4]int32 {
	return sites.Members(centresFirst(kind), numbers)
}

// Measurer returns a function that visits the bonds' lengths, and the angles in degrees, at the positions q.
func (t Topology) Measurer(system *data.System) func(q []float64, visit func(kind int, x float64)) {
	space, numbers := geometry.NewSpace(system.Box.Vectors, system.Box.Periodic), system.Numbers()
	var all [][][4]int32
	for _, kind := range t.Kinds() {
		all = append(all, membersOf(kind, numbers))
	}
	return func(q []float64, visit func(kind int, x float64)) {
		for kind := range all {
			for _, members := range all[kind] {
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

// Degree is one degree in radians.
const Degree = math.Pi / 180
