package data

import "testing"

func TestPiecesFollowEachOtherAndAreWhole(t *testing.T) {
	frames := make([]State, 11)
	pieces := InPieces([]Trajectory{{Frames: frames, Interval: 2, Forces: make([][]float64, 11)}, {Frames: frames[:3]}}, 4)
	if len(pieces) != 3 || &pieces[1].Frames[0] != &frames[4] || len(pieces[1].Frames) != 4 || len(pieces[2].Frames) != 3 {
		t.Errorf("the pieces are %v", pieces)
	}
	if second := pieces[1]; second.Time != 8 || len(second.Forces) != 4 {
		t.Errorf("the second piece is %v", second)
	}
}
