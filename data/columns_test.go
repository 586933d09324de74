package data

import (
	"archive/zip"
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/npy"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestColumnsNameATableWithOrWithoutAHeader(t *testing.T) {
	const rows = "0,9,1.5,4\n0.5,9,1.75,3\n1,9,2,2.5\n"
	want := asCSV(read(t, "t,other,x1,x2\n"+rows))
	for name, content := range map[string]string{
		"bare":           rows,
		"another header": "Run 3\na,b,c,d\n" + rows,
		"spaces":         strings.ReplaceAll(rows, ",", "  "),
		"decimal commas": strings.NewReplacer(",", ";", ".", ",").Replace(rows),
	} {
		if got := asCSV(readAll(t, content, ReadOptions{Columns: []string{"t", "_", "x1", "x2"}})[0]); got != want {
			t.Errorf("%s is read as\n%s", name, got)
		}
	}
	for message, columns := range map[string][]string{
		"--columns":                nil,
		"has the 3 fields":         {"t", "x1", "x2"},
		"names no time and positi": {"a", "b", "c", "d"},
	} {
		_, err := Read(testkit.WriteFile(t, "file", rows), ReadOptions{Columns: columns})
		testkit.BadInput(t, err, message)
	}
}

func TestOffsetsTurnDisplacementsIntoPositions(t *testing.T) {
	const content = "t,x1,x2\n0,0.5,-0.5\n1,-0.25,0.25\n"
	r := readAll(t, content, ReadOptions{Offsets: map[string]float64{"2": 3}})[0]
	if got := r.Frames[1].Q; !slices.Equal(got, []float64{-0.25, 0, 0, 3.25, 0, 0}) {
		t.Errorf("the positions are %v", got)
	}
	_, err := Read(testkit.WriteFile(t, "file", content), ReadOptions{Offsets: map[string]float64{"3": 1}})
	testkit.BadInput(t, err, "data.offsets", `"3"`)
}

func TestRunsOfAnArchiveKeepTheirOwnTypesAndATemperatureIsNoTime(t *testing.T) {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	testkit.Must(0, npy.WriteFloats(archive, "positions", []float64{0, 1, 0.1, 1.1, 5, 7, 5.1, 7.1}, 2, 2, 2, 1))
	testkit.Must(0, npy.WriteStrings(archive, "types", []string{"plus", "minus", "minus", "minus"}, 2, 2))
	testkit.Must(0, npy.WriteFloats(archive, "T", []float64{300, 301}, 2))
	testkit.Must(0, npy.WriteFloats(archive, "dt", []float64{0.02}))
	testkit.Must(0, archive.Close())
	runs := readAll(t, file.String(), ReadOptions{})
	for i, want := range [][]string{{"plus", "minus"}, {"minus", "minus"}} {
		if !slices.Equal(runs[i].System.Types, want) || runs[i].Interval != 0.02 {
			t.Errorf("run %d has the types %v, and frames %g apart", i, runs[i].System.Types, runs[i].Interval)
		}
	}
}

func TestOfTwoColumnsOfForcesNoneIsGuessed(t *testing.T) {
	const head = "1\nProperties=species:S:1:pos:R:3:REF_forces:R:3:forces:R:3 energy=5 REF_energy=7\nAr 0 0 0 1 1 1 "
	testkit.BadInput(t, read(t, head+"2 2 2\n").CheckForces(), "--force-column REF_forces", "--force-column forces")
	if err := read(t, head+"1 1 1\n").CheckForces(); err != nil {
		t.Errorf("equal columns give %v", err)
	}
	path := testkit.WriteFile(t, "a.xyz", head+"2 2 2\n")
	for column, want := range map[string][]float64{"ref_forces": {1, 7}, "forces": {2, 5}} {
		r := testkit.Must(Read(path, ReadOptions{ForceColumn: column}))[0]
		testkit.Must(0, r.CheckForces())
		testkit.Close(t, column, []float64{r.Frames[0].Forces[0], *r.Frames[0].Energy}, want, 0)
	}
	_, err := Read(path, ReadOptions{ForceColumn: "dft"})
	testkit.BadInput(t, err, "REF_forces")
}

func TestGradientsAreTurnedOnce(t *testing.T) {
	for _, c := range []struct {
		column string
		flag   bool
		want   float64
	}{{"forces", false, 1}, {"forces", true, -1}, {"gradients", false, -1}, {"dft_gradient", true, -1}} {
		path := testkit.WriteFile(t, "a.xyz", "1\nProperties=species:S:1:pos:R:3:"+c.column+":R:3\nAr 0 0 0 1 1 1\n")
		if got := testkit.Must(Read(path, ReadOptions{Gradients: c.flag}))[0].Frames[0].Forces[0]; got != c.want {
			t.Errorf("%+v gives %g", c, got)
		}
	}
}

func TestADumpOfNothingButCarbonHasNoMasses(t *testing.T) {
	const head = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 9\n0 9\n0 9\nITEM: ATOMS id element x y z\n1 C 1 1 1\n"
	if r := read(t, head+"2 O 2 2 2\n"); !r.HasMasses || r.CheckMasses() != nil {
		t.Errorf("beside oxygen, the masses are %v", r.Facts().Masses)
	}
	path := testkit.WriteFile(t, "a.dump", head+"2 C 2 2 2\n")
	testkit.BadInput(t, testkit.Must(Read(path, ReadOptions{}))[0].CheckMasses(), "--masses C=12.011")
	testkit.Must(0, testkit.Must(Read(path, ReadOptions{Masses: map[string]float64{"C": 40}}))[0].CheckMasses())
}
