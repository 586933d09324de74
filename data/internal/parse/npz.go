package parse

import (
	"archive/zip"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/npy"
)

// An npzReader reads named arrays, and keeps the first error.
type npzReader struct {
	*Table
	files map[string]*zip.File
	err   error
}

func readNPZ(path string, source io.ReaderAt, size int64) (*Table, error) {
	archive, err := zip.NewReader(source, size)
	if err != nil {
		return nil, Errorf(path, 0, "the npz file is damaged or cut short (%v): copy it again", err)
	}
	z := &npzReader{Table: newTable(path, "npz"), files: map[string]*zip.File{}}
	for _, file := range archive.File {
		z.files[strings.TrimSuffix(strings.ToLower(file.Name), ".npy")] = file
	}
	q := z.array(nil, "positions", "position", "pos", "q", "x")
	if z.err != nil {
		return nil, z.err
	}
	if q == nil || len(q.Shape) < 2 || len(q.Shape) > 4 || !slices.Contains([]int{2, 3}, q.Shape[len(q.Shape)-1]) || len(q.Numbers) == 0 {
		return nil, z.errorf(0, "it needs an array named positions, of shape (frames, particles, 2 or 3). A spreadsheet must be saved as CSV")
	}
	if err := z.addRows(q); err != nil {
		return nil, err
	}
	return z.Table, z.finish()
}

// array returns the first of the named arrays, or nil. It must have one of the
// shapes, if any are given.
func (z *npzReader) array(shapes [][]int, names ...string) *npy.Array {
	for _, name := range names {
		file := z.files[name]
		if file == nil || z.err != nil {
			continue
		}
		a, err := npy.Read(file, 3*MaxRows)
		switch {
		case err != nil:
			z.err = z.errorf(0, "array %s: %v", name, err)
		case shapes != nil && !slices.ContainsFunc(shapes, func(shape []int) bool { return slices.Equal(shape, a.Shape) }):
			z.err = z.errorf(0, "array %s has shape %v: give it the shape %v", name, a.Shape, shapes[0])
		case a.Strings != nil && names[0] != "types" && names[0] != "names":
			z.err = z.errorf(0, "array %s holds text: give numbers", name)
		case names[0] != "positions" && names[0] != "velocities" && !geometry.Finite(a.Numbers...):
			z.err = z.errorf(0, "array %s holds a NaN or an infinity", name)
		default:
			return a
		}
	}
	return nil
}

func (z *npzReader) addRows(q *npy.Array) error {
	shape := append(slices.Repeat([]int{1}, 4-len(q.Shape)), q.Shape...)
	frames, count, dimensions := shape[1], shape[2], shape[3]
	v := z.array([][]int{q.Shape}, "velocities", "velocity", "vel", "v")
	particles, ticks, box := z.particles(count), z.ticks(frames), z.box(dimensions)
	if z.err != nil {
		return z.err
	}
	for i := range len(q.Numbers) / dimensions {
		r := row{Particle: particles[i%count], series: strconv.Itoa(i / count / frames), tick: ticks[i/count%frames]}
		if copy(r.q[:dimensions], q.Numbers[i*dimensions:]); slices.ContainsFunc(r.q[:], math.IsNaN) {
			z.note("positions that are NaN count as not seen")
			continue
		}
		if !geometry.Finite(r.q[:]...) {
			return z.errorf(0, "positions holds an infinity in frame %d: use NaN for a particle that was not seen", i/count%frames)
		}
		if v != nil {
			copy(r.v[:dimensions], v.Numbers[i*dimensions:])
			r.hasVelocity = geometry.Finite(r.v[:]...)
		}
		if err := z.addFrame([]row{r}, 0, box); err != nil {
			return err
		}
	}
	return nil
}

func (z *npzReader) particles(count int) []Particle {
	each := [][]int{{count}}
	names, types, masses := z.array(each, "names"), z.array(each, "types", "type", "species"), z.array([][]int{{count}, {}}, "masses", "mass")
	particles := make([]Particle, count)
	for i := range particles {
		p := &particles[i]
		if p.Name = strconv.Itoa(i); names != nil {
			p.Name = names.Text(i)
		}
		if types != nil {
			p.Type = types.Text(i)
		}
		if masses != nil {
			if p.Mass = masses.Numbers[i%len(masses.Numbers)]; p.Mass <= 0 {
				z.err = z.errorf(0, "array masses: every mass must be positive")
			}
		}
	}
	return particles
}

func (z *npzReader) ticks(frames int) []float64 {
	if times := z.array([][]int{{frames}}, "time", "times", "t"); times != nil {
		z.Timed = true
		return times.Numbers
	}
	ticks, interval := make([]float64, frames), 1.0
	if dt := z.array([][]int{{}, {1}}, "dt"); dt != nil {
		if z.Timed, interval = true, dt.Numbers[0]; interval <= 0 {
			z.err = z.errorf(0, "array dt: the time between frames must be positive")
		}
	}
	for i := range ticks {
		ticks[i] = float64(i) * interval
	}
	return ticks
}

func (z *npzReader) box(dimensions int) (box Box) {
	edges := z.array([][]int{{dimensions}, {dimensions, dimensions}, {}}, "box", "cell")
	periodic := z.array([][]int{{dimensions}, {}}, "pbc")
	for a := 0; edges != nil && a < dimensions; a++ {
		if len(edges.Shape) == 2 {
			copy(box.Vectors[a][:dimensions], edges.Numbers[a*dimensions:])
		} else {
			box.Vectors[a][a] = edges.Numbers[a%len(edges.Numbers)]
		}
		box.Periodic[a] = periodic == nil || periodic.Numbers[a%len(periodic.Numbers)] != 0
	}
	return box
}
