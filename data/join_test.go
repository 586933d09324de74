package data

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// oscillation is a table of two particles on springs of their own, with the angular frequency 2.
func oscillation(header string, length, time, force float64) string {
	table := header + "\n"
	for k := range 30 {
		for i := range 2 {
			x := math.Sin(0.1*float64(k) + float64(i))
			table += fmt.Sprint(0.05*float64(k)*time, ",", i, ",", (x+3*float64(i))*length, ",", -4*x*force, "\n")
		}
	}
	return table
}

func TestFilesAreConvertedToTheUnitsOfTheFirstHoweverThoseAreSpelled(t *testing.T) {
	first := read(t, oscillation("t (s),id,x (m),w", 1, 1, 0))
	for _, header := range []string{
		"t (ms),id,x (mm),w", "Time [msec],id,X [millimeters],w", "t/ms,id,x/mm,w", "time_ms,id,x_mm,w", "t,id,x,w\n(ms),,(mm),",
	} {
		joined := testkit.Must(Join(Facts{}, first, read(t, oscillation(header, 1000, 1000, 0))))
		got, want := joined[1].Frames[7], first.Frames[7]
		testkit.Close(t, header, append(got.Q, got.Time, joined[1].Interval), append(want.Q, want.Time, 0.05), 1e-12)
	}
	_, err := Join(Facts{}, first, read(t, oscillation("t (s),id,x (px),w", 1, 1, 0)))
	testkit.BadInput(t, err, "px", "cannot be converted")
	_, err = Join(Facts{}, first, read(t, oscillation("t (s),id,x (mm),w", 1, 1, 0)), read(t, oscillation("t,id,x,w", 1, 1, 0)))
	testkit.BadInput(t, err, "names no unit of length")
}

func TestSystemsOfLAMMPSConvertAndTheGivenRecordingStays(t *testing.T) {
	r := read(t, "1\nProperties=species:S:1:pos:R:3:velo:R:3:forces:R:3 units=real energy=23.060548\nAr 1 0 0 1 0 0 23.060548 0 0\n")
	f := testkit.Must(Join(Facts{Units: Known[Units]("metal", true)}, r))[0].Frames[0]
	testkit.Close(t, "in metal units", []float64{f.Q[0], f.V[0] / 1000, f.Forces[0], *f.Energy}, []float64{1, 1, 1, 1}, 1e-6)
	if r.Units != "real" || r.Frames[0].V[0] != 1 {
		t.Errorf("the recording has changed: %+v", r)
	}
}

func TestVelocitiesInAUnitOfTheirOwnAreConverted(t *testing.T) {
	r := read(t, "t (s),id,x (m),vx (mm/s)\n0,1,0,500\n")
	testkit.Close(t, "velocity", r.Frames[0].V[:1], []float64{0.5}, 1e-12)
}

func TestOneGivenIntervalIsRefusedForFilesOfDifferentSpacing(t *testing.T) {
	counted := func(steps int) string {
		return testkit.WriteFile(t, "a.csv", fmt.Sprintf("step,id,x\n0,1,0\n0,2,1\n%d,1,1\n%[1]d,2,3\n", steps))
	}
	join := func(paths ...string) error {
		_, err := Join(Facts{}, testkit.Must(ReadAll(paths, ReadOptions{Interval: 40}))...)
		return err
	}
	testkit.Must(0, join(counted(10), counted(10)))
	testkit.BadInput(t, join(counted(10), counted(8)), "10 steps apart", "8 steps apart")
}

func TestForcesAndMotionMeasureWhatTheFileLacks(t *testing.T) {
	const argon = 39.948
	inEV := argon * Units("metal").EnergyFactor()
	measure := func(content string, o ReadOptions) Facts {
		return testkit.Must(Join(Facts{}, testkit.Must(Read(testkit.WriteFile(t, "a.csv", content), o))...))[0].Facts()
	}
	masses := map[string]float64{"0": argon, "1": argon}

	f := measure(oscillation("t,id,x,fx", 1, 1, inEV), ReadOptions{Units: "metal"})
	if testkit.Close(t, "mass", []float64{f.Masses.Value[0].Mass}, []float64{argon}, 1e-4); f.Masses.Origin != Measured || f.Relative {
		t.Errorf("the masses are %+v", f)
	}
	if f = measure(oscillation("t,id,x,fx", 1, 1, inEV), ReadOptions{}); !f.Relative {
		t.Errorf("with no units, the masses are %+v", f)
	}
	if f = measure(oscillation("t,id,x,fx", 1, 1000, inEV), ReadOptions{Masses: masses}); f.Units.Value != "length=angstrom time=fs mass=Da energy=eV" {
		t.Errorf("the units are %+v", f.Units)
	}
	f = measure(oscillation("t,id,x,fx", 1, 1000, inEV), ReadOptions{Masses: masses, Units: "metal"})
	testkit.Close(t, "times in fs beside metal units", []float64{f.Interval.Value}, []float64{0.05}, 1e-9)
}

func TestMassesAreBorrowedRescaledOrRefused(t *testing.T) {
	model := Facts{Of: "the model", Masses: Known([]Species{{"A", 1}, {"B", 2}}, true)}
	r := testkit.Must(Join(model, read(t, "t,id,x,type\n0,1,0,B\n0,2,1,A\n")))[0]
	if !slices.Equal(r.System.Masses, []float64{2, 1}) || !r.HasMasses {
		t.Errorf("the borrowed masses are %+v", r.Facts())
	}
	model.Relative = true
	r = testkit.Must(Join(model, read(t, "t,id,x,type,mass\n0,1,0,B,80\n0,2,1,A,40\n")))[0]
	if !slices.Equal(r.System.Masses, []float64{2, 1}) || r.MassScale != 40 {
		t.Errorf("the rescaled masses are %v, times %g", r.System.Masses, r.MassScale)
	}
	_, err := Join(model, read(t, "t,id,x,type,mass\n0,1,0,B,80\n0,2,1,A,42\n"))
	testkit.BadInput(t, err, "fitted with no masses")
}

func TestAModelOfOneTypeRefusesAnother(t *testing.T) {
	model := Facts{Of: "the model", Types: Known([]string{"Ar"}, true)}
	testkit.Must(Join(model, read(t, "t,id,x,type\n0,1,0,1\n0,2,1,1\n")))
	for _, types := range [][2]string{{"Kr", "Kr"}, {"Ar", "Kr"}} {
		_, err := Join(model, read(t, fmt.Sprintf("t,id,x,type\n0,1,0,%s\n0,2,1,%s\n", types[0], types[1])))
		testkit.BadInput(t, err, "Kr:Kr")
	}
}

func TestWhateverIsWrittenReadsBackWhole(t *testing.T) {
	labels := []string{"Ar", "big bead", "big_bead", "#1", "50%", `say "so"`, "a,b", "two\nlines", "=1+1", "é"}
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 1))
		pick := func() []string {
			order := rng.Perm(len(labels))
			return slices.Sorted(slices.Values([]string{labels[order[0]], labels[order[1]]}))
		}
		system := &System{Masses: []float64{1.5, 2}, Types: pick(), Names: pick()}
		if rng.IntN(2) == 0 {
			system.Box = Box{[3][3]float64{{9}, {1, 8}, {0, 0, 7}}, [3]bool{true, true, true}}
		}
		units := []Units{"", "real", "length=mm time=s"}[rng.IntN(3)]
		state := State{Q: []float64{1, 2, rng.Float64(), 4, 5, 6}, V: []float64{rng.Float64(), 1, 1, 2, 2, 2}}
		for _, name := range []string{"a.csv", "a.xyz", "a.npz"} {
			path := filepath.Join(t.TempDir(), name)
			testkit.Must(0, WriteInUnits(path, units, system, 1, func(emit Emit) error { return emit(0, state) }))
			r, err := Read(path, ReadOptions{})
			if err != nil || !reflect.DeepEqual(r[0].System, system) || r[0].Units != units || !reflect.DeepEqual(r[0].Frames[0].State, state) {
				t.Fatalf("seed %d: %v, from\n%s", seed, err, strings.ToValidUTF8(testkit.ReadFile(t, path), ""))
			}
		}
	}
}

func TestARecordingReadsBackFromItsTable(t *testing.T) {
	const frame = "2\nLattice=\"%d 0 0 0 9 0 0 0 9\" Properties=species:S:1:pos:R:3:forces:R:3 units=metal energy=-%[1]d\nAr 0 1 2 3 4 5\nKr %[1]d 2 3 -3 -4 -5\n"
	r := read(t, fmt.Sprintf(frame, 8)+fmt.Sprintf(frame, 9))
	back := read(t, asCSV(r))
	if !reflect.DeepEqual(back.Frames, r.Frames) || !reflect.DeepEqual(back.System, r.System) || back.Units != "metal" || back.Interval != 0 {
		t.Errorf("%s reads back as %+v", asCSV(r), back)
	}
}

func TestForcesAreConvertedByTheUnitOfTheirColumn(t *testing.T) {
	first := read(t, oscillation("t (s),id,x (m),fx (N)", 1, 1, 1))
	const electronVoltsPerAngstrom = 1e-10 / 1.602176634e-19
	for header, factors := range map[string][2]float64{
		"x (mm),fx (N)": {1e3, 1}, "x (m),fx [mN]": {1, 1e3}, "x (cm),fx (dyn)": {100, 1e5}, "x (nm),fx (eV/Å)": {1e9, electronVoltsPerAngstrom},
	} {
		joined := testkit.Must(Join(Facts{}, first, read(t, oscillation("t (s),id,"+header, factors[0], 1, factors[1]))))
		testkit.Close(t, header, joined[1].Frames[7].Forces, first.Frames[7].Forces, 1e-12)
	}
	_, err := Read(testkit.WriteFile(t, "a.csv", "t,id,x (m),fx (N),energy (eV)\n0,1,0,1,1\n"), ReadOptions{})
	testkit.BadInput(t, err, "the energy is in eV, and force × length in J")
}

func TestAFileWithNoUnitIsRefusedIfItsDistancesBelieTheOthers(t *testing.T) {
	named := read(t, "t,id,x (m)\n0,1,0\n0,2,1\n")
	model := Facts{Units: Known[Units]("length=m", true), Distances: []float64{1}}
	for distance, isRefused := range map[float64]bool{0.19: true, 0.21: false, 4.9: false, 5.1: true} {
		unnamed := read(t, fmt.Sprintf("t,id,x\n0,1,0\n0,2,%g\n", distance))
		_, besideFile := Join(Facts{}, named, unnamed)
		_, besideModel := Join(model, unnamed)
		if (besideFile != nil) != isRefused || (besideModel != nil) != isRefused {
			t.Errorf("particles %g apart give %v and %v", distance, besideFile, besideModel)
		}
	}
}

func TestTimesThatGoWithASEsMomentaAreInItsUnit(t *testing.T) {
	file := ""
	for k := range 5 {
		file += fmt.Sprintf("2\nProperties=species:S:1:pos:R:3:momenta:R:3 time=%d\nAr %[1]d 0 0 39.948 0 0\nAr 0 4 0 0 0 0\n", k)
	}
	r := testkit.Must(Join(Facts{Units: Known[Units]("real", true)}, read(t, file)))[0]
	testkit.Close(t, "interval and velocity", []float64{r.Interval, r.Frames[0].V[0]}, []float64{10.1805, 1 / 10.1805}, 1e-4)
}

func TestGivenMassesAndIntervalsMeetFilesInOtherUnits(t *testing.T) {
	join := func(options ReadOptions, a, b string) ([]*Recording, error) {
		paths := []string{testkit.WriteFile(t, "a.csv", a), testkit.WriteFile(t, "b.csv", b)}
		return Join(Facts{}, testkit.Must(ReadAll(paths, options))...)
	}
	const rows = "0,p,0,1\n0,q,1,1\n50,p,1,1\n50,q,2,1\n"
	_, err := join(ReadOptions{Masses: map[string]float64{"p": 2}}, "t,id,x,mass (kg)\n"+rows, "t,id,x,mass (g)\n"+rows)
	testkit.BadInput(t, err, "--masses cannot be in both")
	if r := testkit.Must(join(ReadOptions{Interval: 0.05}, "t (ms),id,x,w\n"+rows, "frame,id,x,w\n"+rows))[1]; r.Units != "time=s" {
		t.Errorf("frames 50 ms apart with an interval of 0.05 give the units %q", r.Units)
	}
}
