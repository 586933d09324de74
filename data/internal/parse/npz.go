package parse

import (
	"archive/zip"
	"cmp"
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
	if t := z.files["t"]; t != nil && t.Name[0] == 'T' && z.files["dt"] != nil {
		delete(z.files, "t")
		z.note("the array T may be a temperature, so the time comes from dt")
	}
	names := []string{"positions", "position", "pos", "q", "x", "xyz", "coordinates", "coords"}
	if len(z.files) == 1 {
		names = append(names, "arr_0") // as numpy.savez names an array that was given none
	}
	q := z.array(nil, names...)
	if z.err != nil {
		return nil, z.err
	}
	if q == nil {
		return nil, z.errorf(0, "it needs an array named positions. A spreadsheet must be saved as CSV")
	}
	return z.Table, z.addFrames(q)
}

// readNPY reads a bare array, as the positions.
func readNPY(path string, content io.Reader) (*Table, error) {
	z := &npzReader{Table: newTable(path, "npy")}
	q, err := npy.Decode(content, 3*MaxRows)
	if err != nil {
		return nil, z.errorf(0, "%v", err)
	}
	z.note("the array is taken as the positions, of shape (frames, particles, axes)")
	return z.Table, z.addFrames(q)
}

// array returns the first of the named arrays, or nil. It must have one of the
// shapes, if any are given.
func (z *npzReader) array(shapes [][]int, names ...string) *npy.Array {
	for _, name := range names {
		if file := z.files[name]; file != nil && z.err == nil {
			a, err := npy.Read(file, 3*MaxRows)
			switch {
			case err != nil:
				z.err = z.errorf(0, "array %s: %v", name, err)
			case shapes != nil && !slices.ContainsFunc(shapes, func(s []int) bool { return slices.Equal(s, a.Shape) }):
				z.err = z.errorf(0, "array %s has shape %v: give it the shape %v", name, a.Shape, shapes[0])
			default:
				return a
			}
		}
	}
	return nil
}

// vectors is like array, but refuses text. The numbers may be NaN.
func (z *npzReader) vectors(shapes [][]int, names ...string) *npy.Array {
	a := z.array(shapes, names...)
	if a != nil && a.Strings != nil {
		z.err = z.errorf(0, "array %s holds text: give numbers", names[0])
		return nil
	}
	return a
}

// numbers is like vectors, but the numbers must be finite.
func (z *npzReader) numbers(shapes [][]int, names ...string) *npy.Array {
	a := z.vectors(shapes, names...)
	if a != nil && !geometry.Finite(a.Numbers...) {
		z.err = z.errorf(0, "array %s holds a NaN or an infinity", names[0])
		return nil
	}
	return a
}

func (z *npzReader) addFrames(q *npy.Array) error {
	if len(q.Shape) < 2 || len(q.Shape) > 4 || q.Shape[len(q.Shape)-1] > 3 || len(q.Numbers) == 0 {
		mend := ""
		if n := len(q.Shape); n >= 2 && q.Shape[n-2] <= 3 {
			mend = ". If the axes come before the particles, save np.swapaxes(positions, -1, -2)"
		}
		return z.errorf(0, "the positions have the shape %v: "+
			"give numbers of shape (frames, particles, 1 to 3 axes)%s", q.Shape, mend)
	}
	if q.IsHalf {
		z.warn("the positions are float16, with three digits, and that rounding is noise: save them as float32 at the source")
	}
	shape := append(slices.Repeat([]int{1}, 4-len(q.Shape)), q.Shape...)
	z.Axes = shape[3]
	runs, frames, count, axes := shape[0], shape[1], shape[2], shape[3]
	v := z.vectors([][]int{q.Shape}, "velocities", "velocity", "vel", "v")
	p := z.vectors([][]int{q.Shape}, "momenta", "momentum")
	f := z.vectors([][]int{q.Shape}, "forces", "force")
	energies := z.energies(runs, frames, f != nil)
	particles := z.particles(runs, count)
	stamps := z.stamps(frames)
	boxes := z.boxes(frames, axes)
	if units := z.array([][]int{{}}, "units"); units != nil {
		z.Units = strings.ToLower(units.Text(0))
	}
	vectorAt := func(a *npy.Array, i int) (v vector) {
		if a != nil {
			copy(v.value[:axes], a.Numbers[i*axes:])
		}
		v.given = a != nil && geometry.Finite(v.value[:]...)
		return v
	}
	var rows []row
	for index := 0; z.err == nil && index < runs*frames; index++ {
		run, frame := index/frames, index%frames
		rows = rows[:0]
		for k, particle := range particles[run*count%len(particles):][:count] {
			i := index*count + k
			switch at := vectorAt(q, i); {
			case at.given:
				seen := sighting{q: at.value, v: vectorAt(v, i), p: vectorAt(p, i)}
				rows = append(rows, row{particle, seen, vectorAt(f, i)})
			case slices.ContainsFunc(at.value[:], math.IsNaN):
				z.note("positions that are NaN count as not seen")
			default:
				return z.errorf(0, "positions holds an infinity in frame %d: "+
					"use NaN for a particle that was not seen", frame)
			}
		}
		header := Frame{Stamp: stamps[frame], Box: boxes[index%len(boxes)]}
		if energies != nil && geometry.Finite(energies[index]) {
			header.Energy = &energies[index]
		}
		z.err = z.addFrame(strconv.Itoa(run), header, rows)
	}
	return z.err
}

// energies returns one for each frame, or nil. They matter only beside forces, and an array of
// another shape may well be something else, so that is no error.
func (z *npzReader) energies(runs, frames int, hasForces bool) []float64 {
	if !hasForces {
		return nil
	}
	a := z.array(nil, "energies", "energy")
	if a == nil {
		return nil
	}
	if len(a.Numbers) != runs*frames {
		z.warn("the energies have the shape %v, and are not used: give one number for each frame", a.Shape)
		return nil
	}
	return a.Numbers
}

// charges returns one for each particle, of one run or of every run. An array of another size may
// change in time, or mean something else, so it gives nil.
func (z *npzReader) charges(runs, count int) []float64 {
	a := z.array(nil, "charges", "charge")
	if a == nil || !geometry.Finite(a.Numbers...) {
		return nil
	}
	if size := len(a.Numbers); size != count && size != runs*count {
		return nil
	}
	return a.Numbers
}

// particles returns the particles that all runs share, or if they differ, those of each run in turn.
func (z *npzReader) particles(runs, count int) []Particle {
	each := [][]int{{count}, {runs, count}}
	names, types := z.array(each, "names"), z.array(each, "types", "type")
	elements, atomicNumbers := z.array(each, "species", "symbols", "elements"), z.numbers(each, "numbers")
	masses := z.numbers(append(each, []int{}), "masses", "mass")
	charges := z.charges(runs, count)
	label := func(a *npy.Array, i int) string {
		if a == nil {
			return ""
		}
		return a.Text(i % (len(a.Numbers) + len(a.Strings)))
	}
	particles := make([]Particle, count)
	isByRun := func(a *npy.Array) bool { return a != nil && len(a.Shape) == 2 }
	if slices.ContainsFunc([]*npy.Array{names, types, elements, atomicNumbers, masses}, isByRun) || len(charges) > count {
		particles = make([]Particle, runs*count)
	}
	for i := range particles {
		p := &particles[i]
		p.Name = strconv.Itoa(i % count)
		if names != nil {
			p.Name = label(names, i)
		}
		p.setLabels(label(types, i), label(elements, i))
		if elements == nil && atomicNumbers != nil {
			p.setLabels(label(types, i), symbolOfNumber(label(atomicNumbers, i)))
		}
		if charges != nil {
			p.Charge = Constant{charges[i%len(charges)], true}
		}
		if masses == nil {
			continue
		}
		p.Mass = cmp.Or(masses.Numbers[i%len(masses.Numbers)], Massless)
		if p.Mass < 0 {
			z.err = z.errorf(0, "array masses: every mass must be positive, or 0 for a body that pulls on none")
		}
	}
	return particles
}

func (z *npzReader) stamps(frames int) []Stamp {
	times := z.numbers([][]int{{frames}}, "time", "times", "t")
	counts := z.numbers([][]int{{frames}}, "step", "steps", "frame")
	dt := z.numbers([][]int{{}, {1}}, "dt")
	if times == nil && dt != nil && dt.Numbers[0] <= 0 {
		z.err = z.errorf(0, "array dt: the time between frames must be positive")
	}
	stamps := make([]Stamp, frames)
	for i := range stamps {
		stamps[i] = Stamp{math.NaN(), float64(i)}
		switch {
		case times != nil:
			stamps[i] = Stamp{times.Numbers[i], math.NaN()}
		case dt != nil:
			stamps[i].Time = float64(i) * dt.Numbers[0]
			continue
		}
		if counts != nil {
			stamps[i].Count = counts.Numbers[i]
		}
	}
	return stamps
}

// boxes returns one for all frames, or one for each.
func (z *npzReader) boxes(frames, axes int) []Box {
	edges := z.numbers([][]int{{axes}, {axes, axes}, {}, {frames, axes, axes}}, "box", "cell")
	periodic := z.numbers([][]int{{axes}, {}}, "pbc")
	if edges == nil {
		return []Box{{}}
	}
	boxes := make([]Box, max(1, len(edges.Numbers)/(axes*axes)))
	for i := range boxes {
		box := &boxes[i]
		for a := range axes {
			if len(edges.Shape) >= 2 {
				copy(box.Vectors[a][:axes], edges.Numbers[(i*axes+a)*axes:])
			} else {
				box.Vectors[a][a] = edges.Numbers[a%len(edges.Numbers)]
			}
			flagged := periodic == nil || periodic.Numbers[a%len(periodic.Numbers)] != 0
			box.Periodic[a] = flagged && box.Vectors[a] != [3]float64{}
		}
	}
	return boxes
}
