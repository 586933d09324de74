package data

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// circling is a wide table of a particle on a circle about a centre, and one on a line. row may change its cells.
func circling(centre float64, row func(frame int, cells []string)) string {
	table := "t,x1,y1,x2,y2\n"
	for k := range 40 {
		angle := 0.1 * float64(k)
		cells := strings.Fields(fmt.Sprint(k, centre-math.Cos(angle), math.Sin(angle), 5+angle, 1))
		row(k, cells)
		table += strings.Join(cells, ",") + "\n"
	}
	return table
}

func TestLostDetectionsAreUnseenHoweverTheyAreMarked(t *testing.T) {
	for _, mark := range []string{"0", "0.000", "-1", "inf", "-Inf", "NaN", ""} {
		r := read(t, circling(4, func(k int, cells []string) {
			if k == 0 || k == 9 || (20 <= k && k < 30) {
				cells[1], cells[2] = mark, mark
			}
		}))
		if r.Positions() != 80-12 {
			t.Errorf("marked by %q, %d positions are seen", mark, r.Positions())
		}
	}
}

func TestAParticleMayStartOrRestAtTheOrigin(t *testing.T) {
	starting := circling(1, func(int, []string) {})
	resting := circling(4, func(_ int, cells []string) { cells[3], cells[4] = "0", "0" })
	for _, table := range []string{starting, resting} {
		if seen := read(t, table).Positions(); seen != 80 {
			t.Errorf("%d positions are seen", seen)
		}
	}
}

func TestATrackThatNeverLeavesTheCornerOfAnImageWasNeverSeen(t *testing.T) {
	for rows, want := range map[string]int{
		"0,5,5,7,7,0,0\n1,5,6,7,8,0,0\n": 2, "0,5,5,7,7,-1,-1\n1,5,6,7,8,-1,-1\n": 2, "0,5,5,7,-7,0,0\n1,5,6,7,-8,0,0\n": 3,
	} {
		if n := read(t, "t,x1,y1,x2,y2,x3,y3\n"+rows).System.Len(); n != want {
			t.Errorf("%q has %d particles, want %d", rows, n, want)
		}
	}
}

func TestUnlikelyPointsAreLost(t *testing.T) {
	r := read(t, "scorer,n,n,n,n,n,n\nbodyparts,a,a,a,b,b,b\ncoords,x,y,likelihood,x,y,likelihood\n"+
		"0,1,1,0.59,2,2,0.61\n1,1,2,0.9,2,3,0.9\n")
	if !slices.Equal(r.Frames[0].Present, []int32{1}) || len(r.Frames[1].Present) != 2 {
		t.Errorf("the frames are %+v", r.Frames)
	}
}

func TestTrackersOwnHeadersGiveTheirParticles(t *testing.T) {
	for table, want := range map[string][]string{
		`"Video: Time (s)","Video: X (m)","Video: Y (m)","Video: X 2 (m)","Video: Y 2 (m)"` + "\n0,1,2,3,4\n": {"0", "2"},
		"track,frame_idx,instance.score,A.x,A.y,A.score,B.x,B.y,B.score\n,0,1,1,2,1,3,4,1\n":                  {"A", "B"},
		"track,frame_idx,A.x,A.y,B.x,B.y\nm,0,1,2,3,4\nf,0,5,6,7,8\n":                                         {"f_A", "f_B", "m_A", "m_B"},
		"RATE\t50\nTYPES\tbob_X\tbob_Y\n\nbob_X\tbob_Y\t\n1\t2\n1\t3\n":                                       {"bob"},
		"t,id,x\n0,b\u00e9ta,1\n1,be\u0301ta,2\n":                                                             {"béta"},
		"t,id,x\n0,\"a\nb\",1\n0,c,2\n":                                                                       {"a\nb", "c"},
	} {
		if names := read(t, table).System.Names; !slices.Equal(names, want) {
			t.Errorf("%q has the particles %q", table, names)
		}
	}
}

func TestACoarseClockGivesEvenFrames(t *testing.T) {
	for _, perTick := range []float64{1.45, 3.7, 10} {
		rng, x, wide, long := rand.New(rand.NewPCG(1, 1)), 0.0, "t,x\n", "t,id,x\n"
		for k := range 300 {
			x += 1 + 0.1*rng.NormFloat64()
			time := math.Floor(float64(k)/perTick+0.45) / 100
			wide += fmt.Sprint(time, ",", x, "\n")
			long += fmt.Sprint(time, ",a,", x, "\n", time, ",b,", -x, "\n")
		}
		for _, table := range []string{wide, long} {
			r := read(t, table)
			testkit.Close(t, "frames and interval", []float64{float64(len(r.Frames)) / 300, r.Interval * perTick * 100}, []float64{1, 1}, 2e-3)
		}
	}
}

func TestSeveralParticlesWithNoNamesAreNoCoarseClock(t *testing.T) {
	table := "t,x\n"
	for k := range 60 {
		table += fmt.Sprint(k/3, ",", 10*float64(k%3)+0.01*float64(k), "\n")
	}
	_, err := Read(testkit.WriteFile(t, "a.csv", table), ReadOptions{})
	testkit.BadInput(t, err, "which particle")
}

func TestAMarkThatMaySeparateThousandsIsRefused(t *testing.T) {
	for _, table := range []string{"t,x\n0,998\n1,\"1,006\"\n", "t;x\n0;998\n1;1.006\n", "t,x\n0,\"1,050\"\n1,\"1,058\"\n"} {
		_, err := Read(testkit.WriteFile(t, "a.csv", table), ReadOptions{})
		testkit.BadInput(t, err, "thousands")
	}
	for _, table := range []string{"t;x\n0;998\n0,5;1,006\n", "t,x\n0,1.002\n1,1.006\n", "t,x\n0,2\n1,1.006\n"} {
		testkit.Close(t, table, read(t, table).Frames[1].Q[:1], []float64{1.006}, 0)
	}
}

func TestAKeyOfACommentIsMatchedWhole(t *testing.T) {
	for _, rest := range []string{`"wall time"=7`, `wall time=7`, `wall_time=7`, `comment="time=7"`, `cpu/time=7`, `S=0`} {
		f := read(t, "1\nProperties=species:S:1:pos:R:3:forces:R:3 Time=2 energy=-3 "+rest+"\nAr 0 0 0 1 1 1\n").Frames[0]
		if f.Time != 2 || f.Energy == nil || *f.Energy != -3 {
			t.Errorf("beside %s, the frame is %+v", rest, f)
		}
	}
	for _, keys := range []string{"free_energy=-3 energy=1", "TotEnergy=-3", "Potential_energy=-3 total_energy=1", "E=-3"} {
		f := read(t, "1\nProperties=species:S:1:pos:R:3:forces:R:3 "+keys+"\nAr 0 0 0 1 1 1\n").Frames[0]
		if f.Energy == nil || *f.Energy != -3 {
			t.Errorf("%s gives the frame %+v", keys, f)
		}
	}
}

func TestAFlatLayerKeepsAPeriodThatItsFileDeclares(t *testing.T) {
	for flags, want := range map[string]bool{`pbc="T T T"`: true, "": false} {
		if got := read(t, "2\nLattice=\"9 0 0 0 9 0 0 0 3\" "+flags+"\nAr 0 0 0\nAr 1 1 0\n").System.Box.Periodic[2]; got != want {
			t.Errorf("with %q, the third edge is periodic: %t", flags, got)
		}
	}
}

func TestCP2KsThreeFilesAreOneRecording(t *testing.T) {
	dir := t.TempDir()
	write := func(name string, x float64) string {
		content := ""
		for step := range 2 {
			content += fmt.Sprintf("2\n i = %d, time = %[1]d.000, E = -1.0\n Ar %g 0 0\n Ar 0 %[1]d 0\n", step, x)
		}
		path := filepath.Join(dir, name)
		testkit.Must(0, os.WriteFile(path, []byte(content), 0o600))
		return path
	}
	positions, forces := write("force-field-pos-1.xyz", 5), write("force-field-frc-1.xyz", 1)
	write("force-field-vel-1.xyz", 2)
	write("desktop.ini", 0)
	all := testkit.Must(Read(dir, ReadOptions{}))
	f := all[0].Frames[1]
	testkit.Close(t, "in Å, fs and eV", []float64{float64(len(all)), f.Q[0], f.Forces[0], f.V[0], *f.Energy}, []float64{1, 5, 51.42207, 2 * 21.87691, -27.21139}, 1e-6)

	_, err := Read(forces, ReadOptions{})
	testkit.BadInput(t, err, "file of positions")
	_, err = ReadAll([]string{positions, write("other.xyz", 1)}, ReadOptions{})
	testkit.BadInput(t, err, "same run")
}

func TestMLIPsConfigurationsAreRead(t *testing.T) {
	const cfg = "BEGIN_CFG\n Size\n 2\n Supercell\n 4 0 0\n 0 5 0\n 0 0 6\n AtomData: id type %s fx fy fz\n 1 0 0 0 0 0 0 -0.3\n" +
		" 2 1 %s 0 0 0.3\n Energy\n -6.1\n PlusStress: xx yy\n 0.1 0.1\n Feature by VASP\nEND_CFG\n\n"
	content := fmt.Sprintf(cfg, "cartes_x cartes_y cartes_z", "2 2.5 3") + fmt.Sprintf(cfg, "direct_x direct_y direct_z", "0.5 0.5 0.5")
	all := testkit.Must(Read(testkit.WriteFile(t, "train.cfg", content+"BEGIN_CFG\n Size\n"), ReadOptions{}))
	if len(all) != 2 || all[0].Warnings == nil {
		t.Fatalf("%d configurations, with the warnings %q", len(all), all[0].Warnings)
	}
	for _, r := range all {
		f := r.Frames[0]
		testkit.Close(t, "frame", append(f.Q[3:], f.Forces[5], *f.Energy, f.Box.Vectors[1][1]), []float64{2, 2.5, 3, 0.3, -6.1, 5}, 0)
		if !slices.Equal(r.System.Types, []string{"0", "1"}) {
			t.Errorf("the types are %q", r.System.Types)
		}
	}
}

func TestLoggerProsTableReadsTheSameHoweverItIsSaved(t *testing.T) {
	const header, first, second = "Run: Time (s),Run: X (px),Run: Y (px),Run: X 2 (px),Run: Y 2 (px)", "0,1,2,3,4", "0.5,2,3,4,5"
	for name, lines := range map[string][]string{
		"as it is":                 {header, first, second},
		"with Excel's separator":   {"sep=,", header, first, second},
		"with remarks":             {header + ",Remarks", first + ",ok", second + ",ok"},
		"with full-width brackets": {strings.NewReplacer("(", "（", ")", "）").Replace(header), first, second},
	} {
		r := read(t, strings.Join(lines, "\n")+"\n")
		if r.Interval != 0.5 || r.Units != "length=px time=s" || !slices.Equal(r.System.Names, []string{"0", "2"}) {
			t.Errorf("%s: the step is %g, the units are %q and the particles %q", name, r.Interval, r.Units, r.System.Names)
		}
	}
}
