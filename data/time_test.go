package data

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func times(r *Recording) (all []float64) {
	for _, f := range r.Frames {
		all = append(all, f.Time-r.Frames[0].Time)
	}
	return all
}

func TestInexactStampsOfEvenFrames(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	noise := make([]float64, 100)
	for i := range noise {
		noise[i] = rng.NormFloat64()
	}
	dropping := func(k int) float64 { return float64(k + k/40) }
	for name, c := range map[string]struct {
		columns string
		stamp   func(k int) string
		frame   func(k int) float64
		spacing float64
	}{
		"three decimals":       {"time", func(k int) string { return fmt.Sprintf("%.3f", dropping(k)/30) }, dropping, 1.0 / 30},
		"two decimals":         {"time", func(k int) string { return fmt.Sprintf("%.2f", dropping(k)/30) }, dropping, 1.0 / 30},
		"whole milliseconds":   {"time", func(k int) string { return fmt.Sprintf("%.0f", dropping(k)/0.03) }, dropping, 1 / 0.03},
		"four digits":          {"time", func(k int) string { return fmt.Sprintf("%.3E", 9+float64(k)/29.97) }, identity, 1 / 29.97},
		"a slow beat":          {"time", func(k int) string { return fmt.Sprintf("%.2f", float64(k)*0.1003) }, identity, 0.1003},
		"single precision":     {"time", func(k int) string { return fmt.Sprint(float64(float32(100 + 0.002*float64(k)))) }, identity, 0.002},
		"as coarse as a frame": {"time", func(k int) string { return fmt.Sprintf("%.1f", 0.125*float64(k)) }, identity, 0.125},
		"every fifth missing":  {"time", func(k int) string { return fmt.Sprintf("%.1f", 0.1*float64(k+k/4)) }, func(k int) float64 { return float64(k + k/4) }, 0.1},
		"jitter":               {"time", func(k int) string { return fmt.Sprint(dropping(k) + 0.05*noise[k]) }, dropping, 1},
		"jitter and a counter": {"frame,time", func(k int) string { return fmt.Sprint(k, ",", float64(k)+0.4*noise[k]) }, identity, 1},
		"coarser than a frame": {"frame,time", func(k int) string { return fmt.Sprint(k, ",", (k+1)/3) }, identity, 1.0 / 3},
	} {
		t.Run(name, func(t *testing.T) {
			r := read(t, table(100, c.columns, c.stamp, c.frame))
			var want []float64
			for k := range 100 {
				want = append(want, c.frame(k)*c.spacing)
			}
			testkit.Close(t, "times", times(r), want, 3e-3)
			testkit.Close(t, "spacing", []float64{testkit.Must(r.Interval, r.Check())}, []float64{c.spacing}, 3e-3)
		})
	}
}

func TestUnevenTimesStayAsTheyAre(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var random, shaky, drifting, alternating []float64
	for k, sum := 0, 0.0; k < 100; k++ {
		random, sum = append(random, sum), sum+0.3+1.4*rng.Float64()
		shaky = append(shaky, float64(k)+0.02*rng.NormFloat64())
		drifting = append(drifting, float64(k)+0.2*math.Sin(float64(k)/15))
		alternating = append(alternating, float64(5*k/2)/10) // as if 0.25 apart and rounded
	}
	for _, truth := range [][]float64{random, shaky, drifting, alternating} {
		time := func(k int) float64 { return truth[k] - truth[0] }
		r := read(t, table(100, "frame,time", func(k int) string { return fmt.Sprint(k, ",", time(k)) }, time))
		if got := times(r); got[50] != time(50) || got[99] != time(99) {
			t.Errorf("the times became %.3f…, from %.3f…", got[:4], truth[:4])
		}
		hasNote(t, r, "kept as they are")
	}
}

func TestCoarseTimesOfParticlesAtRestAreAmbiguous(t *testing.T) {
	content := table(100, "time", func(k int) string { return fmt.Sprintf("%.1f", 0.125*float64(k)) }, func(int) float64 { return 0 })
	testkit.BadInput(t, read(t, content).Check(), "ambiguous", "--dt")
	r := readAll(t, content, ReadOptions{Interval: 0.125})[0]
	testkit.Close(t, "the last time", []float64{testkit.Must(r.Frames[99].Time, r.Check())}, []float64{12.375}, 1e-12)
}

func TestCountersAndTimesInComments(t *testing.T) {
	for format, interval := range map[string]float64{
		" i = %[1]d, time = %[2]g, E = -1.0": 0.5, " i = %[1]d, time = 0.000, E = %[2]g": 0,
		"Atoms. Timestep: %[1]d0 Time: %[2]g": 0.5, "step=%[1]d time=%[2]gfs": 0.5, `step=%[1]d time="%[2]g ps"`: 0.5,
		"step %[1]d (t=%[2]g)": 0.5, "Step = %[1]d Time (fs) = %[2]g": 0.5, "frame=%[1]d time_ps=%[2]g": 0.5,
		"Generated t= %[2]g step= %[1]d": 0.5, "frame %[1]d | T=%[2]g": 0, "Time=3 timestep=0.5 note=%[1]d%[2]g": 0,
	} {
		content := xyzFrames(12, func(k int) string { return fmt.Sprintf(format, k, float64(k)/2) }, identity)
		r := read(t, content)
		holdsTheMotion(t, r, 12, 2, "0", "1", "2")
		if given := readAll(t, content, ReadOptions{Interval: 3})[0]; r.Interval != interval || given.Frames[11].Time != 33 {
			t.Errorf("%q: frames are %g apart, and with a given interval end at %g", format, r.Interval, given.Frames[11].Time)
		}
	}
}

func TestCountersThatChangeTheirSpacing(t *testing.T) {
	for _, steps := range [][]int{{7, 10, 20, 30, 40, 50, 60}, {0, 10, 20, 30, 50, 70, 90, 110}, {0, 10, 20, 30, 40, 45, 50, 60, 70, 80, 90, 100, 110}} {
		time := func(k int) float64 { return float64(steps[k]-steps[0]) / 10 }
		r := readAll(t, table(len(steps), "step", func(k int) string { return fmt.Sprint(steps[k]) }, time), ReadOptions{Interval: 1})[0]
		if last := len(steps) - 1; r.Interval != 1 || r.Frames[last].Time != time(last) {
			t.Errorf("steps %v have the times %v", steps, times(r))
		}
		hasNote(t, r, "count of 10")
	}
}

func TestRestartsAreDroppedAndAppendedRunsSplit(t *testing.T) {
	restarted := func(k int) int { return k - 3*min(k/15, 1) } // 12, 13 and 14 come twice
	appended := func(k int) float64 { return float64(k + 77*(k/15)) }
	write := map[string]func(step func(k int) int, time func(k int) float64) string{
		"CSV": func(step func(k int) int, time func(k int) float64) string {
			return table(30, "time", func(k int) string { return fmt.Sprint(step(k)) }, time)
		},
		"XYZ": func(step func(k int) int, time func(k int) float64) string {
			return xyzFrames(30, func(k int) string { return fmt.Sprint("step=", step(k)) }, time)
		},
		"plain XYZ": func(_ func(k int) int, time func(k int) float64) string {
			return xyzFrames(30, func(int) string { return "" }, time)
		},
	}
	for name, file := range write {
		t.Run(name, func(t *testing.T) {
			r := readAll(t, file(restarted, func(k int) float64 { return float64(restarted(k)) }), ReadOptions{})
			holdsTheMotion(t, r[0], 27, 2, "0", "1", "2")
			hasNote(t, r[0], "3 repeated frames")
			for _, step := range []func(k int) int{func(k int) int { return k % 15 }, func(k int) int { return k }} {
				runs := readAll(t, file(step, func(k int) float64 { return appended(k) / 4 }), ReadOptions{})
				if len(runs) != 2 || len(runs[0].Frames) != 15 || len(runs[1].Frames) != 15 {
					t.Fatalf("%d runs, the first of %d frames", len(runs), len(runs[0].Frames))
				}
				hasNote(t, runs[1], "another run begins")
			}
		})
	}
}

func TestDamageToOneTrackIsNoNewRun(t *testing.T) {
	rows := strings.SplitAfter(table(30, "time", func(k int) string { return fmt.Sprint(k) }, identity), "\n")
	wild, swapped := slices.Clone(rows), slices.Clone(rows)
	wild[31] = "10,0,9,9\n"
	for i := 31; i < len(rows); i++ {
		swapped[i] = strings.NewReplacer(",0,", ",2,", ",2,", ",0,").Replace(rows[i])
	}
	for _, damaged := range [][]string{wild, swapped} {
		if runs := readAll(t, strings.Join(damaged, ""), ReadOptions{}); len(runs) != 1 {
			t.Errorf("%d runs: %q", len(runs), runs[0].Notes)
		}
	}
}

func TestAMinimisationIsLeftOut(t *testing.T) {
	// The first eight frames close in on the start of the motion.
	time := func(k int) float64 { return max(float64(k-8), -math.Pow(0.2, float64(k))) }
	frame := func(k int, columns string, stamp bool) string {
		content := ""
		if stamp {
			content = fmt.Sprintf("ITEM: TIME\n%g\n", max(0, float64(k-7)))
		}
		return content + fmt.Sprintf(dumpHeader, k, "2", "ff ff ff\n0 9\n0 9\n0 9", columns) + strings.TrimSpace(lines(2, func(i int) string {
			return fmt.Sprint(i, at(time(k)+float64(min(k/8, 1)), i, 0), at(time(k)+float64(min(k/8, 1)), i, 1), max(0, k-7), 1)
		}))
	}
	for _, c := range []struct {
		columns string
		stamp   bool
	}{{"id x y vx vy", false}, {"id x y a b", true}, {"id x y a b", false}} {
		r := read(t, lines(30, func(k int) string { return frame(k, c.columns, c.stamp) }))
		if hasNote(t, r, "8 frames"); len(r.Frames) != 22 || (r.Interval == 1) != c.stamp {
			t.Errorf("%v: %d frames are left, %g apart", c, len(r.Frames), r.Interval)
		}
	}
	free := lines(30, func(k int) string {
		return fmt.Sprintf(dumpHeader+"1 %d 0 1 0", k, "1", "ff ff ff\n0 9\n0 9\n0 9", "id x y vx vy", k) + ""
	})
	if r := read(t, free); len(r.Frames) != 30 {
		t.Errorf("free flight is taken for a minimisation: %q", r.Notes)
	}
}

func TestAVibrationIsNoRestart(t *testing.T) {
	for _, rate := range []float64{0.1234, 0.31, 0.0777, math.Pi / 20.5} {
		runs := readAll(t, lines(300, func(k int) string {
			return fmt.Sprintf("2\n\nH 0 0 0\nH %.4f 0 0", 0.74+0.1*math.Cos(rate*float64(k)))
		}), ReadOptions{})
		if len(runs) != 1 || len(runs[0].Frames) != 300 {
			t.Errorf("at the rate %g there are %d runs: %q", rate, len(runs), runs[0].Notes)
		}
	}
}

func TestStaleVelocitiesAreNoMinimisation(t *testing.T) {
	r := read(t, lines(60, func(k int) string {
		return "2\nProperties=pos:R:2:velo:R:2\n" + strings.TrimSpace(lines(2, func(i int) string {
			return fmt.Sprint(at(float64(k), i, 0), at(float64(k), i, 1), speed(0, i, 0), speed(0, i, 1))
		}))
	}))
	holdsTheMotion(t, r, 60, 2, "0", "1")
}

func TestAppendedRunsThatShareNoTimeAreNotInterleaved(t *testing.T) {
	stamp := func(k int) string { return fmt.Sprint(float64(k%30) + float64(k/30)/4) }
	time := func(k int) float64 { return float64(k + 70*(k/30)) }
	comment := func(k int) string { return "Time=" + stamp(k) }
	for _, content := range []string{table(60, "time", stamp, time), xyzFrames(60, comment, time)} {
		runs := readAll(t, content, ReadOptions{})
		holdsTheMotion(t, runs[0], 30, 2, "0", "1", "2")
		hasNote(t, runs[0], "another run begins")
	}
}

func TestTimesThatDifferOnlyByArithmeticAreEqual(t *testing.T) {
	restarted := func(k int) float64 { return float64(k - 5*(k/20)) }
	stamp := func(k int) string { return fmt.Sprint([]float64{0.1 * restarted(k), restarted(k) / 10}[k/20]) }
	holdsTheMotion(t, read(t, table(35, "time", stamp, restarted)), 30, 2, "0", "1", "2")
	holdsTheMotion(t, read(t, "t,id,x\n"+lines(9, func(k int) string {
		time := float64(k)
		return fmt.Sprint(0.1*time, ",a,", at(time, 0, 0), "\n", time/10, ",b,", at(time, 1, 0))
	})), 9, 1, "a", "b")
}
