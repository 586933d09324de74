package data

import (
	"slices"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/numeric"
)

// A Linkage lists rigid links and pinned particles, by the particles' names. A link keeps the length
// that it starts with, and a pinned particle its place.
type Linkage struct {
	Links [][2]string `json:"links,omitempty"`
	Fixed []string    `json:"fixed,omitempty"`
	// Pivot, if set, is the place of the pin named [PivotName], which a fit has added to its files.
	Pivot *[3]float64 `json:"pivot,omitempty"`
}

// IsZero reports whether it leaves every particle free.
func (l Linkage) IsZero() bool { return len(l.Links)+len(l.Fixed) == 0 }

// Check reports what is wrong with the linkage itself.
func (l Linkage) Check() error {
	const mostLinks = 1000
	if len(l.Links) > mostLinks {
		return fault.Input("links: %d are over the limit of %d", len(l.Links), mostLinks)
	}
	if l.Pivot != nil && (!numeric.Finite(l.Pivot[:]...) || !slices.Contains(l.Fixed, PivotName)) {
		return fault.Input("pivot: its place must be finite, and %s among the pins", PivotName)
	}
	for k, name := range l.Fixed {
		if slices.Contains(l.Fixed[:k], name) {
			return fault.Input("fixed: particle %s is listed twice: remove one", name)
		}
	}
	for k, link := range l.Links {
		a, b := link[0], link[1]
		switch {
		case a == b:
			return fault.Input("links: particle %s is linked to itself: name two different ones", a)
		case slices.Contains(l.Links[:k], link) || slices.Contains(l.Links[:k], [2]string{b, a}):
			return fault.Input("links: the one between %s and %s is listed twice: remove one", a, b)
		case slices.Contains(l.Fixed, a) && slices.Contains(l.Fixed, b):
			return fault.Input("links: particles %s and %s are both pinned: remove the link between them", a, b)
		}
	}
	return nil
}

// In returns the numbers that its particles have in a system.
func (l Linkage) In(system *System) (links [][2]int, fixed []int, err error) {
	if l.IsZero() {
		return nil, nil, nil
	}
	numbers := system.Numbers()
	number := func(key, name string) int {
		i, present := numbers[name]
		if !present && err == nil {
			err = fault.Input("%s: there is no particle %q, or not in every frame: name one such as %q", key, name, system.Name(0))
		}
		return i
	}
	for _, link := range l.Links {
		links = append(links, [2]int{number("links", link[0]), number("links", link[1])})
	}
	for _, name := range l.Fixed {
		fixed = append(fixed, number("fixed", name))
	}
	return links, fixed, err
}
