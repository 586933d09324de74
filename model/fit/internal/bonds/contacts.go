// Package bonds finds a topology in the distances of a recording.
package bonds

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// A Contact is two near particles.
type Contact struct {
	Names  []string
	IsBond bool
	// IsDoubtful says that the distances of its kind of bond shade into those of loose pairs.
	IsDoubtful bool

	i, j            int
	mean, deviation float64 // of their distance
}

// Find returns the contacts in a recording, of which at least one is a bond.
func Find(r *data.Recording) ([]Contact, error) {
	const fewestFrames, mostFrames = 10, 200
	whole := slices.DeleteFunc(slices.Clone(r.Frames), func(f data.Frame) bool { return len(f.Q) < 3*r.System.Len() })
	if len(whole) < fewestFrames {
		return nil, fault.Input("%s: bonds can be found only in %d frames or more that hold every particle: "+
			"give a LAMMPS data file", r.Path, fewestFrames)
	}
	contacts := contactsIn(sample.Spread(whole, mostFrames))
	markShortest(contacts)
	byKind := map[string][]*Contact{}
	for k, c := range contacts {
		kind := kindOf(r.System.Types, c.i, c.j)
		byKind[kind] = append(byKind[kind], &contacts[k])
		contacts[k].Names = namesOf(r.System, []int{c.i, c.j})
	}
	for _, alike := range byKind {
		classify(alike)
	}
	if !slices.ContainsFunc(contacts, func(c Contact) bool { return c.IsBond }) {
		return nil, fault.Input("%s: no two particles keep their distance, so there is no bond: leave out the topology", r.Path)
	}
	return contacts, nil
}

// contactsIn returns the near pairs to which no third particle is nearer. That is the relative neighbourhood graph.
func contactsIn(frames []data.Frame) (contacts []Contact) {
	const beyondNearest = 2.5 // a bond to hydrogen is under half as long as some others
	first := frames[0]
	means, spaces := make([]map[int]float64, len(first.Q)/3), make([]geometry.Space, len(frames))
	for i := range means {
		means[i] = map[int]float64{}
	}
	for k, f := range frames {
		spaces[k] = geometry.NewSpace(f.Box.Vectors, f.Box.Periodic)
	}
	reach, distances := beyondNearest*typicalGap(&spaces[0], first.Q), make([]float64, len(frames))
	spaces[0].Neighbours(first.Q, min(reach, spaces[0].MinimumImageReach()), func(i, j int, _ float64) {
		for k, f := range frames {
			distances[k] = r3.Norm(spaces[k].Between(f.Q, i, j))
		}
		mean, deviation := stat.MeanStdDev(distances, nil)
		means[i][j], means[j][i] = mean, mean
		contacts = append(contacts, Contact{i: min(i, j), j: max(i, j), mean: mean, deviation: deviation})
	})
	slices.SortFunc(contacts, func(a, b Contact) int { return cmp.Or(a.i-b.i, a.j-b.j) })
	return slices.DeleteFunc(contacts, func(c Contact) bool {
		coincides := c.mean == 0
		return coincides || hasShortCut(means[c.i], means[c.j], c.mean)
	})
}

// typicalGap returns the median distance to the nearest neighbour, of some particles.
func typicalGap(space *geometry.Space, q []float64) float64 {
	const sampled = 100
	var gaps []float64
	for i, n := 0, len(q)/3; i < n; i += max(1, n/sampled) {
		gap := math.Inf(1)
		for j := range n {
			if j != i {
				gap = min(gap, r3.Norm(space.Between(q, i, j)))
			}
		}
		gaps = append(gaps, gap)
	}
	return sample.Median(gaps)
}

// hasShortCut reports whether some particle is clearly nearer to two others than they are to each other.
func hasShortCut(fromOne, fromOther map[int]float64, distance float64) bool {
	const longestShortCut = 0.9 // so that a ring of three keeps its bonds
	for third, first := range fromOne {
		if second, known := fromOther[third]; known && max(first, second) < longestShortCut*distance {
			return true
		}
	}
	return false
}

// Topology returns the bonds among some contacts, and all angles between those. Their kinds are
// the types of their particles.
func Topology(system *data.System, contacts []Contact) data.Topology {
	types := system.Types
	if len(data.DistinctTypes(system)) < 2 {
		types = nil
	}
	bonds, angles, partners := map[string][][]string{}, map[string][][]string{}, make([][]int, system.Len())
	list := func(sites map[string][][]string, particles ...int) {
		kind := kindOf(types, particles...)
		sites[kind] = append(sites[kind], namesOf(system, particles))
	}
	for _, c := range contacts {
		if !c.IsBond {
			continue
		}
		list(bonds, c.i, c.j)
		for _, ends := range [2][2]int{{c.i, c.j}, {c.j, c.i}} {
			corner, end := ends[0], ends[1]
			for _, other := range partners[corner] {
				list(angles, other, corner, end)
			}
			partners[corner] = append(partners[corner], end)
		}
	}
	return data.Topology{Bonds: sorted(bonds), Angles: sorted(angles)}
}

func sorted(sites map[string][][]string) (kinds []data.Bonded) {
	for _, kind := range slices.Sorted(maps.Keys(sites)) {
		kinds = append(kinds, data.Bonded{Kind: kind, Sites: sites[kind]})
	}
	return kinds
}

func namesOf(system *data.System, particles []int) (names []string) {
	for _, i := range particles {
		names = append(names, system.Name(i))
	}
	return names
}

// kindOf is the same from either end of a site, and "1" without types.
func kindOf(types []string, particles ...int) string {
	if types == nil {
		return "1"
	}
	var own []string
	for _, i := range particles {
		own = append(own, types[i])
	}
	if own[0] > own[len(own)-1] {
		slices.Reverse(own)
	}
	return strings.Join(own, ":")
}
