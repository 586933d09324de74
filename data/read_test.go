package data

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

const cleanCSV = `time,particle,x,y,z,mass
0,Étoile,1.5,2,3,2.5
0,b,-4,5e-3,6,1
0.25,Étoile,1.75,2,3,2.5
0.25,b,-4.5,0.01,7,1
`

func read(t *testing.T, content string) *Recording {
	t.Helper()
	return testkit.Must(Read(testkit.WriteFile(t, "file", content), ReadOptions{}))[0]
}

func asCSV(r *Recording) string {
	var out strings.Builder
	return testkit.Must(&out, WriteRecordings(&out, []*Recording{r})).String()
}

func TestCSVAsPeopleSaveIt(t *testing.T) {
	lines, replace := strings.SplitAfter(cleanCSV, "\n"), func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanCSV) }
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	testkit.Must(zipper.Write([]byte(cleanCSV)))
	testkit.Must(0, zipper.Close())
	clean := read(t, cleanCSV)
	if got := clean.Frames[1]; !slices.Equal(got.Q, []float64{-4.5, 0.01, 7, 1.75, 2, 3}) || clean.Interval != 0.25 || !slices.Equal(clean.System.Masses, []float64{1, 2.5}) {
		t.Fatalf("the clean file is misread:\n%s", asCSV(clean))
	}
	for name, content := range map[string]string{
		"byte-order mark": "\ufeff" + cleanCSV,
		"UTF-16":          testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(cleanCSV)),
		"Windows-1252":    testkit.Must(charmap.Windows1252.NewEncoder().String(cleanCSV)),
		"CRLF":            replace("\n", "\r\n"),
		"CR":              replace("\n", "\r"),
		"no last newline": strings.TrimSpace(cleanCSV),
		"decimal commas":  replace(",", ";", ".", ","),
		"tabs":            replace(",", "\t"),
		"spaces":          replace(",", "  "),
		"quotes":          `"` + strings.TrimSuffix(replace(",", `","`, "\n", "\"\n\""), `"`),
		"case and units":  replace("time,particle,x", "Time (s), PARTICLE ,X [µm]"),
		"title":           "Run 3, x and y\n# a comment\n\n" + replace("\n", "\n,,,,,\n\n"),
		"NumPy header":    "# " + cleanCSV,
		"any order":       lines[0] + lines[4] + lines[1] + lines[3] + lines[2],
		"joined files":    lines[0] + lines[1] + lines[2] + lines[0] + lines[3] + lines[4],
		"typeset minus":   replace("-4", "−4"),
		"gzip":            zipped.String(),
	} {
		r := read(t, content)
		r.Units = ""
		if got := asCSV(r); got != asCSV(clean) {
			t.Errorf("%s is read as:\n%s", name, got)
		}
	}
}

const dumpHeader = "ITEM: TIMESTEP\n%d\nITEM: NUMBER OF ATOMS\n%s\nITEM: BOX BOUNDS %s\nITEM: ATOMS %s\n"

func dumpFrame(step int, edge float64) string {
	return fmt.Sprintf(dumpHeader+"2 1 1 2 3\n1 1 4 5 6\n", step, "2", fmt.Sprintf("pp pp pp\n0 %g\n0 10\n0 10", edge), "id type x y z")
}

func TestDumpCoordinateStyles(t *testing.T) {
	// The edges are (10, 0, 0), (−2, 8, 0) and (1, 3, 6), from the origin (1, 2, 3).
	const tilted, general = "xy xz yz pp pp ff\n-1 12 -2\n2 13 1\n3 9 3", "abc origin pp pp ff\n10 0 0 1\n-2 8 0 2\n1 3 6 3"
	for _, box := range []string{tilted, general} {
		for columns, row := range map[string]string{
			"id xu yu zu":          "1 16 5.5 6",
			"z id y x ix iy iz":    "6 1 5.5 6 1 0 0",
			"id xs ys zs ix iy iz": "1 0.5 0.25 0.5 1 0 0",
			"id xsu ysu zsu ix":    "1 1.5 0.25 0.5 1",
		} {
			r := read(t, fmt.Sprintf(dumpHeader, 0, "1", box, columns)+row+"\n")
			if want := (Box{[3][3]float64{{10, 0, 0}, {-2, 8, 0}, {1, 3, 6}}, [3]bool{true, true, false}}); r.System.Box != want || !slices.Equal(r.Frames[0].Q, []float64{16, 5.5, 6}) {
				t.Errorf("%s: box %v, position %v", columns, r.System.Box, r.Frames[0].Q)
			}
		}
	}
}

func TestALastFrameCutShortIsDropped(t *testing.T) {
	const xyz = "2\n\nH 0 0 0\nH 1 0.5 0\n"
	for _, file := range [][2]string{{dumpFrame(0, 10) + dumpFrame(5, 10), dumpFrame(10, 10)}, {xyz + xyz, xyz}, {cleanCSV, "0.5,Étoile,2,2,3,2.5\n0.5,b,-5,0,8,1\n"}} {
		for end := 1; end < len(file[1])-2; end++ {
			if r := read(t, file[0]+file[1][:end]); len(r.Frames) != 2 || len(r.Warnings) == 0 {
				t.Fatalf("ending in %q: %d frames, warnings %q", file[1][:end], len(r.Frames), r.Warnings)
			}
		}
	}
}

func TestUnusableFilesSayWhy(t *testing.T) {
	for content, parts := range map[string][]string{
		"":                                                     {"empty"},
		"t,id,x [nm],y [um]\n0,0,1,2\n":                        {"line 1", "different units"},
		"a,b\n1,2\n":                                           {"no header"},
		"particle,x,y\n0,1,2\n":                                {"line 1", "no time"},
		cleanCSV + "0,b,1,1,1,1\n":                             {"line 6", "duplicate", "line 3"},
		cleanCSV + "0.5,b,one,1,1,1\n":                         {"line 6", `"one"`},
		cleanCSV + "0.5,b,1,one,1,1\n":                         {"line 6", "finite"},
		cleanCSV + "0.5,b,1,5,1,1,1\n":                         {"line 6", "7 fields"},
		cleanCSV + "0.5,b,1,1,1,-1\n":                          {"line 6", "positive"},
		cleanCSV + "0.5,b,1,1,1,3\n":                           {"line 6", "mass of particle b changes"},
		"t;id;x;y\n0;0;1.234;0\n0;1;1,5;0\n":                   {"line 3", "ambiguous"},
		"1000000000000\n\nH 0 0 0\n":                           {"line 1", "limit"},
		"1\nLattice=\"1 2 3\"\nH 0 0 0\n":                      {"line 2", "nine"},
		strings.Replace(dumpFrame(0, 10), "\n2 1", "\n1 1", 1): {"line 11", "duplicate"},
		dumpFrame(0, 10) + strings.Replace(dumpFrame(5, 10), "1 1 4 5 6\n", "1 2 4 5 6", 1):                               {"line 22", "changes type"},
		"1\nProperties=species:S:1:pos:R:3 units=metal\nH 0 0 0\n1\nProperties=species:S:1:pos:R:3 units=real\nH 0 0 1\n": {"line 5", "units change"},
		"ITEM: UNITS\nmetal\n" + dumpFrame(0, 10) + "ITEM: UNITS\nreal\n" + dumpFrame(1, 10):                              {"units change"},
		"t,x,y\n0,1,2\n0,3,4\n":                                                {"line 3", "which particle"},
		"t,id,x,y\n0,0,1,2\n0,1,3,4\n1,2,1,2\n1,3,3,4\n":                       {"numbers the spots"},
		"t,x1,y1,x2\n0,1,2,3\n":                                                {"different axes"},
		"t,id,x1,x2,x3\n0,0,1,2,3\n":                                           {"x1 and x2", "name the right ones"},
		"1\n# CELL(abcABC): 9 9 9 90 90 90 Step: 0 velocities{m/s}\nH 0 0 0\n": {"line 2", "holds velocities"},
		fmt.Sprintf(dumpHeader, 0, "1", "xy xz yz pp pp pp\n0 9 1\n0 9 0\n0 9 0", "id xu y z") + "1 1 1 1\n": {"tilted"},
		"t\x00,\x00x\x00\n\x00":                  {"byte-order mark", "UTF-8"},
		"\x00\x00\x07\xcb\x00\x00\x00\x03":       {"xtc", "MDAnalysis"},
		"- of UlmASE-Trajectory  ":               {"traj", "ase convert"},
		"ITEM: NUMBER OF ATOMS\n1000000000000\n": {"line 2", "limit"},
		"PK\x03\x04 and no more":                 {"damaged"},
		"\x1f\x8b\x08 and no more":               {"damaged"},
		// These can be read, but not fitted.
		"frame,particle,x,y\n0,0,1,1\n1,0,2,2\n":               {"no time step", "--dt"},
		"t,id,x,y\n0,0,1,1\n1,0,2,2\n2,0,2,2\n3.4,0,2,2\n":     {"line 5", "uneven"},
		dumpFrame(0, 10) + dumpFrame(1, 10) + dumpFrame(2, 11): {"line 23", "box changes"},
	} {
		recordings, err := Read(testkit.WriteFile(t, "my.data", content), ReadOptions{})
		if err == nil {
			err = recordings[0].Check()
		}
		testkit.BadInput(t, err, append(parts, "my.data")...)
	}
}

func TestSegmentsSplitAtGapsAndUnwrap(t *testing.T) {
	content := "time,particle,x,y\n"
	for frame := range 30 {
		for particle := range 3 {
			if frame != 10 && (particle != 2 || frame < 18 || frame > 22) {
				content += fmt.Sprintf("%d,%d,%d,%d\n", frame, particle, 3*frame%10, particle)
			}
		}
	}
	segments, incomplete := testkit.Must(Read(testkit.WriteFile(t, "gaps.csv", content), ReadOptions{Box: []float64{10, 10}}))[0].Segments(4)
	var spans [][2]int
	for _, s := range segments {
		spans = append(spans, [2]int{int(s.Time), len(s.Frames)})
	}
	if want := [][2]int{{0, 10}, {11, 7}, {23, 7}}; !slices.Equal(spans, want) || incomplete || segments[0].Frames[9].Q[0] != 27 {
		t.Errorf("segments %v, want %v; x ends at %g, want 27", spans, want, segments[0].Frames[9].Q[0])
	}
}

func TestWrittenFilesReadBack(t *testing.T) {
	system := &System{
		Masses: []float64{1, 2.5}, Types: []string{"=1+1", "Na"}, Names: []string{"0", "1"}, Charges: []float64{-1, 0.5},
		Box: Box{[3][3]float64{{5, 0, 0}, {1, 5, 0}, {0, 0, 5}}, [3]bool{true, false, true}},
	}
	state := State{Q: []float64{0.1, 1.0 / 3, -2e-9, 4, 5, 6}, V: []float64{-1, 2, 3, 4e20, 5, 6}}
	system.Columns, state.T = map[string][]float64{"radius": {0.25, 0.5}}, 0.5
	for _, name := range []string{"a.csv", "a.CSV.gz", "a.xyz", "a.npz"} {
		path := filepath.Join(t.TempDir(), name)
		testkit.Must(0, Write(path, system, 2, func(emit Emit) error { return emit(testkit.Must(0.5, emit(0, state)), state) }))
		r, want := testkit.Must(Read(path, ReadOptions{}))[0], *system
		if strings.Contains(strings.ToLower(name), "csv") {
			want.Box.Vectors[1] = [3]float64{} // it is not periodic
		}
		if !reflect.DeepEqual(*r.System, want) || !reflect.DeepEqual(r.Frames[1].State, state) || r.Interval != 0.5 {
			t.Errorf("%s reads back as %+v:\n%s", name, r.System, asCSV(r))
		}
		if name == "a.csv" && strings.Contains(string(testkit.Must(os.ReadFile(path))), ",=") {
			t.Error("a spreadsheet would run the type as a formula")
		}
	}
}

func TestOtherPeoplesFiles(t *testing.T) {
	for name, want := range map[string]string{
		"chemfiles_extended.xyz":            "extended XYZ: 3 × 1 frames of 192, 3-D, periodic true, masses true",
		"chemfiles_nacl.lammpstrj":          "LAMMPS dump: 1 × 6 frames of 512, 3-D, periodic true, masses false",
		"chemfiles_trajectory.xyz":          "XYZ: 1 × 2 frames of 9, 3-D, periodic false, masses true",
		"janus_lj-traj.xyz":                 "extended XYZ: 1 × 11 frames of 100, 3-D, periodic false, masses true",
		"mdanalysis_WIN_wat.lammpstrj":      "LAMMPS dump: 1 × 3 frames of 24, 3-D, periodic true, masses false",
		"mdanalysis_albite_triclinic.dump":  "LAMMPS dump: 1 × 1 frames of 17, 3-D, periodic true, masses false",
		"mdanalysis_chain_dump_1.lammpstrj": "LAMMPS dump: 1 × 6 frames of 22, 3-D, periodic true, masses false",
		"mdanalysis_image_vf.lammpstrj":     "LAMMPS dump: 1 × 3 frames of 7, 3-D, periodic true, masses false",
		"trackmate7_spots_excerpt.csv":      "TrackMate CSV: 1 × 5 frames of 294, 2-D, periodic false, masses false",
		"trackpy_reproduce_v0.3.1.csv":      "trackpy CSV: 1 × 5 frames of 412, 2-D, periodic false, masses false",
	} {
		all := testkit.Must(Read(testkit.PublicFile(t, "formats/"+name), ReadOptions{}))
		r := all[0]
		if got := fmt.Sprintf("%s: %d × %d frames of %d, %d-D, periodic %v, masses %v", r.Format, len(all), len(r.Frames), r.System.Len(), r.Dimensions, r.System.Box.Periodic[0], r.HasMasses); got != want {
			t.Errorf("%s is read as\n%s, want\n%s", name, got, want)
		}
	}
}

// FuzzRead takes every parser through to what a fit would use.
func FuzzRead(f *testing.F) {
	archive := filepath.Join(f.TempDir(), "a.npz")
	testkit.Must(0, Write(archive, &System{Masses: []float64{1}, Types: []string{"A"}}, 1, func(emit Emit) error { return emit(0, State{Q: make([]float64, 3), V: make([]float64, 3)}) }))
	for _, seed := range []string{
		cleanCSV, "frame;track_id;position_x;position_y\n;;(um);(um)\n0;1;1,5;2\n", dumpFrame(0, 10) + dumpFrame(5, 10), string(testkit.Must(os.ReadFile(archive))),
		"#multi:\n,A,,B,\nt,x,y,x,y\n0,1,2,3,4\n1,2,3,4,5\n", "t,x1,vx1,x2,vx2,m1,m2\n0,1,2,3,4,5,6\n",
		"scorer,n,n\nbodyparts,a,a\ncoords,x,y\n0,1,2\n", "id,track_id,frame,x,y\n0,0,0,1,1\n1,0,1,1,1\n2,0,1,2,2\n",
		horizons("Moon (301)", "KM-S", labelledRows), horizons("Sun (10)", "AU-D", commaRows),
		xyzFrames(12, func(k int) string { return fmt.Sprint("i = ", k%9, ", time = ", k/2) }, identity),
		table(12, "frame,time", func(k int) string { return fmt.Sprintf("%d,%.2f", k, float64(k)/30) }, identity),
		"1\n# CELL(abcABC): 9 9 9 90 80 70 Step: 0 positions{angstrom} cell{atomic_unit}\nH 0 0 0\n",
		"\x93NUMPY\x01\x00\x3a\x00{'descr': '|u1', 'fortran_order': False, 'shape': (1,2,1)}\x01\x02",
		"1\nLattice=\"5 0 0 0 5 0 0 0 5\" Properties=species:S:1:pos:R:3:momenta:R:3 pbc=\"T T F\" Time=1\nAr 0 0 0 1 1 1\n",
	} {
		f.Add([]byte(seed))
	}
	path := filepath.Join(f.TempDir(), "fuzzed")
	f.Fuzz(func(t *testing.T, content []byte) {
		testkit.Must(0, os.WriteFile(path, content, 0o600))
		recordings, err := Read(path, ReadOptions{})
		if err != nil {
			testkit.BadInput(t, err, "fuzzed")
		}
		for _, r := range recordings {
			_ = r.Check()
			r.Segments(2)
			for _, frame := range r.Frames {
				if len(frame.Q) != 3*len(frame.Present) || !slices.IsSorted(frame.Present) {
					t.Errorf("a frame has %d coordinates for particles %v", len(frame.Q), frame.Present)
				}
			}
		}
	})
}

func TestForcesAndBoxesAreKeptForEachFrame(t *testing.T) {
	frame := func(step int, edge float64, rows string) string {
		return fmt.Sprintf("ITEM: TIMESTEP\n%d\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 %g\n0 9\n0 9\n"+
			"ITEM: ATOMS id type x y z fx fy fz\n%s", step, edge, rows)
	}
	dump := frame(0, 9, "2 1 1 1 1 4 5 6\n1 2 2 3 4 1 2 3\n") + frame(1, 8, "1 2 2 3 4.1 nan 2 3\n2 1 1 1 1.1 4 5 6\n") +
		frame(2, 7, "1 1 2 3 4 7 8 9\n2 1 1 1 1 0 0 0\n")
	all := testkit.Must(Read(testkit.WriteFile(t, "forces.dump", dump), ReadOptions{Interval: 1}))
	if len(all) != 2 || !errors.Is(all[0].Check(), ErrChangingBox) {
		t.Fatalf("%d recordings, the first with %v", len(all), all[0].Check())
	}
	first, second, third := all[0].Frames[0], all[0].Frames[1], all[1].Frames[0]
	if !slices.Equal(first.Forces, []float64{1, 2, 3, 4, 5, 6}) || second.Forces != nil || third.Forces[0] != 7 {
		t.Errorf("the forces are %v, %v and %v", first.Forces, second.Forces, third.Forces)
	}
	if first.Box.Vectors[0][0] != 9 || second.Box.Vectors[0][0] != 8 || third.Box.Vectors[0][0] != 7 {
		t.Errorf("the boxes are %v, %v and %v", first.Box, second.Box, third.Box)
	}
}
