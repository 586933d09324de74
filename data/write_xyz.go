package data

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data/internal/parse"
	"github.com/mclnn-go/mclnn/internal/text"
)

// writeXYZ writes one frame of extended XYZ. OVITO reads the velocities, and ASE the
// momenta, which it wants in its own units.
//
// ASE takes only chemical symbols as species, and OVITO takes its types from a species column if
// there is one. So types that are no chemical symbols get a type column in its place, and ASE
// gets atomic numbers.
func writeXYZ(w io.Writer, units Units, system *System, time float64, state State) error {
	chemical := !slices.ContainsFunc(DistinctTypes(system), func(name string) bool { return atomicNumber(name) == 0 })
	first, last := "species:S:1", ""
	switch {
	case !chemical:
		first, last = "type:S:1", ":Z:I:1"
	case system.Types != nil:
		last = ":type:S:1"
	}
	if system.Charges != nil {
		last += ":initial_charges:R:1"
	}
	properties := first + ":pos:R:3:velo:R:3:momenta:R:3:masses:R:1" + last
	_, err := fmt.Fprintf(w, "%d\n%s\n", system.Len(), xyzComment(properties, units, system.Box, time))
	for i := 0; err == nil && i < system.Len(); i++ {
		label, mass := "X", system.Masses[i]
		if words := strings.Fields(system.typeOf(i)); len(words) > 0 {
			label = strings.Join(words, "_")
		}
		if label[0] == '#' { // readers skip such a line
			label = "_" + label
		}
		momentum := floats.ScaleTo(make([]float64, 3), mass/units.fromASE(), state.V[3*i:3*i+3])
		fields := []string{label}
		fields = append(fields, vectorText(state.Q, i)...)
		fields = append(fields, vectorText(state.V, i)...)
		fields = append(fields, vectorText(momentum, 0)...)
		fields = append(fields, text.Float(mass))
		if !chemical {
			fields = append(fields, strconv.Itoa(atomicNumber(label)))
		} else if system.Types != nil {
			fields = append(fields, label)
		}
		if system.Charges != nil {
			fields = append(fields, system.chargeOf(i))
		}
		_, err = fmt.Fprintln(w, strings.Join(fields, " "))
	}
	return err
}

// atomicNumber is 0 unless name is a chemical symbol, with the right capitals.
func atomicNumber(name string) int {
	number := parse.AtomicNumber(name)
	if symbol, _ := parse.Element(number); symbol != name {
		return 0
	}
	return number
}

func xyzComment(properties string, units Units, box Box, time float64) string {
	var edges, flags []string
	for a, periodic := range box.Periodic {
		edges = append(edges, vectorText(box.Vectors[a][:], 0)...)
		flag := "F"
		if periodic {
			flag = "T"
		}
		flags = append(flags, flag)
	}
	comment := fmt.Sprintf(`Properties=%s Time=%.15g pbc="%s"`, properties, time, strings.Join(flags, " "))
	if box != (Box{}) {
		comment = fmt.Sprintf(`Lattice="%s" %s`, strings.Join(edges, " "), comment)
	}
	if units != "" {
		comment += " units=" + string(units)
	}
	return comment
}
