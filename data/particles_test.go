package data

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestOneRuleForTypesAndMasses(t *testing.T) {
	dump := func(columns, a, b string) string {
		return fmt.Sprintf(dumpHeader+"1 0 0 0 %s\n2 1 1 1 %s\n", 0, "2", "ff ff ff\n0 9\n0 9\n0 9", "id x y z "+columns, a, b)
	}
	xyz := func(properties, a, b string) string {
		return fmt.Sprintf("2\nProperties=pos:R:3:%s\n0 0 0 %s\n1 1 1 %s\n", properties, a, b)
	}
	csv := func(columns, a, b string) string {
		return fmt.Sprintf("t,id,x,y,%s\n0,1,0,0,%s\n0,2,1,1,%s\n", columns, a, b)
	}
	for want, files := range map[string][]string{
		"[Ar He] [39.948 4.002602]": {
			dump("element", "Ar", "He"), xyz("species:S:1", "AR", "he"), xyz("Z:I:1", "18", "2"), csv("species", "Ar", "He"),
			csv("type", "Ar", "He"), dump("type element", "1 Ar", "1 He"),
		},
		"[1 2] [39.948 39.948]": {
			dump("type element", "1 Ar", "2 Ar"), xyz("species:S:1:type:I:1", "Ar 1", "Ar 2"), csv("type,element", "1,Ar", "2,Ar"),
		},
		"[CA N] [1 1]":                {dump("element", "CA", "N"), xyz("species:S:1", "CA", "N"), csv("species", "CA", "N")},
		"[Na Cl] [22.98976928 35.45]": {xyz("species:S:1", "NA", "CL")},
		"[B C] [1 1]":                 {csv("type", "B", "C"), xyz("type:S:1", "B", "C")},
		"[Ar Ar] [2 3]":               {dump("element mass", "Ar 2", "Ar 3"), xyz("species:S:1:masses:R:1", "Ar 2", "Ar 3")},
	} {
		for _, content := range files {
			r := read(t, content)
			if got := fmt.Sprint(r.System.Types, r.System.Masses); got != want {
				t.Errorf("%q has %s, want %s", content, got, want)
			}
			if !r.HasMasses {
				hasNote(t, r, "could be a name")
			}
		}
	}
}

// moving has argon atoms whose columns hold their velocities times the given factors.
func moving(frames int, properties string, factors ...float64) string {
	return lines(frames, func(k int) string {
		return fmt.Sprintf("2\nProperties=species:S:1:pos:R:3:%s Time=%d\n", properties, k) + strings.TrimSpace(lines(2, func(i int) string {
			row := fmt.Sprint("Ar ", at(float64(k), i, 0), at(float64(k), i, 1), 0)
			for _, factor := range factors {
				if factor < 0 { // stale
					row += " 0.1 -0.1 0"
					continue
				}
				row += fmt.Sprint(" ", factor*speed(k, i, 0), factor*speed(k, i, 1), 0)
			}
			return row
		}))
	})
}

func speed(k, particle, axis int) float64 {
	return (at(float64(k)+1e-5, particle, axis) - at(float64(k)-1e-5, particle, axis)) / 2e-5
}

func TestOneRuleForVelocitiesAndMomenta(t *testing.T) {
	const argon, both = 39.948, "velo:R:3:momenta:R:3"
	for name, c := range map[string]struct {
		content      string
		given, units Units
	}{
		"consistent":            {moving(9, "momenta:R:3", argon), "", ""},
		"femtoseconds":          {moving(9, "momenta:R:3", argon*10.1805057), "", "real"},
		"picoseconds":           {moving(9, "momenta:R:3", argon*0.0101805057), "", "metal"},
		"one frame, with units": {moving(1, "momenta:R:3", argon*10.1805057), "real", "real"},
		"stale velocities":      {moving(9, both, -1, argon), "", ""},
		"stale momenta":         {moving(9, both, 1, -1), "", ""},
		"one frame, stale":      {moving(1, both, -1, argon), "", ""},
		"one frame, both":       {moving(1, both, 1, argon), "metal", "metal"},
	} {
		r := readAll(t, c.content, ReadOptions{Units: c.given})[0]
		testkit.Close(t, name, r.Frames[0].V, []float64{speed(0, 0, 0), speed(0, 0, 1), 0, speed(0, 1, 0), speed(0, 1, 1), 0}, 1e-7)
		if r.Units != c.units {
			t.Errorf("%s: the units are %q, want %q", name, r.Units, c.units)
		}
	}
	if r := read(t, "t,id,x,px,mass\n0,1,0,6,2\n"); r.Frames[0].V[0] != 3 {
		t.Errorf("a momentum of 6 gives the velocity %v", r.Frames[0].V)
	}
	path := testkit.WriteFile(t, "a.xyz", moving(9, "momenta:R:3", argon*10.18))
	inFs, inPs := testkit.Must(Read(path, ReadOptions{}))[0], testkit.Must(Read(path, ReadOptions{Units: "metal"}))[0]
	testkit.Close(t, "a time in ps", []float64{inPs.Interval}, []float64{inFs.Interval / 1000}, 1e-12)
	testkit.Close(t, "a velocity in Å/ps", inPs.Frames[0].V[:1], []float64{inFs.Frames[0].V[0] * 1000}, 1e-12)
}

func TestWrittenUnitsReadBack(t *testing.T) {
	system, state := &System{Masses: []float64{40}, Types: []string{"1"}}, State{Q: []float64{1, 2, 3}, V: []float64{4, 5, 6}}
	for _, name := range []string{"a.xyz", "a.npz"} {
		path := filepath.Join(t.TempDir(), name)
		testkit.Must(0, WriteInUnits(path, "metal", system, 1, func(emit Emit) error { return emit(0, state) }))
		if r := testkit.Must(Read(path, ReadOptions{}))[0]; r.Units != "metal" || !slices.Equal(r.Frames[0].V, state.V) {
			t.Errorf("%s reads back in %q units as\n%s", name, r.Units, asCSV(r))
		}
		_, err := Read(path, ReadOptions{Units: "real"})
		testkit.BadInput(t, err, "in metal units, not real")
	}
}

func TestCellsInComments(t *testing.T) {
	root := math.Sqrt(3)
	for comment, want := range map[string][]float64{
		"# CELL(abcABC): 2 4 6 90 90 60 Step: 0 Bead: 0 positions{angstrom} cell{angstrom}":  {2, 0, 0, 2, 2 * root, 0, 0, 0, 6},
		"# CELL(abcABC): 2 4 6 90 90 90 Step: 0 Bead: 0 positions{angstrom} cell{nanometer}": {20, 0, 0, 0, 40, 0, 0, 0, 60},
		"# CELL{H}: 2 1 0 0 4 0 0 0 6 Step: 0":                                               {2, 0, 0, 1, 4, 0, 0, 0, 6},
		`cell="2 4 6"`:                                                                       {2, 0, 0, 0, 4, 0, 0, 0, 6},
	} {
		box := read(t, "2\n"+comment+"\nH 0 0 0\nH 1 1 1\n").System.Box
		testkit.Close(t, comment, slices.Concat(box.Vectors[0][:], box.Vectors[1][:], box.Vectors[2][:]), want, 1e-15)
		if box.Periodic != [3]bool{true, true, true} {
			t.Errorf("%s is not periodic", comment)
		}
	}
}

func TestEachAxisOfADumpStandsAlone(t *testing.T) {
	frame := func(step int, top float64, columns, rows string) string {
		return fmt.Sprintf(dumpHeader, step, "2", fmt.Sprintf("pp pp ss\n1 11\n0 10\n0 %g", top), columns) + rows
	}
	const mixed, rows = "id xs yu z ix iy", "1 0.5 12 0.25 1 1\n2 0 0 1 0 0\n"
	r := readAll(t, frame(0, 1, mixed, rows)+frame(1, 2, mixed, rows), ReadOptions{Interval: 1})[0]
	if !slices.Equal(r.Frames[1].Q[:3], []float64{16, 12, 0.25}) || r.Check() != nil {
		t.Errorf("position %v; %v", r.Frames[1].Q[:3], r.Check())
	}
	flat := read(t, fmt.Sprintf(dumpHeader, 0, "2", "pp pp pp\n0 9\n0 9\n-0.1 0.1", "id x y z")+"1 1 1 0\n2 2 3 0\n")
	if flat.System.Box.Periodic != [3]bool{true, true, false} {
		t.Error("the thin edge of a flat frame is periodic")
	}
}

func TestReducedUnitsTakeNoAtomicWeights(t *testing.T) {
	r := readAll(t, "2\n\nAr 0 0 0\nAr 1 1 1\n", ReadOptions{Units: "lj"})[0]
	if hasNote(t, r, "not in lj units"); !slices.Equal(r.System.Masses, []float64{1, 1}) {
		t.Errorf("the masses are %v", r.System.Masses)
	}
}

func TestAChargeAndAColumnMCountOnlyIfTheyNeverChange(t *testing.T) {
	for rows, want := range map[string]System{
		"0,a,0,2,1\n0,b,1,0,-1\n1,a,0,2,1\n1,b,2,0,-1\n": {Masses: []float64{2, 2e-30}, Charges: []float64{1, -1}},
		"0,a,0,2,1\n0,b,1,3,-1\n1,a,0,2,1\n1,b,2,4,0\n":  {Masses: []float64{1, 1}},
		"0,a,0,p,1\n0,b,1,q,up\n1,a,0,p,1\n1,b,2,q,up\n": {Masses: []float64{1, 1}},
	} {
		got := testkit.Must(Read(testkit.WriteFile(t, "a.csv", "t,id,x,m,charge\n"+rows), ReadOptions{}))[0].System
		if !slices.Equal(got.Masses, want.Masses) || !slices.Equal(got.Charges, want.Charges) {
			t.Errorf("%q gives %+v", rows, got)
		}
	}
}
