package data

import (
	"fmt"
	"math"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestATemperatureNamedTIsNoTime(t *testing.T) {
	for name, temperature := range map[string]func(k float64) float64{
		"noisy":    func(k float64) float64 { return 300 + math.Sin(k*k) },
		"smooth":   func(k float64) float64 { return 300 + math.Sin(k/10) },
		"cooling":  func(k float64) float64 { return 300 - k },
		"constant": func(float64) float64 { return 300 },
	} {
		t.Run(name, func(t *testing.T) {
			comment := func(k int) string { return fmt.Sprint("t=", temperature(float64(k))) }
			files := map[string]string{}
			for k := range 20 {
				time := func(int) float64 { return float64(k) }
				files[fmt.Sprint(k, ".xyz")] = xyzFrames(1, func(int) string { return comment(k) }, time)
			}
			dir, _ := writeFiles(t, files)
			for _, path := range []string{dir, testkit.WriteFile(t, "file", xyzFrames(20, comment, identity))} {
				r := testkit.Must(Read(path, ReadOptions{}))[0]
				holdsTheMotion(t, r, 20, 2, "0", "1", "2")
				hasNote(t, r, "does not rise steadily")
				testkit.BadInput(t, r.Check(), "--dt")
			}
		})
	}
}

func TestTGivesWayToItsUnitAndToOtherTimes(t *testing.T) {
	for pattern, interval := range map[string]float64{"t=%dK x=%g": 0, "t=%d time_ps=%g": 0.5} {
		comment := func(k int) string { return fmt.Sprintf(pattern, 300+k, float64(k)/2) }
		if r := read(t, xyzFrames(8, comment, identity)); r.Interval != interval {
			t.Errorf("%s: frames are %g apart, want %g", pattern, r.Interval, interval)
		}
	}
}

func TestTStaysATimeAcrossARestart(t *testing.T) {
	frame := func(k int) float64 { return float64(k - 3*(k/10)) }
	r := read(t, xyzFrames(20, func(k int) string { return fmt.Sprint("t=", frame(k)/2) }, frame))
	holdsTheMotion(t, r, 17, 2, "0", "1", "2")
	if r.Interval != 0.5 {
		t.Errorf("frames are %g apart, want 0.5", r.Interval)
	}
}

func TestUnlinkedSpotsAreNoParticle(t *testing.T) {
	const header = "frame,track_id,x,y,type\n"
	for _, rows := range []string{
		fill("K,-1,U,9,a\nK,1,x,y,a\nK,-1.0,W,9,b\nK,2,X,Y,a"),
		fill("K,1,x,y,a\nK,2,X,Y,a") + "1,-1,9,9,a\n4,-1,7,7,a\n",
	} {
		r := read(t, header+rows)
		holdsTheMotion(t, r, 6, 2, "1", "2")
		hasNote(t, r, "unlinked spots, and were left out")
	}

	r := read(t, header+fill("K,-1,X,Y,a\nK,1,x,y,a"))
	holdsTheMotion(t, r, 6, 2, "1", "-1")
	hasNote(t, r, "taken as a particle")

	_, err := Read(testkit.WriteFile(t, "file", header+fill("K,-1,x,y,a\nK,-1,X,Y,a")), ReadOptions{})
	testkit.BadInput(t, err, "link them into tracks")
}

func TestAParticleNamedP(t *testing.T) {
	r := read(t, "t,P_x,P_y,Q_x,Q_y\n"+fill("T,x,y,X,Y"))
	holdsTheMotion(t, r, 6, 2, "P", "Q")
	hasNote(t, r, "particle named P")

	// Beside positions that are spelled otherwise, P is a momentum.
	holdsTheMotion(t, read(t, "t,x1,y1,x2,y2,P_x,P_y\n"+fill("T,x,y,X,Y,0,0")), 6, 2, "1", "2")
	if r := read(t, "t,x,P_x,mass\n0,0,6,2\n"); r.Frames[0].V[0] != 3 {
		t.Errorf("read as\n%s", asCSV(r))
	}
}

func TestCentroidsArePositions(t *testing.T) {
	for header, rows := range map[string]string{
		"frame,id,cx,cy,w,h":       "K,1,x,y,4,4\nK,2,X,Y,4,4",
		"frame id CX CY":           "K 1 x y\nK 2 X Y",
		"frame,id,cx (px),cy (px)": "K,1,x,y\nK,2,X,Y",
		"frame,id,cx,cy,z":         "K,1,x,y,0\nK,2,X,Y,0",
		"frame,cx1,cy1,cx2,cy2":    "K,x,y,X,Y",
		"frame,id,cx,cy,x,y":       "K,1,U,U,x,y\nK,2,W,W,X,Y",
	} {
		t.Run(header, func(t *testing.T) { holdsTheMotion(t, read(t, header+"\n"+fill(rows)), 6, 2, "1", "2") })
	}
	// Here c is one of several particles, and must not be read alone.
	_, err := Read(testkit.WriteFile(t, "file", "t,bx,by,cx,cy\n"+fill("T,x,y,X,Y")), ReadOptions{})
	testkit.BadInput(t, err, "t,x1,y1,x2,y2")
}
