package parse

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/units"
)

// CP2K writes a run's positions, velocities and forces as three XYZ files that look alike. Only
// their names tell them apart: NAME-pos-1.xyz, NAME-vel-1.xyz and NAME-frc-1.xyz.

const cp2kFormat = "CP2K XYZ"

var (
	cp2kComment = regexp.MustCompile(`^\s*i\s*=\s*\d+,\s*(time\s*=\s*\S+,\s*)?E\s*=\s*\S+\s*$`)
	cp2kRole    = regexp.MustCompile(`(?i)(^|[-_.])(?:(pos|positions?)|(vel|velocity|velocities)|(frc|forces?))([-_.\d]|$)`)
)

// CP2K's positions are in Å and its times in fs. The rest is in atomic units.
const (
	hartree    = 27.211386245988   // eV
	atomicTime = 0.024188843265857 // fs
)

// A cp2kRun has the tables of one run. Any may be nil.
type cp2kRun struct{ positions, velocities, forces *Table }

// joinCP2K gives CP2K's tables of positions the velocities and forces of the tables beside them.
func joinCP2K(tables []*Table) (joined []*Table, err error) {
	runs := map[string]*cp2kRun{}
	var order []*cp2kRun
	for _, t := range tables {
		if t.Format != cp2kFormat {
			joined = append(joined, t)
			continue
		}
		run, role := cp2kNameOf(t.Path)
		if runs[run] == nil {
			runs[run] = new(cp2kRun)
			order = append(order, runs[run])
		}
		*[]**Table{&runs[run].positions, &runs[run].velocities, &runs[run].forces}[role] = t
		if role == 0 {
			joined = append(joined, t)
		}
	}
	for i, run := range order {
		if err := run.merge(); err != nil {
			return nil, err
		}
		if twin := slices.IndexFunc(order[:i], run.hasStampsOf); twin >= 0 {
			return nil, run.positions.errorf(0, "it is of the same run of CP2K as %s, so one of them holds no positions: "+
				"name them like NAME-pos-1.xyz, NAME-vel-1.xyz and NAME-frc-1.xyz", order[twin].positions.Path)
		}
	}
	return joined, nil
}

// cp2kNameOf splits a path into that of its run, and the index of what it holds in a cp2kRun.
func cp2kNameOf(path string) (run string, role int) {
	dir, name := filepath.Split(strings.TrimSuffix(path, ".gz"))
	matches := cp2kRole.FindAllStringSubmatchIndex(name, -1)
	if matches == nil {
		return dir + name, 0
	}
	at := matches[len(matches)-1]
	for at[4+2*role] < 0 {
		role++
	}
	return dir + name[:at[4+2*role]] + "*" + name[at[5+2*role]:], role
}

// hasStampsOf reports whether two runs end with the same step and energy, at other positions.
func (r *cp2kRun) hasStampsOf(other *cp2kRun) bool {
	last := func(t *Table) *Frame { return t.Series[0].Frames[len(t.Series[0].Frames)-1] }
	a, b := last(r.positions), last(other.positions)
	return a.Count == b.Count && a.Energy != nil && b.Energy != nil && *a.Energy == *b.Energy && !slices.Equal(a.Q, b.Q)
}

func (r *cp2kRun) merge() error {
	t := r.positions
	if t == nil {
		return cmp.Or(r.forces, r.velocities).errorf(0, "by its name it holds CP2K's forces or velocities: "+
			"give the run's file of positions too, NAME-pos-1.xyz")
	}
	t.Units = units.Atomic.String()
	for _, s := range t.Series {
		for _, f := range s.Frames {
			if f.Energy != nil {
				*f.Energy *= hartree
			}
		}
	}
	t.note("CP2K's energies, and any forces and velocities, are converted from atomic units")
	return cmp.Or(
		t.adopt(r.velocities, bohr/atomicTime, func(f *Frame) *[]float64 { return &f.V }),
		t.adopt(r.forces, hartree/bohr, func(f *Frame) *[]float64 { return &f.F }),
	)
}

// adopt takes what another table has as positions, times a factor, for a vector of the frames with the same step.
func (t *Table) adopt(other *Table, factor float64, vector func(*Frame) *[]float64) error {
	if other == nil {
		return nil
	}
	t.Checksum = checksumOfBoth(t, other)
	// A step that a restart wrote again comes twice in both files.
	byStep := map[float64][]*Frame{}
	for _, f := range other.Series[0].Frames {
		byStep[f.Count] = append(byStep[f.Count], f)
	}
	matched := false
	for _, f := range t.Series[0].Frames {
		twins := byStep[f.Count]
		if len(twins) == 0 || len(twins[0].Q) != len(f.Q) {
			continue
		}
		*vector(f) = floats.ScaleTo(make([]float64, len(f.Q)), factor, twins[0].Q)
		byStep[f.Count], matched = twins[1:], true
	}
	if !matched {
		return other.errorf(0, "none of its frames has the step and the atoms of one in %s: give the files of one run", t.Path)
	}
	return nil
}
