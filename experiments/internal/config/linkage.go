package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/rigid"
	"github.com/mclnn-go/mclnn/internal/text"
)

// Linkage returns the true links and pins.
func (s Start) Linkage() (l data.Linkage) {
	for _, link := range s.Links {
		l.Links = append(l.Links, [2]string{strconv.Itoa(link[0]), strconv.Itoa(link[1])})
	}
	for _, i := range s.Fixed {
		l.Fixed = append(l.Fixed, strconv.Itoa(i))
	}
	return l
}

func (s Start) checkLinkage(table string, lightSpeed float64) error {
	switch l := s.Linkage(); {
	case l.IsZero():
	case s.IsRandom() && (s.LinksPattern != Chain || slices.ContainsFunc(s.Fixed, func(i int) bool { return i != 0 })):
		return fmt.Errorf("%s.links and fixed take their lengths and places from %[1]s.positions: give those, and vary them by data.jitter. "+
			`Random starts can have only links = "chain", and fixed = [0]`, table)
	case lightSpeed > 0:
		return fmt.Errorf("%s.links and fixed do not go with system.light_speed: remove one", table)
	case len(s.Fixed) >= s.Len():
		return fmt.Errorf("%s.fixed leaves no particle to move: remove one", table)
	case !s.IsRandom():
		if err := cmp.Or(l.Check(), rigid.Check(l, s.Bodies(), s.State().Q)); err != nil {
			return fmt.Errorf("%s.%w", table, err)
		}
	}
	return nil
}

// FindsLinkage reports whether the models' links, and their pins, are left to the data.
func (m MCLNN) FindsLinkage() (links, fixed bool) { return m.Links == Auto, m.Fixed == Auto }

func (m MCLNN) hasLinkage() bool {
	listed, _ := m.linkage()
	return !listed.IsZero() || m.Links == Auto || m.Fixed == Auto
}

// linkage returns the links and pins that are listed. Its error is for keys of another form.
func (m MCLNN) linkage() (l data.Linkage, err error) {
	links, isList := m.Links.([]any)
	fits := isList || m.Links == nil || m.Links == Auto
	for _, link := range links {
		if names, ok := namesIn(link); ok && len(names) == 2 {
			l.Links = append(l.Links, [2]string(names))
		} else {
			fits = false
		}
	}
	if !fits {
		return l, fmt.Errorf(`mclnn.links is %s, but must be "auto", "chain", "ring", or pairs of particles such as [[0, 1], [1, 2]] or [["a", "b"]]`,
			text.Clip(text.Literal(m.Links)))
	}
	l.Fixed, fits = namesIn(m.Fixed)
	if !fits && m.Fixed != nil && m.Fixed != Auto {
		return l, fmt.Errorf(`mclnn.fixed is %s, but must be "auto", or a list of particles such as [0]`,
			text.Clip(text.Literal(m.Fixed)))
	}
	return l, nil
}

// namesIn reads a list of particles, which are given by their names or numbers.
func namesIn(value any) (names []string, ok bool) {
	list, ok := value.([]any)
	for _, entry := range numbersAsText(list) {
		name, isText := entry.(string)
		names, ok = append(names, name), ok && isText
	}
	return names, ok
}

// deriveLinkage leaves the links and pins to the data, where a config has some and lists none for the models.
func (c *Config) deriveLinkage() {
	m := &c.MCLNN
	if m.Links == nil && c.System.Links != nil {
		m.Links = Auto
	}
	links, _ := m.Links.([]any)
	if m.Fixed == nil && (m.Links == Auto || len(links) > 0 || (m.Links == nil && c.System.Fixed != nil)) {
		m.Fixed = Auto
	}
}

// isPinned reports whether a particle is among the fixed ones.
func (s Start) isPinned(particle int) bool { return slices.Contains(s.Fixed, particle) }

// ParseJoints reads the values of mclnn.links, mclnn.fixed and mclnn.bonds, each of which may be empty.
func ParseJoints(links, fixed, bonds string) (data.Linkage, [][2]int, error) {
	s, c := New("", ""), new(Config)
	for _, f := range c.fields() {
		value := map[string]string{"mclnn.links": links, "mclnn.fixed": fixed, "mclnn.bonds": bonds}[f.key]
		if value == "" {
			continue
		}
		if err := s.Set(f.key + "=" + value); err != nil {
			return data.Linkage{}, nil, err
		}
		if err := f.set(s.values[f.key], true); err != nil {
			return data.Linkage{}, nil, fault.Input("%w", err)
		}
	}
	linkage, err := c.MCLNN.linkage()
	if c.MCLNN.BondsPattern != "" || c.MCLNN.LinksPattern != "" {
		err = errors.New(`"ring" and "chain" are for configs: list the pairs, as in [[0, 1], [1, 2]]`)
	}
	if err != nil {
		return linkage, nil, fault.Input("%w", err)
	}
	return linkage, c.MCLNN.Bonds, linkage.Check()
}
