package export

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/internal/option"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model/internal/export/pairtable"
	"github.com/mclnn-go/mclnn/model/internal/record"
)

const (
	// tableTolerance is the relative error of LAMMPS's force that a table may have. It
	// is half of the 0.1% that we promise, since the check only samples the distances.
	tableTolerance = 5e-4
	checkedPoints  = 3000
	// By default a file has defaultRows, and is refined up to maxDefaultRows.
	defaultRows, maxDefaultRows = 4000, 256_000
	// LAMMPS keeps five numbers for each internal point and section.
	minInternalPoints, maxInternalPoints = 5000, 1_280_000
)

// margins are the factors on the least and greatest training distance at which a
// table ends, from the safest for a simulation to the easiest to interpolate.
var margins = [][2]float64{{0.5, 1.5}, {0.8, 1.2}, {0.95, 1.05}}

// A resolution is the number of rows in the file, and of LAMMPS's internal points.
type resolution struct{ rows, internal int }

// planTable gives the sections their ranges, and returns a resolution at which LAMMPS's
// force is the model's. It prefers one range for all pairs, and wide margins.
func (m Source) planTable(sections []section, options Options) (resolution, error) {
	if options.Range != [2]float64{} {
		for i := range sections {
			sections[i].span = options.Range
		}
		return m.resolve(sections, options.Points)
	}
	all := hull(sections...)
	if all[0] == 0 {
		return resolution{}, noTrainingRange()
	}
	outermost := slices.MaxFunc(sections, func(a, b section) int { return cmp.Compare(hull(a)[1], hull(b)[1]) })
	var err error
	for _, margin := range margins {
		for _, ownRanges := range []bool{false, true} {
			for i, s := range sections {
				extent := all
				if ownRanges { // a pair that the data lack still needs a table
					extent = cmp.Or(hull(s), hull(outermost))
				}
				low, high := margin[0]*extent[0], margin[1]*extent[1]
				sections[i].span = [2]float64{low, cmp.Or(m.Pairing.Cutoff, high)}
			}
			var found resolution
			if found, err = m.resolve(sections, options.Points); err == nil {
				return found, nil
			}
		}
	}
	return resolution{}, err
}

// hull returns the least and greatest training distance of the sections, or zeros.
func hull(sections ...section) (extent [2]float64) {
	for _, s := range sections {
		for _, span := range s.trained {
			extent = record.Widen(extent, span[0], span[1])
		}
	}
	return extent
}

// resolve finds how fine the tables must be. It fails if givenRows is set and too few.
func (m Source) resolve(sections []section, givenRows int) (resolution, error) {
	needed := resolution{cmp.Or(givenRows, defaultRows), minInternalPoints}
	var checks []*tableCheck
	for _, s := range sections {
		same := func(c *tableCheck) bool {
			return c.kind == s.kind && c.span == s.span && slices.Equal(c.trained, s.trained)
		}
		if s.coupling == 0 || slices.ContainsFunc(checks, same) {
			continue
		}
		c, err := m.newTableCheck(s)
		if err != nil {
			return needed, err
		}
		checks = append(checks, c)
		// The shortest distance should be some fifty internal points from zero.
		ratio := s.span[1] / s.span[0]
		wanted := min(50*ratio*ratio, 200_000)
		needed.internal = max(needed.internal, int(math.Ceil(wanted)))
	}
	// Refining for one section is no proof for the others, so go on until all pass.
	for refined := true; refined; {
		refined = false
		for _, c := range checks {
			enough, err := c.refine(needed)
			if err != nil {
				return needed, err
			}
			if enough != needed {
				needed, refined = enough, true
			}
		}
	}
	if givenRows != 0 && needed.rows != givenRows {
		return needed, fault.Input("with %d points LAMMPS's force would be over 0.1%% off the model's: "+
			"give "+option.Points+" %d or more, or leave it out", givenRows, needed.rows)
	}
	return needed, nil
}

// A tableCheck compares LAMMPS's force with the model's, at a pair's training distances.
type tableCheck struct {
	Source
	section
	r, force []float64
	// size is the greatest force within 2% of each distance, so that errors stay
	// meaningful where the force passes through zero.
	size []float64
}

func (m Source) newTableCheck(s section) (*tableCheck, error) {
	c := &tableCheck{Source: m, section: s}
	for _, trained := range s.trained {
		if low, high := max(trained[0], s.span[0]), min(trained[1], s.span[1]); low <= high {
			c.r = append(c.r, floats.LogSpan(make([]float64, checkedPoints), low, high)...)
		}
	}
	if c.r == nil {
		c.r = floats.LogSpan(make([]float64, checkedPoints), s.span[0], s.span[1])
	}
	c.size = make([]float64, len(c.r))
	for _, factor := range []float64{0.98, 1.02, 1} { // 1 comes last, so that c.force is left at c.r
		nearby := floats.ScaleTo(make([]float64, len(c.r)), factor, c.r)
		var err error
		if _, c.force, err = m.RadialLaw(m.pairEnergy(s.kind), nearby); err != nil {
			return nil, err
		}
		for i, force := range c.force {
			c.size[i] = max(c.size[i], math.Abs(force))
		}
	}
	floats.AddConst(1e-9*slices.Max(c.size), c.size) // past a cutoff there is no force at all
	return c, nil
}

// worst returns the largest relative error, and the distance at which it is.
func (c *tableCheck) worst(at resolution) (relative, r float64, err error) {
	t, err := c.tabulate(c.kind, c.span[0], c.span[1], at.rows)
	if err != nil {
		return 0, 0, err
	}
	lammps := pairtable.Force(c.span[0], c.span[1], t.force, at.internal)
	for i, force := range c.force {
		if miss := math.Abs(lammps(c.r[i]) - force); !(miss <= relative*c.size[i]) {
			relative, r = miss/c.size[i], c.r[i]
		}
	}
	return relative, r, nil
}

// refine doubles the rows or the internal points, whichever helps more, until the
// error is small enough.
func (c *tableCheck) refine(at resolution) (resolution, error) {
	relative, r, err := c.worst(at)
	for err == nil && !(relative <= tableTolerance) {
		var finer []resolution
		if 2*at.internal <= maxInternalPoints {
			finer = append(finer, resolution{at.rows, 2 * at.internal})
		}
		if 2*at.rows <= maxDefaultRows {
			finer = append(finer, resolution{2 * at.rows, at.internal})
		}
		if finer == nil {
			return at, c.tooWide(relative, r)
		}
		for i, trial := range finer {
			trialError, where, err := c.worst(trial)
			if err != nil {
				return at, err
			}
			if i == 0 || trialError < relative {
				at, relative, r = trial, trialError, where
			}
		}
	}
	return at, err
}

func (c *tableCheck) tooWide(relative, r float64) error {
	pair := ""
	if c.atoms != allAtoms {
		pair = fmt.Sprintf(" between atom types %s", c.atoms)
	}
	return fault.Input("LAMMPS cannot hold this law from %.3g to %.3g: it interpolates evenly in r², so its force%s "+
		"would be off by %.2g%% at r = %.3g, however fine the table: give a narrower "+option.Range+", or leave that out",
		c.span[0], c.span[1], pair, 100*relative, r)
}
