package tracks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// Bounce is a sudden turn that no other particle answers, and so is off a wall.
const Bounce Damage = "bounce"

const (
	// A turn is sudden if it is overUsual times the track's median one, which is seven standard
	// deviations of noise, and overNeighbours times those before and after.
	overUsual, overNeighbours = 5, 4
	// There are walls only if evidentWalls turns stand out from both neighbours, and change leastTurn of the velocity.
	leastTurn, evidentWalls = 0.3, 3
	// Another particle answers a turn by one of at least leastAnswer times its size, with a cosine under −oppositeCosine.
	leastAnswer, oppositeCosine = 0.1, 0.8
	// A particle that is too heavy to answer must lie along the turn, with a cosine of at least inLineCosine.
	inLineCosine = 0.97
)

// turn returns the change of velocity at detection k, or zero at the track's ends and beyond.
func (t Track) turn(k int) r3.Vec {
	if k < 1 || k >= len(t.Points)-1 {
		return r3.Vec{}
	}
	return r3.Sub(t.velocity(k), t.velocity(k-1))
}

// turnAfter returns the whole of a turn that falls between detection k and the next, and so shows at both.
func (t Track) turnAfter(k int) r3.Vec { return r3.Add(t.turn(k), t.turn(k+1)) }

func (t Track) turnSizes() []float64 {
	sizes := make([]float64, len(t.Points))
	for k := range sizes {
		sizes[k] = r3.Norm(t.turn(k))
	}
	return sizes
}

// MarkBounces returns the tracks with their Bounces, and an incident for each. Unless the masses are
// alike, some body may be too heavy to answer a turn.
func MarkBounces(tracks []Track, massesAlike bool) (marked []Track, incidents []Incident) {
	if _, clearOnes := markBounces(tracks, massesAlike, false); len(clearOnes) < evidentWalls {
		return tracks, nil
	}
	return markBounces(tracks, massesAlike, true)
}

func markBounces(tracks []Track, massesAlike, glancing bool) (marked []Track, incidents []Incident) {
	marked = slices.Clone(tracks)
	byLine := !massesAlike && len(Axes(tracks)) > 1
	var usual []float64
	for _, t := range tracks {
		usual = append(usual, quantile(t.turnSizes(), 0.5))
	}
	for i, t := range tracks {
		sizes := t.turnSizes()
		for k := 2; k+3 < len(t.Points); k++ {
			size := r3.Norm(t.turnAfter(k))
			neighbours := max(sizes[k-1], sizes[k+2]) + usual[i] // noise can hide the usual turn
			around := max(overNeighbours*neighbours, leastTurn*r3.Norm(t.velocity(k-1)))
			if glancing {
				around = overNeighbours * min(sizes[k-1], sizes[k+2])
			}
			isSudden := size > max(overUsual*usual[i], around) && sizes[k-1] <= sizes[k+1] && sizes[k+2] < sizes[k]
			if isSudden && !isAnswered(tracks, usual, i, k, byLine) {
				marked[i].Bounces = append(marked[i].Bounces, t.Points[k+1].Frame)
				incidents = append(incidents, Incident{Bounce, t.Particle, (t.Points[k].Time + t.Points[k+1].Time) / 2})
			}
		}
	}
	return marked, incidents
}

// isAnswered reports whether another particle may have turned track i after its detection k. It takes each track's median turn.
func isAnswered(tracks []Track, usual []float64, i, k int, byLine bool) bool {
	here, turn := tracks[i].Points[k], tracks[i].turnAfter(k)
	nearest := r3.Vec{X: math.Inf(1)}
	for j, other := range tracks {
		place, _ := other.Find(here.Frame)
		if j == i || place == len(other.Points) {
			continue
		}
		answer := other.turnAfter(place)
		if r3.Dot(answer, turn) < -leastAnswer*r3.Norm2(turn) && r3.Norm(answer) > usual[j] && r3.Cos(answer, turn) < -oppositeCosine {
			return true
		}
		if d := r3.Sub(other.Points[place].Q, here.Q); r3.Norm(d) < r3.Norm(nearest) {
			nearest = d
		}
	}
	return byLine && math.Abs(r3.Cos(nearest, turn)) > inLineCosine
}

// Between returns the part of a track that has a frame, and no bounce.
func (t Track) Between(frame int) Track {
	next, _ := slices.BinarySearch(t.Bounces, frame+1)
	first, end := 0, len(t.Points)
	if next > 0 {
		first, _ = t.Find(t.Bounces[next-1])
	}
	if next < len(t.Bounces) {
		end, _ = t.Find(t.Bounces[next])
	}
	return Track{Particle: t.Particle, Points: t.Points[first:end]}
}

// Flights returns the parts of a track between its bounces.
func (t Track) Flights() []Track {
	flights := []Track{t.Between(t.First().Frame)}
	for _, frame := range t.Bounces {
		flights = append(flights, t.Between(frame))
	}
	return flights
}
