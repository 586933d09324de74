package dataset

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model/fit/internal/tracks"
)

// A source is a recording with its mended tracks.
type source struct {
	*data.Recording
	tracks []tracks.Track
	// firstTrack numbers the tracks across all sources.
	firstTrack int
	// frozen has the particles that never move. railed has the axes along which others never do, or never feel a force.
	frozen map[int32]bool
	railed map[int32][]int
	// stuck has, for Brownian motion, the first and last time at which a particle sticks to the slide.
	stuck map[int32][2]float64
	// For thermal motion, view is where particles are seen, spikes has the wild points, and bridged the lost ones.
	view            View
	spikes, bridged map[sighting]bool
	// unbalanced has the frames whose forces are damaged.
	unbalanced []int
	// isBonded says that a topology or a linkage needs the particles' names, however many they are.
	isBonded bool
}

func (o *Observed) newSource(r *data.Recording) *source {
	return &source{Recording: r, isBonded: o.options.Design.Topology.Bonds != nil || o.options.IsLinked()}
}

// subsystem returns some of the particles, in the given order and box.
func (s *source) subsystem(particles []int32, box data.Box) *data.System {
	whole, system := s.System, &data.System{Box: box, Columns: s.System.ColumnsOf(particles)}
	for _, particle := range particles {
		system.Masses = append(system.Masses, whole.Masses[particle])
		if whole.Names != nil && (whole.Len() <= namedParticles || s.isBonded) {
			system.Names = append(system.Names, whole.Names[particle])
		}
		if whole.Charges != nil {
			system.Charges = append(system.Charges, whole.Charges[particle])
		}
		if whole.Types != nil {
			system.Types = append(system.Types, whole.Types[particle])
		}
	}
	return system
}

// A stretch is the frames from first up to end of one source.
type stretch struct {
	*source
	first, end int
}

func (s stretch) len() int { return s.end - s.first }

// members returns the tracks that last through the stretch, seen or not.
func (s stretch) members() (members []int) {
	for i, t := range s.tracks {
		if t.First().Frame <= s.first && t.Last().Frame >= s.end-1 {
			members = append(members, i)
		}
	}
	return members
}

// stretches splits a source at bounces, and at gaps in time that are over longestGap. Each has the fewest particles or more.
//
// A particle that is not followed still pulls on the others. So only the stretches with
// everyone are used, if they hold half of the data. Otherwise ragged is set.
func (s *source) stretches(longestGap float64, fewest int) (found []stretch, ragged bool) {
	arriving, leaving := make([]int, len(s.Frames)+1), make([]int, len(s.Frames)+1)
	bounces := map[int]bool{}
	for _, t := range s.tracks {
		for _, frame := range t.Bounces {
			bounces[frame] = true
		}
		arriving[t.First().Frame]++
		leaving[t.Last().Frame+1]++
	}
	followed, everyone, all := make([]int, len(s.Frames)), 0, 0
	for frame, count := 0, 0; frame < len(s.Frames); frame++ {
		count += arriving[frame] - leaving[frame]
		followed[frame] = count
		everyone = max(everyone, count)
		all += count
	}
	runs := func(least int, breaks func(frame int) bool) (runs []stretch) {
		for first, end := 0, 1; first < len(s.Frames); end++ {
			if end < len(s.Frames) && s.Frames[end].Time-s.Frames[end-1].Time <= longestGap && !bounces[end] && !breaks(end) {
				continue
			}
			if end-first >= minWindow && followed[first] >= max(least, fewest) {
				runs = append(runs, stretch{s, first, end})
			}
			first = end
		}
		return runs
	}
	changes := func(frame int) bool { return arriving[frame]+leaving[frame] > 0 }
	positions := func(runs []stretch) (count int) {
		for _, run := range runs {
			count += run.len() * followed[run.first]
		}
		return count
	}
	if complete := runs(everyone, changes); 2*positions(complete) >= all {
		return complete, false
	}
	if steady := runs(fewest, changes); typicalLength(steady) >= minFrames && 2*positions(steady) >= all {
		return steady, true
	}
	return runs(fewest, func(frame int) bool { return (followed[frame] < fewest) != (followed[frame-1] < fewest) }), true
}

// typicalLength returns the length that the stretches of three quarters of the frames reach.
func typicalLength(stretches []stretch) int {
	var lengths []int
	for _, s := range stretches {
		lengths = append(lengths, s.len())
	}
	return lowerQuartile(lengths)
}

// lowerQuartile returns the 25th percentile of lengths, each weighted by itself.
func lowerQuartile(lengths []int) (quartile int) {
	slices.Sort(lengths)
	total := 0
	for _, length := range lengths {
		total += length
	}
	shorter := 0
	for _, length := range lengths {
		if 4*shorter > total {
			break
		}
		quartile = length
		shorter += length
	}
	return quartile
}

// divide cuts each stretch into equal parts of at least the given frames, or leaves it whole.
func divide(stretches []stretch, points int) (parts []stretch) {
	for _, s := range stretches {
		count := max(1, s.len()/points)
		for i := range count {
			parts = append(parts, stretch{s.source, s.first + i*s.len()/count, s.first + (i+1)*s.len()/count})
		}
	}
	return parts
}

func countFrames(stretches []stretch) (frames int) {
	for _, s := range stretches {
		frames += s.len()
	}
	return frames
}
