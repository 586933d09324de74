package parse

import (
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/text"
)

// forceName matches the name of a column or array of forces or gradients. Its prefix tells their source, as in REF_forces.
var forceName = regexp.MustCompile(`(?i)^(.*[_.-])?(?:(forces?)|gradients?|grads?)$`)

// chooseForces returns the name of the forces among those of a file's vectors, or "". The rivals
// are other forces, which must be the same.
func (t *Table) chooseForces(vectors []string) (chosen string, rivals []string, err error) {
	var forces, gradients []string
	for _, name := range vectors {
		if match := forceName.FindStringSubmatch(name); match != nil && match[2] != "" {
			forces = append(forces, name)
		} else if match != nil {
			gradients = append(gradients, name)
		}
	}
	if wanted := t.options.ForceColumn; wanted != "" {
		i := slices.IndexFunc(vectors, func(name string) bool { return strings.EqualFold(name, wanted) })
		if i < 0 {
			return "", nil, t.errorf(0, "--force-column names %q, but its vectors are %s", wanted, text.Some(vectors))
		}
		forces = vectors[i : i+1]
	} else if forces == nil {
		forces = gradients
	}
	if forces == nil {
		return "", nil, nil
	}
	t.reversed = slices.Contains(gradients, forces[0])
	return forces[0], forces[1:], nil
}

// doubtForces records that two sets of forces differ.
func (t *Table) doubtForces(first, second string) {
	if t.ForcesDoubt == nil {
		t.ForcesDoubt = t.errorf(0, "it has both %s and %s, which differ: say which are the true forces, "+
			"with --force-column %[1]s or --force-column %[2]s", first, second)
	}
}

// turnGradients makes forces of what the file or the user calls gradients.
func (t *Table) turnGradients() {
	if !t.reversed && !t.options.Gradients {
		return
	}
	t.note("the forces are minus the file's gradients")
	for _, s := range t.Series {
		for _, f := range s.Frames {
			floats.Scale(-1, f.F)
		}
	}
}

// energyNames are those of a frame's potential energy, best first. Under smearing, the forces of DFT belong to the free energy.
var energyNames = []string{
	"free_energy", "energy", "energies", "potential_energy", "potenergy", "pe", "epot", "e_pot",
	"totenergy", "total_energy", "totalenergy", "etot", "e",
}

// energyNamesFor returns the names of the energy that goes with some forces. Beside REF_forces that is REF_energy, if there is one.
func energyNamesFor(forces string) (names []string) {
	prefixes := []string{"", "ref_", "dft_"}
	if match := forceName.FindStringSubmatch(strings.ToLower(forces)); match != nil {
		prefixes = slices.Insert(prefixes, 0, match[1])
	}
	for _, prefix := range prefixes {
		for _, name := range energyNames {
			names = append(names, prefix+name)
		}
	}
	return names
}
