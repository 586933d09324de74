package parse

import (
	"cmp"
	"math"
	"slices"
)

// unlinkedID is the track id that trackers give to spots that belong to no track.
const unlinkedID = "-1"

// add files a row. Those with unlinkedID wait until the whole table shows what they are.
func (c *csvReader) add(r *stampedRow) error {
	if c.particle < 0 || r.Name != unlinkedID {
		return c.addUnordered(r)
	}
	if c.rows+len(c.unlinked) >= MaxRows {
		return c.tooManyRows(r.line)
	}
	c.unlinked = append(c.unlinked, *r)
	return nil
}

// resolveUnlinked leaves out the rows with unlinkedID, unless they look like one particle.
func (c *csvReader) resolveUnlinked() error {
	switch {
	case len(c.unlinked) == 0:
		return nil
	case c.unlinkedIsOnceInEachFrame():
		c.note("the id -1 is once in every frame, so it is taken as a particle: " +
			"remove its rows if it marks unlinked spots")
		return c.addUnlinked()
	case c.rows == 0:
		return c.errorf(0, "every row has the id -1, which marks unlinked spots: link them into tracks first")
	}
	c.note("%d rows have the id -1, which marks unlinked spots, and were left out: "+
		"if they are a particle, give it another id", len(c.unlinked))
	return nil
}

func (c *csvReader) unlinkedIsOnceInEachFrame() bool {
	type frameID struct {
		series string
		stamp  uint64
	}
	frameOf := func(series string, stamp Stamp) frameID {
		if math.IsNaN(stamp.Count) {
			return frameID{series, math.Float64bits(stamp.Time)}
		}
		return frameID{series, math.Float64bits(stamp.Count)}
	}
	seen := map[frameID]bool{}
	for _, r := range c.unlinked {
		frame := frameOf(r.series, r.Stamp)
		if seen[frame] {
			return false
		}
		seen[frame] = true
	}
	for _, s := range c.Series {
		if slices.ContainsFunc(s.unordered, func(r unorderedRow) bool { return !seen[frameOf(s.Name, r.Stamp)] }) {
			return false
		}
	}
	return true
}

// addUnlinked puts the waiting rows among the others, in the order of the file.
func (c *csvReader) addUnlinked() error {
	for _, r := range c.unlinked {
		if err := c.addUnordered(&r); err != nil {
			return err
		}
	}
	for _, s := range c.Series {
		slices.SortFunc(s.unordered, func(a, b unorderedRow) int { return cmp.Compare(a.line, b.line) })
	}
	return nil
}
