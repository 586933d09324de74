package parse

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mclnn-go/mclnn/internal/sample"
)

// A clock with too few digits gives several frames the same time. Their rows then tell the order.

// fewestCoarse frames are needed to tell such a clock from a mistake.
const fewestCoarse = 10

// countCoarseFrames gives rows with no counter one, if their times are those of even frames, rounded to fewer digits than they need.
func (t *Table) countCoarseFrames(s *Series) {
	if slices.ContainsFunc(s.unordered, func(r unorderedRow) bool { return !math.IsNaN(r.Count) || math.IsNaN(r.Time) }) {
		return
	}
	stamps := groupRows(s.unordered, byTime)
	if repeats(stamps...) == 0 || !risesInEachTrack(s) {
		return
	}
	var counts, times, digits []float64 // of each frame, and the last digit of each time that repeats
	frameOf, depths := map[*unorderedRow]float64{}, map[int]bool{}
	for k, g := range stamps {
		depth, turn := 0, 0
		for i, r := range g {
			if turn++; i == 0 || r.particle != g[i-1].particle {
				turn = 0
			}
			frameOf[r], depth = float64(len(counts)+turn), max(depth, turn+1)
		}
		for range depth {
			counts, times = append(counts, float64(len(counts))), append(times, g[0].Time)
		}
		if 0 < k && k+1 < len(stamps) {
			depths[depth] = true
		}
		if depth > 1 && k > 0 {
			digits = append(digits, g[0].Time-stamps[k-1][0].Time)
		}
	}
	if len(digits) < 2 || len(counts) < fewestCoarse {
		return
	}
	lastDigit, equallyDeep := sample.Median(digits), len(depths) == 1
	if !areRounded(counts, times, lastDigit) || !looksLikeTracks(stamps, equallyDeep) {
		return
	}
	for r, frame := range frameOf {
		r.Count = frame
	}
	t.note("the times are too coarse to tell the frames apart, so the order of the rows does")
}

// risesInEachTrack reports whether no particle's time goes back, as it does where another run begins.
func risesInEachTrack(s *Series) bool {
	last := map[int32]float64{}
	for _, r := range s.unordered {
		if before, seen := last[r.particle]; seen && r.Time < before {
			return false
		}
		last[r.particle] = r.Time
	}
	return true
}

// areRounded reports whether times lie on a line against their counts, to a little over half their last digit.
func areRounded(counts, times []float64, digit float64) bool {
	origin, slope := stat.LinearRegression(counts, times, nil, false)
	for i, time := range times {
		if !(math.Abs(time-origin-slope*counts[i]) <= 0.65*digit) {
			return false
		}
	}
	return true
}

// looksLikeTracks reports whether the rows of one particle and time follow each other. They do not if
// they are copies. If every time has as many, they may be different particles, which the next time has nearer rows for.
func looksLikeTracks(stamps []group, evenlyFilled bool) bool {
	var toNextRow, toNextTime []float64
	for k, g := range stamps[:len(stamps)-1] {
		for i := 1; i < len(g); i++ {
			if g[i].particle != g[i-1].particle {
				continue
			}
			distanceTo := func(r *unorderedRow) float64 { return floats.Distance(r.q[:], g[i-1].q[:], 2) }
			nearest := slices.MinFunc(stamps[k+1], func(a, b *unorderedRow) int { return cmp.Compare(distanceTo(a), distanceTo(b)) })
			toNextRow, toNextTime = append(toNextRow, distanceTo(g[i])), append(toNextTime, distanceTo(nearest))
		}
	}
	step := sample.Median(toNextRow)
	return step > 0 && (!evenlyFilled || step <= sample.Median(toNextTime))
}
