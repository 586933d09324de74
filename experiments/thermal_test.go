package experiments

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// These tests make their data with plain loops of their own, which share nothing with the fit.

const softCutoff = 2.0

// soft is a screened repulsion, shifted to end at softCutoff.
func soft(r float64) float64 { return 120 * (math.Exp(-3*r) - math.Exp(-3*softCutoff)) }

// A fluid is particles in a periodic square or cube.
type fluid struct {
	force      func(r float64) float64
	dimensions int
	edge       float64
	q, v, mass []float64
	rng        *rand.Rand
}

func newFluid(force func(float64) float64, dimensions, side int, spacing float64) *fluid {
	f := &fluid{force: force, dimensions: dimensions, edge: spacing * float64(side), rng: rand.New(rand.NewPCG(7, 7))}
	for i := range int(math.Pow(float64(side), float64(dimensions))) {
		for axis, rest := 0, i; axis < dimensions; axis, rest = axis+1, rest/side {
			f.q = append(f.q, spacing*(float64(rest%side)+0.5+0.1*f.rng.NormFloat64()))
			f.v, f.mass = append(f.v, f.rng.NormFloat64()), append(f.mass, 1)
		}
	}
	return f
}

func (f *fluid) forces() []float64 {
	forces, n := make([]float64, len(f.q)), f.dimensions
	for i := 0; i < len(f.q); i += n {
		for j := 0; j < i; j += n {
			var d [3]float64
			r2 := 0.0
			for a := 0; a < n && r2 < softCutoff*softCutoff; a++ {
				d[a] = f.q[i+a] - f.q[j+a]
				d[a] -= f.edge * math.RoundToEven(d[a]/f.edge)
				r2 += d[a] * d[a]
			}
			if r2 >= softCutoff*softCutoff {
				continue
			}
			r := math.Sqrt(r2)
			for a, pull := 0, f.force(r)/r; a < n; a++ {
				forces[i+a] += pull * d[a]
				forces[j+a] -= pull * d[a]
			}
		}
	}
	return forces
}

// brownian is the step of Euler and Maruyama.
func (f *fluid) brownian(diffusion, dt float64) {
	for i, force := range f.forces() {
		f.q[i] += diffusion*force*dt + math.Sqrt(2*diffusion*dt)*f.rng.NormFloat64()
	}
}

// leapfrog changes each velocity by bath, in the middle of the drift.
func (f *fluid) leapfrog(dt float64, bath func(i int) float64) {
	for i, force := range f.forces() {
		f.v[i] += dt * force / f.mass[i]
		f.q[i] += dt / 2 * f.v[i]
		f.v[i] = bath(i)
		f.q[i] += dt / 2 * f.v[i]
	}
}

func (f *fluid) langevin(friction, kT, dt float64) {
	kept := math.Exp(-friction * dt)
	f.leapfrog(dt, func(i int) float64 {
		return kept*f.v[i] + math.Sqrt((1-kept*kept)*kT/f.mass[i])*f.rng.NormFloat64()
	})
}

// A camera films a fluid, with a step function that it calls stride times between frames.
type camera struct {
	frames, stride int
	interval       float64
	// view, if positive, is the edge of the square that it sees. noise is its error of position.
	view, noise float64
}

// film writes extended XYZ, or a table if the camera sees only a part. A particle of mass 2 is of type B.
func (c camera) film(t *testing.T, f *fluid, step func(dt float64)) []string {
	var out strings.Builder
	if c.view > 0 {
		out.WriteString("time,particle," + "x,y,z"[:2*f.dimensions-1] + "\n")
	}
	for frame := -c.frames / 5; frame < c.frames; frame++ {
		for range c.stride {
			step(c.interval / float64(c.stride))
		}
		if frame < 0 {
			continue
		}
		time, n := c.interval*float64(frame), len(f.q)/f.dimensions
		if c.view == 0 {
			fmt.Fprintf(&out, "%d\nLattice=\"%v 0 0 0 %[2]v 0 0 0 %[2]v\" Time=%g\n", n, f.edge, time)
		}
		for i := range n {
			var q [3]float64
			for a := range f.dimensions {
				x := f.q[i*f.dimensions+a] + c.noise*f.rng.NormFloat64()
				q[a] = x - f.edge*math.Floor(x/f.edge)
			}
			if c.view == 0 {
				fmt.Fprintf(&out, "%c %.9f %.9f %.9f\n", 'P'+int(f.mass[i*f.dimensions]), q[0], q[1], q[2])
			} else if slices.Max(q[:]) < c.view {
				fmt.Fprintf(&out, "%g,%d,%s\n", time, i, strings.ReplaceAll(strings.Trim(fmt.Sprintf("%.5f", q[:f.dimensions]), "[]"), " ", ","))
			}
		}
	}
	return []string{testkit.WriteFile(t, "film", out.String())}
}

// checkBand wants the error to be what the band says, to a factor that chance allows.
func checkBand(t *testing.T, m *model.Model, want func(float64) float64, most float64) {
	t.Helper()
	relative, standard := forceError(m, want), testkit.Must(m.ForceUncertainty())
	t.Logf("force error %.2g, standard error %.2g, bath %+v", relative, standard, m.Training.Thermal)
	atMost(t, "force error", relative, most)
	atMost(t, "force error, in standard errors", relative/standard, 2.5)
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	testkit.Close(t, what, []float64{got}, []float64{want}, tolerance)
}

func suggests(t *testing.T, r *Result, flags ...string) {
	t.Helper()
	if v := metricsOf(r).Verdict; !slices.Equal(v.Suggestions, flags) {
		t.Errorf("want the suggestions %q: %s", flags, v.Text)
	}
}

func TestColloidsInAnOpenView(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	for name, noise := range map[string]float64{"sharp": 0, "with errors of position": 0.025} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFluid(soft, 2, 10, 1.2)
			files := camera{frames: 900, stride: 4, interval: 0.01, view: 10, noise: noise}.film(t, f, func(dt float64) { f.brownian(0.3, dt) })
			r := fitFiles(t, files, "data.motion=brownian", "mclnn.cutoff=2")
			m := metricsOf(r)
			checkBand(t, r.Model, soft, 0.2) // the standard error is about 0.12
			near(t, "D", m.Thermal.Diffusion, 0.3, 0.04)
			atMost(t, "error of the localisation error", math.Abs(m.Thermal.LocalisationError-noise), 0.004)
			atMost(t, "difference in g(r)", m.PairCorrelation.Difference, 0.08)
			if *m.Verdict.Chance > 1e-9 || m.Verdict.Misfit > 0 || !strings.Contains(testkit.ReadFile(t, r.Report), "g(r)") {
				t.Error(m.Verdict.Text)
			}
		})
	}
}

func TestFreeRandomWalksHaveNoForce(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	f := newFluid(func(float64) float64 { return 0 }, 3, 4, 1.5)
	files := camera{frames: 200, stride: 1, interval: 0.01}.film(t, f, func(dt float64) { f.brownian(0.3, dt) })
	r := fitFiles(t, files, "data.motion=brownian", "mclnn.cutoff=2")
	m := metricsOf(r)
	near(t, "D", m.Thermal.Diffusion, 0.3, 0.03)
	if m.Verdict.Grade != fit.None || *m.Verdict.Chance < 0.01 || m.Formulas != nil {
		t.Error(m.Verdict.Text)
	}
	table := filepath.Join(t.TempDir(), "law.csv")
	testkit.Must(r.Model.Export(table, model.ExportOptions{Format: "csv", Band: true}))
	var narrowest = math.Inf(1)
	for _, row := range strings.Fields(testkit.ReadFile(t, table))[1:] {
		var distance, energy, force, low, high float64
		testkit.Must(fmt.Sscanf(row, "%g,%g,%g,%g,%g", &distance, &energy, &force, &low, &high))
		if narrowest = min(narrowest, high); force != 0 || !(low < 0 && high > 0) {
			t.Fatalf("the row %s", row)
		}
	}
	atMost(t, "the band at its narrowest", narrowest, 1)
	for _, curve := range testkit.Must(r.Model.Plots(nil, nil))[0].Curves {
		typical := slices.Sorted(slices.Values(curve.High))[len(curve.High)/2]
		atMost(t, curve.Title+": the axis over the band, which must be visible", curve.YRange[1]/typical, 100)
	}
	suggests(t, fitFiles(t, files, "mclnn.cutoff=2", "data.trajectories=4"), "--motion brownian")
}

func TestLangevinMotionGivesTheLawTheFrictionAndTheTemperature(t *testing.T) {
	t.Parallel()
	f := newFluid(soft, 2, 7, 1.2)
	for i := range len(f.mass) / 4 * 2 {
		f.mass[i] = 2
	}
	files := camera{frames: 1000, stride: 5, interval: 0.05}.film(t, f, func(dt float64) { f.langevin(5, 0.8, dt) })
	set := []string{"mclnn.cutoff=2", "mclnn.types=false", "data.masses={Q=1, R=2}"}
	r := fitFiles(t, files, append(set, "data.motion=langevin")...)
	checkBand(t, r.Model, soft, 0.1) // the standard error is about 0.05
	near(t, "friction", metricsOf(r).Thermal.Friction, 5, 0.04)
	near(t, "temperature", metricsOf(r).Thermal.Temperature, 0.8, 0.03)
	suggests(t, r)
	suggests(t, fitFiles(t, files, append(set, "data.trajectories=8")...), "--motion langevin")

	start := testkit.Must(ReadStart(r.Model, files[0], data.ReadOptions{}))
	energy := 0.0
	testkit.Must(r.Model.Simulate(context.Background(), start.System, start.State, model.SimulateOptions{Frames: 400},
		func(_ float64, s data.State) error {
			for i, v := range s.V {
				energy += start.System.Masses[i/3] * v * v / float64(400*len(f.q))
			}
			return nil
		}))
	near(t, "temperature of a simulation", energy, 0.8, 0.06)
}

func TestAThermostatAndABarostatDoNotDisturbTheLaw(t *testing.T) {
	testkit.Long(t)
	t.Parallel()
	for name, swing := range map[string]float64{"fixed box": 0, "changing box": 0.1} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f, time := newFluid(soft, 3, 4, 1.2), 0.0
			for i := range len(f.mass) / 6 * 3 {
				f.mass[i] = 2
			}
			files := camera{frames: 60, stride: 4, interval: 0.04}.film(t, f, func(dt float64) {
				time += dt
				growth, drag := math.Exp(swing*math.Sin(5*time)*dt), math.Exp(math.Cos(7*time)*dt)
				f.leapfrog(dt, func(i int) float64 { return drag * f.v[i] })
				floats.Scale(growth, f.q)
				f.edge *= growth
			})
			set := []string{"mclnn.cutoff=2", "mclnn.types=false", "mclnn.learn_masses=true", "data.masses={Q=1}"}
			r := fitFiles(t, files, append(set, "data.motion=thermostat")...)
			checkBand(t, r.Model, soft, 3e-3)
			near(t, "mass", *metricsOf(r).Masses["R"].Value, 2, 3e-3)
			set = []string{"mclnn.cutoff=2", "mclnn.types=false", "data.masses={Q=1, R=2}"}
			if swing == 0 {
				suggests(t, fitFiles(t, files, set...), "--motion thermostat")
				return
			}
			_, err := Fit(context.Background(), files, Options{Out: t.TempDir(), Set: set})
			testkit.BadInput(t, err, "box changes", "--motion thermostat")
		})
	}
}

// forceFile writes frames with their forces times unit. An interval of 0 makes them unrelated.
func forceFile(t *testing.T, law func(float64) float64, interval, unit float64) []string {
	var out strings.Builder
	f := newFluid(law, 3, 4, 1.2)
	for frame := range 12 {
		stamp := fmt.Sprint("Time=", interval*float64(frame))
		if interval == 0 {
			f, stamp = newFluid(law, 3, 4+frame%2, 1.1+0.02*float64(frame)), ""
		}
		fmt.Fprintf(&out, "%d\nLattice=\"%v 0 0 0 %[2]v 0 0 0 %[2]v\" Properties=species:S:1:pos:R:3:forces:R:3:mass:R:1 %s\n",
			len(f.q)/3, f.edge, stamp)
		for i, forces := 0, f.forces(); i < len(f.q); i += 3 {
			floats.Scale(unit, forces[i:i+3])
			fmt.Fprintln(&out, "Q", strings.Trim(fmt.Sprint(slices.Concat(f.q[i:i+3], forces[i:i+3])), "[]"), 1)
		}
		f.leapfrog(0.02, func(i int) float64 { return f.v[i] })
	}
	return []string{testkit.WriteFile(t, "forces.xyz", out.String())}
}

func TestForcesOfUnrelatedFramesGiveTheLaw(t *testing.T) {
	t.Parallel()
	files := forceFile(t, soft, 0, 1)
	r := fitFiles(t, files, "data.forces=true", "mclnn.cutoff=2")
	atMost(t, "force error", forceError(r.Model, soft), 1e-4)
	if r.Model.Design.ForceJumps {
		t.Error("a force that ends smoothly is taken to jump")
	}
	_, err := Fit(context.Background(), files, Options{Out: t.TempDir()})
	testkit.BadInput(t, err, "--forces")
	start := testkit.Must(ReadStart(r.Model, files[0], data.ReadOptions{}))
	_, err = r.Model.Simulate(context.Background(), start.System, start.State, model.SimulateOptions{Frames: 2}, nil)
	testkit.BadInput(t, err, "fitted to forces", "--dt")
	_, err = Fit(context.Background(), newScene(quartic).file(t), Options{Out: t.TempDir(), Set: []string{"data.forces=true"}})
	testkit.BadInput(t, err, "tracks.csv", "no frame has forces", "fx fy fz")
}

func TestAForceThatJumpsAtTheCutoffIsFoundDespiteAWildValue(t *testing.T) {
	t.Parallel()
	jumping := func(r float64) float64 { return soft(r) + 0.05 } // 7% of the force at 0.8 of the cutoff
	lines := strings.Split(testkit.ReadFile(t, forceFile(t, jumping, 0, 1)[0]), "\n")
	fields := strings.Fields(lines[70]) // in the second frame
	fields[4] = "5000"
	lines[70] = strings.Join(fields, " ")
	r := fitFiles(t, []string{testkit.WriteFile(t, "wild.xyz", strings.Join(lines, "\n"))}, "data.forces=true", "mclnn.cutoff=2")
	atMost(t, "force error", forceError(r.Model, jumping), 1e-4)
	if warnings := fmt.Sprint(metricsOf(r).Data.Warnings); !r.Model.Design.ForceJumps || !strings.Contains(warnings, "1 in all, first frame 1") {
		t.Errorf("the force jumps: %t. The warnings: %s", r.Model.Design.ForceJumps, warnings)
	}
}

func TestForcesInAUnitOfTheirOwnAreNotMixedWithTheMotion(t *testing.T) {
	t.Parallel()
	files := forceFile(t, soft, 0.02, 50)
	r := fitFiles(t, files, "data.forces=true", "mclnn.cutoff=2")
	atMost(t, "force error", forceError(r.Model, func(r float64) float64 { return 50 * soft(r) }), 1e-4)
	if notes := fmt.Sprint(metricsOf(r).Data.Notes); !strings.Contains(notes, "times mass × acceleration") {
		t.Errorf("the notes are %q", notes)
	}
	start := testkit.Must(ReadStart(r.Model, files[0], data.ReadOptions{}))
	var last data.State
	testkit.Must(r.Model.Simulate(context.Background(), start.System, start.State, model.SimulateOptions{Frames: 12},
		func(_ float64, s data.State) error {
			last = s
			return nil
		}))
	want := testkit.Must(data.Read(files[0], data.ReadOptions{}))[0].Frames[11].Q
	atMost(t, "distance from the data", floats.Distance(last.Q, want, math.Inf(1)), 0.005)

	_, err := Fit(context.Background(), files, Options{Out: t.TempDir(), Set: []string{"data.forces=true", "data.units=real"}})
	testkit.BadInput(t, err, "in real units the forces would be", "--units")
	_, err = ReadStart(r.Model, files[0], data.ReadOptions{Units: "metal"})
	testkit.BadInput(t, err, "fit it again with --units metal")
}

func lennardJones(r float64) float64 { return 24 * (2*math.Pow(r, -12) - math.Pow(r, -6)) / r }

func TestPublicThermalMotion(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	run := func(name string, set ...string) *Result {
		return fitFiles(t, []string{testkit.PublicFile(t, name)}, set...)
	}
	for name, most := range map[string]float64{"nvt": 5e-3, "npt": 5e-3} {
		r := run("md/"+name+".lammpstrj.gz", "mclnn.cutoff=2.5", "data.interval=0.025", "data.motion=thermostat")
		checkBand(t, r.Model, lennardJones, most)
	}
	checkBand(t, run("md/forces.lammpstrj.gz", "mclnn.cutoff=2.5", "data.forces=true").Model, lennardJones, 2e-3)
	atMost(t, "argon", metricsOf(run("md/argon_dft.xyz.gz", "data.forces=true")).Verdict.Unexplained, 0.03)
	for _, motion := range []string{"newtonian", "thermostat"} { // its frames are too far apart
		if v := metricsOf(run("md/argon_dft.xyz.gz", "data.motion="+motion)).Verdict; !slices.Equal(v.Suggestions, []string{"--forces"}) {
			t.Error(v.Text)
		}
	}
	silicon := run("md/silicon_forces.lammpstrj.gz", "data.forces=true", "mclnn.cutoff=3.77", "mclnn.three_body=true",
		"data.trajectories=3", "mclnn.hidden=[5, 5]")
	atMost(t, "silicon", metricsOf(silicon).Verdict.Unexplained, 0.02)

	r := run("md/langevin.lammpstrj.gz", "mclnn.cutoff=2.5", "data.interval=0.025", "data.motion=langevin")
	checkBand(t, r.Model, lennardJones, 0.025)
	near(t, "friction", metricsOf(r).Thermal.Friction, 1, 0.2)
	near(t, "temperature", metricsOf(r).Thermal.Temperature, 1.2, 0.05)

	morse := func(r float64) float64 { return 12 * (math.Exp(-6*(r-1)) - math.Exp(-3*(r-1))) }
	r = run("lab/colloids.csv.gz", "mclnn.cutoff=2.5", "data.interval=0.001", "data.motion=brownian")
	checkBand(t, r.Model, func(r float64) float64 { return morse(r) - morse(2.5) }, 0.1)
	near(t, "D", metricsOf(r).Thermal.Diffusion, 1, 0.03)
	atMost(t, "difference in g(r)", metricsOf(r).PairCorrelation.Difference, 0.1)
}
