package parse

import (
	"archive/zip"
	"cmp"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/npy"
	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/text"
)

// An npzReader reads named arrays, and keeps the first error.
type npzReader struct {
	*Table
	// files has the arrays that have not been read, by their names as the archive spells them.
	files map[string]*zip.File
	err   error
}

func readNPZ(from source, file *os.File) (*Table, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(file, info.Size())
	if err != nil {
		return nil, Errorf(from.path, 0, "the npz file is damaged or cut short (%v): copy it again", err)
	}
	z := &npzReader{Table: from.newTable("npz"), files: map[string]*zip.File{}}
	for _, file := range archive.File {
		z.files[strings.TrimSuffix(file.Name, ".npy")] = file
	}
	names := []string{"positions", "position", "pos", "xyz", "coordinates", "coords", "coord", "q", "x", "R", "Q", "X"}
	if len(z.files) == 1 {
		names = append(names, "arr_0") // as numpy.savez names an array that was given none
	}
	q := z.array(nil, names...)
	if z.err != nil {
		return nil, z.err
	}
	if q == nil {
		return nil, z.errorf(0, "it needs an array named positions, and holds %s. A spreadsheet must be saved as CSV", text.Some(z.unread()))
	}
	err = z.addFrames(q)
	z.noteUnused("arrays", z.unread())
	return z.Table, err
}

func (z *npzReader) unread() []string { return slices.Sorted(maps.Keys(z.files)) }

// readNPY reads a bare array, as the positions.
func readNPY(from source, content io.Reader) (*Table, error) {
	z := &npzReader{Table: from.newTable("npy")}
	q, err := npy.Decode(content, 3*MaxRows)
	if err != nil {
		return nil, z.errorf(0, "%v", err)
	}
	z.note("the array is taken as the positions, of shape (frames, particles, axes)")
	return z.Table, z.addFrames(q)
}

// find returns the archive's spelling of the first of the names that it has, or "". The exact name
// wins, and a single letter must have the right case: T is a temperature.
func (z *npzReader) find(names ...string) string {
	for _, name := range names {
		if z.files[name] != nil {
			return name
		}
		for _, spelled := range z.unread() {
			if len(name) > 1 && strings.EqualFold(spelled, name) {
				return spelled
			}
		}
	}
	return ""
}

// array returns the first of the named arrays, or nil. It must have one of the
// shapes, if any are given.
func (z *npzReader) array(shapes [][]int, names ...string) *npy.Array {
	name := z.find(names...)
	if name == "" || z.err != nil {
		return nil
	}
	a, err := npy.Read(z.files[name], 3*MaxRows)
	delete(z.files, name)
	switch {
	case err != nil:
		z.err = z.errorf(0, "array %s: %v", name, err)
	case shapes != nil && !slices.ContainsFunc(shapes, func(s []int) bool { return slices.Equal(s, a.Shape) }):
		z.err = z.errorf(0, "array %s has shape %v: give it the shape %v", name, a.Shape, shapes[0])
	default:
		return a
	}
	return nil
}

// ifShaped is array for names that could mean something else. An array of another shape stays unread.
func (z *npzReader) ifShaped(shapes [][]int, names ...string) *npy.Array {
	for _, name := range names {
		if name = z.find(name); name == "" || z.err != nil {
			continue
		}
		file := z.files[name]
		if a := z.vectors(shapes, name); a != nil {
			return a
		}
		z.files[name], z.err = file, nil
	}
	return nil
}

// forces returns the forces, or nil, and their name.
func (z *npzReader) forces(shape []int) (*npy.Array, string) {
	name, rivals, err := z.chooseForces(z.unread())
	z.err = cmp.Or(z.err, err)
	if name == "" {
		return z.ifShaped([][]int{shape}, "F", "f"), ""
	}
	forces := z.vectors([][]int{shape}, name)
	for _, other := range rivals {
		if rival := z.ifShaped([][]int{shape}, other); rival != nil && forces != nil && !floats.Same(rival.Numbers, forces.Numbers) {
			z.doubtForces(name, other)
		}
	}
	return forces, name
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
	if a != nil && !numeric.Finite(a.Numbers...) {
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
	v := cmp.Or(z.vectors([][]int{q.Shape}, "velocities", "velocity", "vel", "v"), z.ifShaped([][]int{q.Shape}, "V"))
	p := z.vectors([][]int{q.Shape}, "momenta", "momentum")
	f, forceName := z.forces(q.Shape)
	var energies []float64
	if f != nil { // they matter only beside forces
		energies = z.energies(runs, frames, forceName)
	}
	stamps := z.stamps(runs, frames)
	boxes := z.boxes(runs, frames, axes)
	particles := z.particles(runs, count) // last, since it takes any array that is left and fits
	if units := z.array([][]int{{}}, "units"); units != nil {
		z.Units = units.Text(0)
	}
	vectorAt := func(a *npy.Array, i int) (v vector) {
		if a != nil {
			copy(v.value[:axes], a.Numbers[i*axes:])
		}
		v.given = a != nil && numeric.Finite(v.value[:]...)
		return v
	}
	var rows []row
	for index := 0; z.err == nil && index < runs*frames; index++ {
		run := index / frames
		rows = rows[:0]
		for k, particle := range particles[run*count%len(particles):][:count] {
			i := index*count + k
			if at := vectorAt(q, i); at.given {
				seen := sighting{q: at.value, v: vectorAt(v, i), p: vectorAt(p, i)}
				rows = append(rows, row{particle, seen, vectorAt(f, i)})
			} else {
				z.note("positions that are NaN or infinite count as not seen")
			}
		}
		header := Frame{Stamp: stamps[index], Box: boxes[index%len(boxes)]}
		if energies != nil && numeric.Finite(energies[index]) {
			header.Energy = &energies[index]
		}
		z.err = z.addFrame(strconv.Itoa(run), header, rows)
	}
	return z.err
}

// energies returns one for each frame, or nil. An array of another shape may well be something else.
func (z *npzReader) energies(runs, frames int, forceName string) []float64 {
	shapes := [][]int{{runs * frames}, {runs * frames, 1}, {runs, frames}, {runs, frames, 1}}
	if runs*frames == 1 {
		shapes = append(shapes, []int{})
	}
	if a := z.ifShaped(shapes, append(energyNamesFor(forceName), "E")...); a != nil {
		return a.Numbers
	}
	return nil
}

// charges returns one for each particle, of one run or of every run, or nil. An array of another shape
// may change in time, or mean something else.
func (z *npzReader) charges(runs, count int) []float64 {
	a := z.ifShaped([][]int{{count}, {count, 1}, {runs, count}, {runs, count, 1}}, "charges", "charge")
	if a == nil || !numeric.Finite(a.Numbers...) {
		return nil
	}
	return a.Numbers
}

// perParticle returns the unread arrays that have a number for each particle.
func (z *npzReader) perParticle(count int) map[string][]float64 {
	all := map[string][]float64{}
	for _, name := range z.unread() {
		if z.files[name].UncompressedSize64 > uint64(8*count+mostHeader) {
			continue
		}
		if a := z.ifShaped([][]int{{count}}, name); a != nil && numeric.Finite(a.Numbers...) {
			all[name] = a.Numbers
		}
	}
	return all
}

// mostHeader bounds the bytes before an array's numbers.
const mostHeader = 1024

// particles returns the particles that all runs share, or if they differ, those of each run in turn.
func (z *npzReader) particles(runs, count int) []Particle {
	each := [][]int{{count}, {runs, count}}
	names, types := z.array(each, "names", "ids"), z.array(each, "types", "type", "atom_types")
	elements := z.array(each, "species", "symbols", "elements")
	atomicNumbers := z.numbers(each, "numbers", "atomic_numbers", "nuclear_charges")
	if atomicNumbers == nil && z.find("y") == "" {
		atomicNumbers = z.ifShaped(each, "z", "Z")
	}
	masses := z.numbers(append(each, []int{}), "masses", "mass")
	z.Unnamed = names == nil
	charges, others := z.charges(runs, count), z.perParticle(count)
	otherNames := slices.Sorted(maps.Keys(others))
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
		for _, name := range otherNames {
			p.Others = append(p.Others, Other{name, Constant{others[name][i%count], true}})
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

func (z *npzReader) stamps(runs, frames int) []Stamp {
	times := z.numbers([][]int{{frames}, {runs, frames}}, "time", "times", "t")
	counts := z.numbers([][]int{{frames}}, "step", "steps", "frame")
	dt := z.numbers([][]int{{}, {1}}, "dt")
	if times == nil && dt != nil && dt.Numbers[0] <= 0 {
		z.err = z.errorf(0, "array dt: the time between frames must be positive")
	}
	stamps := make([]Stamp, runs*frames)
	for i := range stamps {
		frame := i % frames
		stamps[i] = Stamp{math.NaN(), float64(frame)}
		switch {
		case times != nil:
			stamps[i] = Stamp{times.Numbers[i%len(times.Numbers)], math.NaN()}
		case dt != nil:
			stamps[i].Time = float64(frame) * dt.Numbers[0]
			continue
		}
		if counts != nil {
			stamps[i].Count = counts.Numbers[frame]
		}
	}
	return stamps
}

// boxes returns one for all frames, or one for each.
func (z *npzReader) boxes(runs, frames, axes int) []Box {
	shapes := [][]int{{axes}, {axes, axes}, {}, {frames, axes, axes}, {runs, frames, axes, axes}, {frames, axes * axes}}
	edges := z.numbers(append(shapes, []int{frames, axes}), "box", "cell", "lattice", "boxes", "cells", "lattices")
	periodic := z.numbers([][]int{{axes}, {}}, "pbc")
	if edges == nil {
		return []Box{{}}
	}
	z.Thin = periodic == nil
	// Without whole edges, each box is the lengths along the axes.
	areEdges := len(edges.Shape) >= 2 && slices.ContainsFunc(shapes, func(s []int) bool { return slices.Equal(s, edges.Shape) })
	each := axes
	if areEdges {
		each *= axes
	}
	boxes := make([]Box, max(1, len(edges.Numbers)/each))
	for i := range boxes {
		box := &boxes[i]
		for a := range axes {
			if areEdges {
				copy(box.Vectors[a][:axes], edges.Numbers[(i*axes+a)*axes:])
			} else {
				box.Vectors[a][a] = edges.Numbers[(i*axes+a)%len(edges.Numbers)]
			}
			flagged := periodic == nil || periodic.Numbers[a%len(periodic.Numbers)] != 0
			box.Periodic[a] = flagged && box.Vectors[a] != [3]float64{}
		}
	}
	return boxes
}
