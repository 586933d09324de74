package lagrangian

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
)

func (l *List) excludesPairs() bool { return l.Topology.Bonds != nil || !l.Linkage.IsZero() }

// Excluded returns, for each particle of a system, the others that it makes no pair with: those that are too few
// bonds away, and the other ends of its links, which would cancel any force. It is nil if there are none.
func (l *List) Excluded(system *data.System) [][]int32 {
	if !l.excludesPairs() {
		return nil
	}
	links, fixed, _ := l.Linkage.In(system) // the model has accepted the system
	excluded := l.Topology.near(system, links)
	// No force shows between two pins either.
	for k, i := range fixed {
		for _, j := range fixed[:k] {
			excluded[i], excluded[j] = append(excluded[i], int32(j)), append(excluded[j], int32(i))
		}
	}
	return excluded
}

// near returns, for each particle, the others that are at most Excluded bonds away. A link counts as a bond.
func (t Topology) near(system *data.System, links [][2]int) [][]int32 {
	partners, numbers := make([][]int32, system.Len()), system.Numbers()
	for _, link := range links {
		i, j := int32(link[0]), int32(link[1])
		partners[i], partners[j] = append(partners[i], j), append(partners[j], i)
	}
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
