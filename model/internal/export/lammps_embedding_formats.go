package export

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// firstLine is the only comment that all these formats have room for.
func (x embeddingExport) firstLine() string {
	origin := x.Training.Origin.Summary()
	if units := x.Training.Units.InLAMMPS(); units != "" { // LAMMPS looks for this tag there
		return fmt.Sprintf("# UNITS: %s COMMENT: A potential from mclnn, for pair_style %s. %s\n", units, x.style, origin)
	}
	return fmt.Sprintf("# A potential from mclnn, in the units of its training data, for pair_style %s. %s\n", x.style, origin)
}

// A bufio.Writer keeps its first error for Flush, so the two functions below ignore the errors of writing.

// writeEAM writes for each element its U, and the ρ that it adds to each. r V(r) of each pair follows.
func (x embeddingExport) writeEAM(w *bufio.Writer, channel int) (err error) {
	list := func(k knots, failure error) {
		err = cmp.Or(err, failure)
		for row := range slices.Chunk(k.y, 5) {
			_, _ = fmt.Fprintln(w, strings.Trim(fmt.Sprint(row), "[]"))
		}
	}
	least, densest := x.densityRange(channel)
	end := fmt.Sprint(" ", densest) // eam/he finds the least density from this
	if x.style == eamStyle {
		least, end = 0, ""
	}
	reach := x.Pairing.Cutoff
	_, _ = fmt.Fprintf(w, "%s#\n#\n%d %s\n", x.firstLine(), len(x.elements), x.names())
	_, _ = fmt.Fprintf(w, "%d %v %[1]d %[3]v %v%s\n", knotsInFile, (densest-least)/(knotsInFile-1), reach/(knotsInFile-1), reach, end)
	for _, e := range x.elements {
		_, _ = fmt.Fprintln(w, e.number, cmp.Or(e.printedMass, 1), 0, "none") // LAMMPS reads only the mass
		list(x.embedding(channel, e, least, densest))
		for _, centre := range x.elements {
			list(x.radial(x.Embedding.Density(channel, centre.class, e.class)))
		}
	}
	for i, a := range x.elements {
		for _, b := range x.elements[:i+1] {
			k, failure := x.pair(channel, a, b)
			if failure == nil {
				floats.Mul(k.y, k.x)
			}
			list(k, failure)
		}
	}
	return err
}

// writeMEAM writes V of each pair, then ρ, U and f of each element, and g of each pair.
func (x embeddingExport) writeMEAM(w *bufio.Writer, channel int) (err error) {
	list := func(k knots, failure error) {
		if err = cmp.Or(err, failure); err != nil {
			return
		}
		_, _ = fmt.Fprintf(w, "spline3eq\n%d\n%v %v\n", len(k.x), k.slopes[0], k.slopes[len(k.x)-1])
		for i := range k.x {
			_, _ = fmt.Fprintln(w, k.x[i], k.y[i], 0) // LAMMPS computes the second derivatives itself
		}
	}
	eachPair := func(knotsOf func(a, b element) (knots, error)) {
		for i, a := range x.elements {
			for _, b := range x.elements[i:] {
				list(knotsOf(a, b))
			}
		}
	}
	low, high := x.densityRange(channel)
	_, _ = fmt.Fprintf(w, "%s%s %d %s\n", x.firstLine(), meamStyle, len(x.elements), x.names())
	eachPair(func(a, b element) (knots, error) { return x.pair(channel, a, b) })
	for _, e := range x.elements {
		list(x.radial(x.Embedding.Density(channel, e.class, e.class)))
	}
	for _, e := range x.elements {
		list(x.embedding(channel, e, low, high))
	}
	for _, e := range x.elements {
		list(x.radial(x.Embedding.Arm(channel, e.class)))
	}
	eachPair(func(a, b element) (knots, error) {
		if !x.Embedding.Angular {
			return x.tabulate(nil, -1, -1, 1)
		}
		return x.tabulate(x.Embedding.Curve(x.Embedding.Angle(channel, a.class, b.class)).Smooth, -1, -1, 1)
	})
	return err
}
