package data

import "slices"

// InPieces cuts trajectories into pieces of so many frames, or of all if they have fewer. It drops what is left over.
func InPieces(trajectories []Trajectory, frames int) (pieces []Trajectory) {
	for _, t := range trajectories {
		length := min(frames, len(t.Frames))
		for piece := range slices.Chunk(t.Frames, length) {
			if len(piece) == length {
				pieces = append(pieces, Trajectory{System: t.System, Time: piece[0].T, Interval: t.Interval, Frames: piece})
			}
		}
	}
	return pieces
}
