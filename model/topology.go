package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

// A topology finds the particles of its sites in a system.
type topology data.Topology

// kinds returns those of the bonds, and then those of the angles.
func (t topology) kinds() []data.Bonded { return slices.Concat(t.Bonds, t.Angles) }

func (t topology) isAngle(kind int) bool { return kind >= len(t.Bonds) }

func numbersByName(system *data.System) map[string]int32 {
	numbers := make(map[string]int32, system.Len())
	for i := range system.Len() {
		numbers[nameOf(system, i)] = int32(i)
	}
	return numbers
}

func (t topology) accepts(system *data.System) error {
	if t.Bonds == nil {
		return nil
	}
	numbers := numbersByName(system)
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

// membersOf returns those of a kind's sites that are whole in a system. An angle's corner comes first.
func membersOf(kind data.Bonded, numbers map[string]int32) (sites [][3]int32) {
	for _, names := range kind.Sites {
		var members [3]int32
		whole := true
		for k, name := range names {
			number, present := numbers[name]
			members[k], whole = number, whole && present
		}
		if members[0], members[1] = members[1], members[0]; whole {
			sites = append(sites, members)
		}
	}
	return sites
}

// excluded returns, for each particle, those that are too few bonds away to have a pair potential.
func (t topology) excluded(system *data.System) [][]int32 {
	if t.Bonds == nil {
		return nil
	}
	partners, numbers := make([][]int32, system.Len()), numbersByName(system)
	for _, kind := range t.Bonds {
		for _, bond := range membersOf(kind, numbers) {
			i, j := bond[0], bond[1]
			partners[i], partners[j] = append(partners[i], j), append(partners[j], i)
		}
	}
	reached := make([][]int32, len(partners))
	for i := range reached {
		reached[i] = slices.Clone(partners[i])
		for range t.Excluded - 1 {
			for _, j := range reached[i] { // those that are added wait for the next round
				for _, k := range partners[j] {
					if int(k) != i && !slices.Contains(reached[i], k) {
						reached[i] = append(reached[i], k)
					}
				}
			}
		}
	}
	return reached
}

// measure is a measurer of the bonds' lengths, and of the angles in degrees.
func (t topology) measure(system *data.System, q []float64, visit func(kind int, x float64)) {
	space, numbers := geometry.NewSpace(system.Box.Vectors, system.Box.Periodic), numbersByName(system)
	for k, kind := range t.kinds() {
		for _, members := range membersOf(kind, numbers) {
			arm := space.Between(q, int(members[0]), int(members[1]))
			if !t.isAngle(k) {
				visit(k, r3.Norm(arm))
				continue
			}
			other := space.Between(q, int(members[0]), int(members[2]))
			visit(k, math.Atan2(r3.Norm(r3.Cross(arm, other)), r3.Dot(arm, other))/degree)
		}
	}
}

const degree = math.Pi / 180
