package model

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
)

// exclusions say which pairs have no potential: particles that are too few bonds apart, and the two
// ends of a link, which would cancel any force between them.
type exclusions struct {
	topology data.Topology
	linkage  data.Linkage
}

func (d Design) exclusions() exclusions { return exclusions{d.Topology, d.Linkage} }

func (e exclusions) any() bool { return e.topology.Bonds != nil || !e.linkage.IsZero() }

// in returns, for each particle of a system, the others that it makes no pair with. It is nil if there are none.
func (e exclusions) in(system *data.System) [][]int32 {
	if !e.any() {
		return nil
	}
	excluded := e.alongBonds(system)
	links, fixed, _ := e.linkage.In(system) // the model has accepted the system
	// No force shows between two pins either.
	for k, i := range fixed {
		for _, j := range fixed[:k] {
			links = append(links, [2]int{i, j})
		}
	}
	for _, link := range links {
		i, j := link[0], link[1]
		excluded[i], excluded[j] = append(excluded[i], int32(j)), append(excluded[j], int32(i))
	}
	return excluded
}

// alongBonds returns, for each particle, the others that are at most topology.Excluded bonds away.
func (e exclusions) alongBonds(system *data.System) [][]int32 {
	partners, numbers := make([][]int32, system.Len()), system.Numbers()
	for _, kind := range e.topology.Bonds {
		for _, bond := range membersOf(kind, numbers) {
			i, j := bond[0], bond[1]
			partners[i], partners[j] = append(partners[i], j), append(partners[j], i)
		}
	}
	reached := make([][]int32, len(partners))
	for i := range reached {
		reached[i] = slices.Clone(partners[i])
		for range e.topology.Excluded - 1 {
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
