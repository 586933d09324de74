package dataset

import (
	"reflect"
	"testing"

	"github.com/mclnn-go/mclnn/data"
)

// In a plane, particle 0 rests, 1 slides along x, and 2 is free. The forces are like the positions.
func TestHeldCoordinatesAreFoundOnceTheyLastLongEnough(t *testing.T) {
	for frames, isFound := range map[int]bool{minFrames - 1: false, minFrames: true} {
		s := &source{Recording: &data.Recording{System: &data.System{Masses: []float64{1, 1, 1}}}}
		for k := range frames {
			f := data.Frame{Present: []int32{0, 1, 2}}
			f.Q = []float64{0, 0, 0, float64(k), 0, 0, float64(k), float64(k), 0}
			f.Forces = f.Q
			s.Frames = append(s.Frames, f)
		}
		s.findFrozen()
		if got := s.frozen[0] && reflect.DeepEqual(s.railed, map[int32][]int{1: {1}}); got != isFound || len(s.frozen) > 1 {
			t.Errorf("in %d frames, %v are frozen and %v railed", frames, s.frozen, s.railed)
		}
		s.findRailedForces()
		if last := s.Frames[frames-1]; s.isHeld(last, 1, true) != isFound || s.isHeld(last, 2, true) {
			t.Errorf("in %d frames, the forces of %v are railed", frames, s.railed)
		}
	}
}
