package data

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// at is a smooth motion, with time in frames.
func at(time float64, particle, axis int) float64 {
	return float64(particle) + math.Sin(0.11*time*float64(1+particle+axis)+float64(axis))/2
}

func identity(k int) float64 { return float64(k) }

func lines(count int, line func(k int) string) string {
	var out strings.Builder
	for k := range count {
		out.WriteString(line(k) + "\n")
	}
	return out.String()
}

// table has three particles in a plane. stamp gives a frame's first columns, and time its true time.
func table(frames int, columns string, stamp func(k int) string, time func(k int) float64) string {
	return columns + ",particle,x,y\n" + lines(3*frames, func(i int) string {
		return fmt.Sprint(stamp(i/3), ",", i%3, ",", at(time(i/3), i%3, 0), ",", at(time(i/3), i%3, 1))
	})
}

func xyzFrames(frames int, comment func(k int) string, time func(k int) float64) string {
	return lines(frames, func(k int) string {
		return "3\n" + comment(k) + "\n" + strings.TrimSpace(lines(3, func(i int) string {
			return fmt.Sprintln("Ar", at(time(k), i, 0), at(time(k), i, 1), 0)
		}))
	})
}

func readAll(t *testing.T, content string, options ReadOptions) []*Recording {
	t.Helper()
	recordings, err := Read(testkit.WriteFile(t, "file", content), options)
	if err != nil {
		t.Fatal(err)
	}
	return recordings
}

func hasNote(t *testing.T, r *Recording, part string) {
	t.Helper()
	if notes := strings.Join(slices.Concat(r.Notes, r.Warnings), "; "); !strings.Contains(notes, part) {
		t.Errorf("no note says %q: %s", part, notes)
	}
}

// holdsTheMotion checks a recording's names, and its positions along the first axes.
func holdsTheMotion(t *testing.T, r *Recording, frames, axes int, names ...string) {
	t.Helper()
	if len(r.Frames) != frames || !slices.Equal(r.System.Names, names) || r.Dimensions != axes {
		t.Fatalf("%d frames of %q in %d dimensions, want %d of %q in %d",
			len(r.Frames), r.System.Names, r.Dimensions, frames, names, axes)
	}
	for k, f := range r.Frames {
		want := make([]float64, 3*len(names))
		for i := range want {
			if i%3 < axes {
				want[i] = at(float64(k), i/3, i%3)
			}
		}
		testkit.Close(t, fmt.Sprint("frame ", k), f.Q, want, 1e-15)
	}
}

// fill writes a frame into a pattern, in which T is the time, K the frame, x and y are
// those of particle 0, and X and Y those of particle 1.
func fill(pattern string) string {
	return lines(6, func(k int) string {
		value := func(particle, axis int) string { return fmt.Sprint(at(float64(k), particle, axis)) }
		return strings.NewReplacer("T", fmt.Sprint(float64(k)/2), "K", fmt.Sprint(k), "U", fmt.Sprint(2*k), "W", fmt.Sprint(2*k+1),
			"x", value(0, 0), "y", value(0, 1), "X", value(1, 0), "Y", value(1, 1)).Replace(pattern)
	})
}

func TestTablesInEveryLayout(t *testing.T) {
	for header, c := range map[string]struct {
		rows, names string
		axes        int
		interval    float64
	}{
		"t,x1,y1,x2,y2": {"T,x,y,X,Y", "1,2", 2, 0.5},
		"Time (s);X_2 [m];X_10 [m];Y_2 [m];Y_10 [m]":   {"T;x;X;y;Y", "2,10", 2, 0.5},
		"time_s,Earth.x,Earth.y,Sun x,Sun y,Sun x_err": {"T,x,y,X,Y,9", "Earth,Sun", 2, 0.5},
		"t\txA\tyA\tposxB\tposyB":                      {"T\tx\ty\tX\tY", "A,B", 2, 0.5},
		"t,xa,ya,xb,yb":                                {"T,x,y,X,Y", "a,b", 2, 0.5},
		"# t x[0] y[0] x[1] y[1]":                      {"T x y X Y", "0,1", 2, 0.5},
		"t,x,y,x.1,y.1":                                {"T,x,y,X,Y", "0,1", 2, 0.5},
		"t1,x1,y1,t2,x2,y2":                            {"T,x,y,T,X,Y", "1,2", 2, 0.5},
		"x1,y1,x2,y2":                                  {"x,y,X,Y", "1,2", 2, 0},
		"t,x1,x2":                                      {"T,x,X", "1,2", 1, 0.5},
		"time,particle,x":                              {"T,a,x\nT,b,X", "a,b", 1, 0.5},
		"#multi:\n,mass A,,,mass B,,\nt,x,y,r,x,y,r":   {"T,x,y,7,X,Y,8", "mass A,mass B", 2, 0.5},
		"mass A\t\t\tmass B\nt\tx\ty\tt\tx\ty":         {"T\tx\ty\tT\tX\tY", "mass A,mass B", 2, 0.5},
		"scorer,n,n,n,n,n,n\nindividuals,m1,m1,m1,m2,m2,m2\nbodyparts,nose,nose,nose,nose,nose,nose\n" +
			"coords,x,y,likelihood,x,y,likelihood": {"K,x,y,1,X,Y,1", "m1_nose,m2_nose", 2, 0},
		" ,Trajectory,Frame,x,y,z,m0":                               {"U,1,K,x,y,0,5\nW,2,K,X,Y,0,5", "1,2", 2, 0},
		"Track n°,Slice n°,X,Y,Distance,Velocity":                   {"1,K,x,y,0,0\n2,K,X,Y,0,0", "1,2", 2, 0},
		"Nr,TID,PID,x [pixel],y [pixel],t [sec]":                    {"U,1,K,x,y,T\nW,2,K,X,Y,T", "1,2", 2, 0.5},
		"frame,track_id,centroid_x,centroid_y":                      {"K,1,x,y\nK,2,X,Y", "1,2", 2, 0},
		"Position X,Position Y,Time,Parent,ID":                      {"x,y,T,7,U\nX,Y,T,8,W", "7,8", 2, 0.5},
		"Position X,Position Y,Category,Collection,Time,TrackID,ID": {"x,y,s,p,K,7,U\nX,Y,s,p,K,8,W", "7,8", 2, 0},
		"trajectory,time,id,x,y":                                    {"1,T,7,x,y\n1,T,8,X,Y", "7,8", 2, 0.5},
		"# Tracked, x, y, time\ntime,id,x,y":                        {"T,7,x,y\nT,8,X,Y", "7,8", 2, 0.5},
		"# units: x (um), y (um), t (s)\n# time,id,x,y":             {"T,7,x,y\nT,8,X,Y", "7,8", 2, 0.5},
		"Recorded: x position, y position, time\ntime,id,x,y":       {"T,7,x,y\nT,8,X,Y", "7,8", 2, 0.5},
		"Origin x,Origin y\n12,40\ntime,id,x,y":                     {"T,7,x,y\nT,8,X,Y", "7,8", 2, 0.5},
		"time,id,x,y\n# time, x, y, all from the camera, raw":       {"T,7,x,y\nT,8,X,Y", "7,8", 2, 0.5},
		"time_ms,time,id,x,y":                                       {"K,T,7,x,y\nK,T,8,X,Y", "7,8", 2, 0.5},
		"t (s) x1 (m) x2 (m)":                                       {"T x X", "1,2", 1, 0.5},
		"frame,id,x_px,y_px":                                        {"K,7,x,y\nK,8,X,Y", "7,8", 2, 0},
		"Frame,ID,XPos,YPos":                                        {"K,7,x,y\nK,8,X,Y", "7,8", 2, 0},
		"Slice,Track,XM,YM":                                         {"K,7,x,y\nK,8,X,Y", "7,8", 2, 0},
		"t,x1,x2,x1_dot,a_x2,x_cm":                                  {"T,x,X,7,8,9", "1,2", 1, 0.5},
		"frame,timestamp,id,x,y":                                    {"K,noon,7,x,y\nK,noon,8,X,Y", "7,8", 2, 0},
	} {
		t.Run(header, func(t *testing.T) {
			r := readAll(t, header+"\n"+fill(c.rows), ReadOptions{})[0]
			holdsTheMotion(t, r, 6, c.axes, strings.Split(c.names, ",")...)
			if r.Interval != c.interval {
				t.Errorf("frames are %g apart, want %g", r.Interval, c.interval)
			}
		})
	}
}

func TestAWideTableHasVelocitiesMassesAndHoles(t *testing.T) {
	r := read(t, "t,x1,v_{x}1,m1,x2,vx2,mass_2\n0,1,2,3,4,5,6\n1,,,3,7,8,6\n2,1,2,3,4,5,6\n")
	if f := r.Frames; !slices.Equal(f[0].V, []float64{2, 0, 0, 5, 0, 0}) || !slices.Equal(f[1].Present, []int32{1}) ||
		!slices.Equal(r.System.Masses, []float64{3, 6}) {
		t.Errorf("read as\n%s", asCSV(r))
	}
}

func TestASplitTrackGoesOnAlongItsNearestBranch(t *testing.T) {
	r := read(t, "ID,TRACK_ID,FRAME,X,Y\n0,5,0,0,0\n1,5,1,9,0\n2,5,1,1,0\n3,5,2,2,0\n4,5,2,8,0\n5,5,3,3,0\n6,5,3,7,0\n")
	if !slices.Equal(r.System.Names, []string{"5", "5/2"}) || !slices.Equal(r.Frames[2].Q, []float64{2, 0, 0, 8, 0, 0}) {
		t.Errorf("read as\n%s", asCSV(r))
	}
	hasNote(t, r, "split")
}

func writeFiles(t *testing.T, files map[string]string) (dir string, paths []string) {
	dir = t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		testkit.Must(0, os.MkdirAll(filepath.Dir(path), 0o700))
		testkit.Must(0, os.WriteFile(path, []byte(content), 0o600))
		paths = append(paths, path)
	}
	slices.Sort(paths) // as a shell does, with 10 before 2
	return dir, paths
}

func TestOneRecordingInManyFiles(t *testing.T) {
	for pattern, spacing := range map[string]float64{"f.%.0f.xyz": 5, "t_%g.xyz": 0.25, "run2.%03.0f.xyz": 1, "run0.%.0f.xyz": 1} {
		files := map[string]string{}
		for k := range 12 {
			files[fmt.Sprintf(pattern, spacing*float64(k))] = xyzFrames(1, func(int) string { return "" }, func(int) float64 { return float64(k) })
		}
		dir, paths := writeFiles(t, files)
		for _, named := range [][]string{paths, {dir}} {
			r := testkit.Must(ReadAll(named, ReadOptions{Interval: 2}))[0]
			holdsTheMotion(t, r, 12, 2, "0", "1", "2")
			hasNote(t, r, "12 files hold a frame each")
			testkit.Close(t, "the last time", []float64{r.Frames[11].Time}, []float64{22}, 1e-12)
		}
	}
	first, second := "t,x,y\n"+fill("T,x,y"), "t,x,y\n"+fill("T,X,Y")
	_, paths := writeFiles(t, map[string]string{"a.csv": first, "b.csv": second})
	holdsTheMotion(t, testkit.Must(ReadAll(paths, ReadOptions{}))[0], 6, 2, "a", "b")

	whole := "t,xa,ya,xb,yb\n" + fill("T,x,y,X,Y")
	_, paths = writeFiles(t, map[string]string{"1/a.csv": first, "1/b.csv": second, "2/a.csv": first, "2/b.csv": second, "c": whole, "d": whole})
	runs := testkit.Must(ReadAll(paths, ReadOptions{}))
	if len(runs) != 4 {
		t.Fatalf("%d runs, want 4", len(runs))
	}
	for _, r := range runs {
		holdsTheMotion(t, r, 6, 2, "a", "b")
	}

	named := func(name string) string { return "t,id,x,y\n" + fill("T,"+name+",x,y") }
	_, paths = writeFiles(t, map[string]string{"1a": named("a"), "1b": named("b"), "2a": named("a"), "2b": named("b")})
	_, err := ReadAll(paths, ReadOptions{})
	testkit.BadInput(t, err, "is also in", "separate folders")
}

func TestFilesOfOneParticleKeepTheirAxesAndForces(t *testing.T) {
	_, paths := writeFiles(t, map[string]string{"a.csv": "t,id,x,y,fx,fy\n0,a,1,2,3,4\n1,a,2,2,3,4\n", "b.csv": "t,id,x,y,fx,fy\n0,b,5,6,7,8\n1,b,5,7,7,8\n"})
	r := testkit.Must(ReadAll(paths, ReadOptions{}))[0]
	testkit.Close(t, "forces", r.Frames[1].Forces, []float64{3, 4, 0, 7, 8, 0}, 0)
	if r.Axes != 2 {
		t.Errorf("it has %d axes", r.Axes)
	}
}

const (
	commaRows = "JDTDB, Calendar Date (TDB), X, Y, Z, VX, VY, VZ, LT,\n****\n$$SOE\n" +
		"2451546.000000000, A.D. 2000-Jan-02 12:00:00.0000, 1.0E+00, -2.0E+00, 3.0E+00, 4.0E+00, 5.0E+00, 6.0E+00, 7,\n" +
		"2451546.500000000, A.D. 2000-Jan-03 00:00:00.0000, 2.0E+00, -2.0E+00, 3.0E+00, 4.0E+00, 5.0E+00, 6.0E+00, 7,\n"
	labelledRows = "JDTDB\n   X     Y     Z\n   VX    VY    VZ\n****\n$$SOE\n" +
		"2451546.000000000 = A.D. 2000-Jan-02 12:00:00.0000 TDB\n X = 1.0E+00 Y =-2.0E+00 Z = 3.0E+00\n VX= 4.0E+00 VY= 5.0E+00 VZ= 6.0E+00\n" +
		"2451546.500000000 = A.D. 2000-Jan-03 00:00:00.0000 TDB\n X = 2.0E+00 Y =-2.0E+00 Z = 3.0E+00\n VX= 4.0E+00 VY= 5.0E+00 VZ= 6.0E+00\n"
)

func horizons(target, units, rows string) string {
	return "*****\n Mass, 10^20 kg = 734.9, x and y, time\nTarget body name: " + target + "   {source: DE441}\n" +
		"Center body name: Solar System Barycenter (0)\nOutput units    : " + units +
		"\nOutput type     : GEOMETRIC cartesian states\n****\n" + rows + "$$EOE\n   X  X-component of position vector (km)\n"
}

func TestHorizonsTables(t *testing.T) {
	unlabelled := strings.NewReplacer(" X =", "", "Y =", " ", "Z =", "", "VX=", "", "VY=", "", "VZ=", "").Replace(labelledRows)
	for units, day := range map[string]float64{"KM-S": 86400, "AU-D": 1} {
		_, paths := writeFiles(t, map[string]string{
			"a": horizons("Moon (301)", units, commaRows), "b": horizons("1 Ceres (A801 AA)", units, labelledRows),
			"c": fmt.Sprintf(`{"result": %q}`, horizons("Sun (10)", units, unlabelled)),
		})
		r := testkit.Must(ReadAll(paths, ReadOptions{}))[0]
		if f := r.Frames[1]; !slices.Equal(r.System.Names, []string{"1 Ceres", "Moon", "Sun"}) || r.Interval != day/2 || f.Time != 1.5*day ||
			!slices.Equal(f.Q, slices.Repeat([]float64{2, -2, 3}, 3)) || !slices.Equal(f.V, slices.Repeat([]float64{4, 5, 6}, 3)) {
			t.Errorf("%s is read as\n%s", units, asCSV(r))
		}
	}
	moon := horizons("Moon (301)", "KM-S", commaRows)
	hasNote(t, read(t, strings.Replace(moon, "Solar System Barycenter (0)", "Sun (10)", 1)), "accelerates")
	_, paths := writeFiles(t, map[string]string{"a": moon, "b": horizons("Sun (10)", "AU-D", commaRows)})
	_, err := ReadAll(paths, ReadOptions{})
	testkit.BadInput(t, err, "AU-D", "KM-S")
	inUT := strings.Replace(horizons("Sun (10)", "KM-S", commaRows), "JDTDB", "JDUT ", 1)
	_, paths = writeFiles(t, map[string]string{"a": strings.Repeat("A long preface\n", 300) + moon, "b": inUT})
	_, err = ReadAll(paths, ReadOptions{})
	testkit.BadInput(t, err, "; UT", "alike")
}

func TestPublicHorizonsFiles(t *testing.T) {
	r := testkit.Must(Read(testkit.PublicFile(t, "horizons"), ReadOptions{}))[0]
	moon := 3 * slices.Index(r.System.Names, "Moon")
	if f := r.Frames[0]; r.System.Len() != 10 || len(r.Frames) != 1131 || r.Interval != 86400 || f.Q[moon] != 4.684260048524128e7 {
		t.Errorf("%d frames of %q, %g apart", len(r.Frames), r.System.Names, r.Interval)
	}
}

func TestATimeColumnMayFollowItsParticle(t *testing.T) {
	r := read(t, "x1,t,x2,t\n1,0,5,1\n2,1,6,2\n3,2,7,3\n")
	if !slices.Equal(r.Frames[1].Q, []float64{2, 0, 0, 5, 0, 0}) {
		t.Errorf("read as\n%s", asCSV(r))
	}
}

func TestColumnsThatLeaveADoubtAreRefused(t *testing.T) {
	for content, mend := range map[string]string{
		"frame,id,centroid_x,centroid_y,z\n" + fill("K,1,x,y,X"): "name the right ones x, y and z",
		"frame,spot_id,x,y\n" + fill("K,U,x,y\nK,W,X,Y"):         "add a column named particle",
	} {
		_, err := Read(testkit.WriteFile(t, "file", content), ReadOptions{})
		testkit.BadInput(t, err, mend)
	}
}

func TestBoundsInACommentAreNoAngles(t *testing.T) {
	_, err := Read(testkit.WriteFile(t, "file", "2\nbox=\"0 9 0 9 0 9\"\nA 0 0 0\nA 1 1 1\n"), ReadOptions{})
	testkit.BadInput(t, err, "line 2", "Lattice=")
}
