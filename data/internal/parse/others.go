package parse

import (
	"regexp"
	"slices"
	"strings"
)

// A column that no reader knows is kept if it has one number for each particle, as a radius does.

// An Other is a particle's number from such a column.
type Other struct {
	Name string
	Constant
}

// A namedColumn is a place in a row.
type namedColumn struct {
	name  string
	place int
}

// keepOthers takes columns that the reader does not know. Any that are not kept get a note.
func (t *Table) keepOthers(columns []namedColumn) {
	t.others = columns
	for _, c := range columns {
		if !slices.Contains(t.unknownColumns, c.name) {
			t.unknownColumns = append(t.unknownColumns, c.name)
		}
	}
}

// others reads those of one row.
func (r *record) others() (all []Other) {
	for _, c := range r.table.others {
		if c.place >= 0 {
			all = append(all, Other{c.name, r.constant(c.place)})
		}
	}
	return all
}

// keepSteadyOthers drops those that another row of the particle contradicts.
func (p *Particle) keepSteadyOthers(again Particle) {
	for k, own := range p.Others {
		if !slices.Contains(again.Others, own) {
			p.Others[k].Given = false
		}
	}
}

// differsFrom leaves the Others out, which may well change.
func (p Particle) differsFrom(other Particle) bool {
	return p.Name != other.Name || p.Type != other.Type || p.Subtype != other.Subtype || p.Element != other.Element ||
		p.Mass != other.Mass || p.Charge != other.Charge || p.M != other.M
}

// isPlainName reports whether a formula could have it.
var isPlainName = regexp.MustCompile(`^\pL[\pL\d_]{0,39}$`).MatchString

// SteadyColumns returns those that have one number for each of the particles, or nil.
func SteadyColumns(particles []Particle) (columns map[string][]float64) {
	for _, first := range particles[0].Others {
		var values []float64
		for _, p := range particles {
			if k := slices.IndexFunc(p.Others, func(o Other) bool { return o.Name == first.Name && o.Given }); k >= 0 {
				values = append(values, p.Others[k].Value)
			}
		}
		if len(values) < len(particles) || !isPlainName(first.Name) {
			continue
		}
		if columns == nil {
			columns = map[string][]float64{}
		}
		columns[strings.Clone(first.Name)] = values
	}
	return columns
}

func (t *Table) noteUnsteadyColumns() {
	if t.unknownColumns == nil || len(t.Series[0].Particles) == 0 {
		return
	}
	kept := SteadyColumns(t.Series[0].Particles)
	t.noteUnused("columns", slices.DeleteFunc(t.unknownColumns, func(name string) bool { return kept[name] != nil }))
}
