package data

import (
	"reflect"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

const dataFile = `3 bonds in a title
4 atoms
3 bonds
1 angles
1 dihedrals

Bond Coeffs # harmonic

2 100 1

Bonds

1 10 1 2 # a remark
2 2 2 3
3 2 3 04

Angles

1 C-C-H 1 2 3

Dihedrals

1 1 1 2 3 4
`

func TestADataFileGivesItsBondsAnglesAndDihedralsByKind(t *testing.T) {
	want := Topology{
		Bonds:     []Bonded{{"2", [][]string{{"2", "3"}, {"3", "4"}}}, {"10", [][]string{{"1", "2"}}}},
		Angles:    []Bonded{{"C-C-H", [][]string{{"1", "2", "3"}}}},
		Dihedrals: []Bonded{{"1", [][]string{{"1", "2", "3", "4"}}}},
	}
	for _, content := range []string{dataFile, "\ufeff" + strings.ReplaceAll(dataFile, "\n", "\r\n"), strings.ReplaceAll(dataFile, " ", "\t")} {
		got, notes, err := ReadTopology(testkit.WriteFile(t, "my.data", content))
		if err != nil || !reflect.DeepEqual(got, want) || len(notes) != 0 {
			t.Error(got, notes, err)
		}
	}
}

func TestUnusableDataFilesSayWhy(t *testing.T) {
	for _, c := range []struct{ good, bad, cause string }{
		{"2 2 2 3\n", "2 2 2\n", "line 14"},
		{"2 2 2 3\n", "2 2 2 3.5\n", "line 14"},
		{"2 2 2 3\n", "", "promises 3 bonds, but it lists 2"},
		{"2 2 2 3\n", "2 2 2 1\n", "twice"},
		{"2 2 2 3\n", "2 2 2 2\n", "2 different particles"},
		{"\nBonds\n", "\nAtoms\n", "no section Bonds"},
	} {
		_, _, err := ReadTopology(testkit.WriteFile(t, "my.data", strings.Replace(dataFile, c.good, c.bad, 1)))
		testkit.BadInput(t, err, "my.data", c.cause)
	}
}
