package data

import "testing"

func TestPiecesFollowEachOtherAndAreWhole(t *testing.T) {
	frames := make([]State, 11)
	pieces := InPieces([]Trajectory{{Frames: frames}, {Frames: frames[:3]}}, 4)
	if len(pieces) != 3 || &pieces[1].Frames[0] != &frames[4] || len(pieces[1].Frames) != 4 || len(pieces[2].Frames) != 3 {
		t.Errorf("the pieces are %v", pieces)
	}
}
