package data

// InPieces cuts trajectories into pieces of so many frames, or of all if they have fewer. It drops what is left over.
func InPieces(trajectories []Trajectory, frames int) (pieces []Trajectory) {
	for _, t := range trajectories {
		length := min(frames, len(t.Frames))
		for from := 0; from < len(t.Frames) && from+length <= len(t.Frames); from += length {
			pieces = append(pieces, t.Slice(from, from+length))
		}
	}
	return pieces
}
