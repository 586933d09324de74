package config

import (
	"cmp"

	"github.com/mclnn-go/mclnn/data"
)

// A Pattern is a word for the bonds or links among any number of particles.
type Pattern string

// A Chain joins each particle to the next, and a Ring also the last to the first.
const (
	Chain Pattern = "chain"
	Ring  Pattern = "ring"
)

// pairs returns those among n particles, or the listed ones if there is no pattern.
func (p Pattern) pairs(n int, listed [][2]int) (pairs [][2]int) {
	if p == "" {
		return listed
	}
	for i := 1; i < n; i++ {
		pairs = append(pairs, [2]int{i - 1, i})
	}
	if p == Ring && n > 2 {
		pairs = append(pairs, [2]int{n - 1, 0})
	}
	return pairs
}

// listPatterns writes out the config's patterns. The particles of files are not known yet, so three stand for them.
func (c *Config) listPatterns() {
	c.System.Start, c.Larger = c.System.listed(), c.Larger.listed()
	n := cmp.Or(c.System.Len(), 3)
	c.MCLNN = c.MCLNN.listedFor(&data.System{Masses: make([]float64, min(max(n, 0), maxParticles))})
}

// For returns the config with its patterns written out for the particles of some files, in their order.
func (c *Config) For(system *data.System) *Config {
	listed := *c
	listed.MCLNN = c.MCLNN.listedFor(system)
	return &listed
}

func (s Start) hasPattern() bool { return s.BondsPattern != "" || s.LinksPattern != "" }

func (s Start) listed() Start {
	n := min(s.Len(), 2*maxParticles) // a check refuses more
	s.Bonds, s.Links = s.BondsPattern.pairs(n, s.Bonds), s.LinksPattern.pairs(n, s.Links)
	return s
}

func (m MCLNN) listedFor(system *data.System) MCLNN {
	m.Bonds = m.BondsPattern.pairs(system.Len(), m.Bonds)
	if m.LinksPattern != "" {
		links := []any{}
		for _, pair := range m.LinksPattern.pairs(system.Len(), nil) {
			links = append(links, []any{system.Name(pair[0]), system.Name(pair[1])})
		}
		m.Links = links
	}
	return m
}
