package data

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data/internal/parse"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/units"
)

// Join returns copies of the recordings that agree with each other, and with the facts of any model.
//
// It converts their units to the model's, or else to those that the first names. A recording that
// names none is in those, and one with no masses has the model's for its types. What its own motion
// shows is measured. Where the result would rest on what is not known, Join refuses.
func Join(model Facts, recordings ...*Recording) ([]*Recording, error) {
	var all []*Recording
	for _, r := range recordings {
		all = append(all, r.clone())
	}
	for _, join := range []func(Facts, []*Recording) error{joinIntervals, joinUnits, joinTypes, joinMasses, joinPivot} {
		if err := join(model, all); err != nil {
			return nil, err
		}
	}
	for _, r := range all {
		r.spacing = spacing{} // it is settled, and in the file's own units
	}
	return all, nil
}

// clone returns a copy whose fields and frames can be replaced. It shares their numbers.
func (r *Recording) clone() *Recording {
	c := *r
	c.System, c.Frames, c.Notes = new(*r.System), slices.Clone(r.Frames), slices.Clip(r.Notes)
	return &c
}

// byFile groups recordings by their files.
func byFile(all []*Recording) (files [][]*Recording) {
	for i, r := range all {
		if i == 0 || r.Path != all[i-1].Path || r.Path == "" {
			files = append(files, nil)
		}
		files[len(files)-1] = append(files[len(files)-1], r)
	}
	return files
}

// A spacing is how far apart a file itself puts frames to which the user gave an interval.
type spacing struct {
	size float64
	// timed says that the size is a time, and else it counts frames or steps.
	timed bool
}

// joinIntervals refuses one given interval for files that space their frames differently.
func joinIntervals(_ Facts, all []*Recording) error {
	differ := func(a, b float64) bool { return math.Abs(a/b-1) > 0.01 }
	first := map[string]*Recording{} // by format, since each counts in its own way
	var overruled, counted *Recording
	for _, r := range all {
		own := r.spacing
		if own.size == 0 {
			continue
		}
		format := r.Format
		switch {
		case !own.timed:
			counted = r
		case differ(own.size, r.Interval):
			overruled, format = r, ""
		default:
			format = ""
		}
		if first[format] == nil {
			first[format] = r
		}
		if other := first[format]; other.Path != r.Path && differ(own.size, other.spacing.size) {
			return differentSpacings(other, r)
		}
	}
	if overruled != nil && counted != nil && overruled.Path != counted.Path {
		return differentSpacings(overruled, counted)
	}
	return nil
}

func differentSpacings(a, b *Recording) error {
	unit := map[bool]string{false: "steps apart", true: "apart in time"}
	return fault.Input("--dt cannot be right for both %s, whose frames are %.6g %s, and %s, whose frames are %.6g %s: "+
		"give each its own time step, as in mclnn inspect FILE --dt T --csv > timed.csv, and use those files",
		a.Path, a.spacing.size, unit[a.spacing.timed], b.Path, b.spacing.size, unit[b.spacing.timed])
}

// joinUnits brings all recordings into the same units.
func joinUnits(model Facts, all []*Recording) error {
	common, files := model.Units.Value, byFile(all)
	for _, file := range files {
		measureUnits(file)
		common = common.or(file[0].Units)
	}
	if err := cmp.Or(checkUnnamed(model, all), checkUsersMasses(all)); err != nil {
		return err
	}
	var named, unnamed []*Recording // by their unit of length
	for _, file := range files {
		before := file[0].Units
		if before.set()[units.Length] == "" {
			unnamed = append(unnamed, file[0])
		} else {
			named = append(named, file[0])
		}
		for _, r := range file {
			if err := r.express(common); err != nil {
				return err
			}
		}
		if file[0].Units != before {
			measureUnits(file)
		}
	}
	return checkBorrowedLength(model, named, unnamed)
}

// checkUsersMasses refuses one set of given masses for files with different units of mass.
func checkUsersMasses(all []*Recording) error {
	var first *Recording
	for _, r := range all {
		unit := r.Units.set()[units.Mass]
		if !r.massesByUser || unit == "" {
			continue
		}
		if first = cmp.Or(first, r); first.Units.set()[units.Mass] != unit {
			return fault.Input("--masses cannot be in both the %s of %s and the %s of %s: put the masses into the files",
				first.Units.set()[units.Mass], first.Path, unit, r.Path)
		}
	}
	return nil
}

// unlikeLengths is the least factor between distances that shows another unit, as cm beside mm.
const unlikeLengths = 5

// checkBorrowedLength refuses a file that took the others' unit of length, if its distances belie that.
func checkBorrowedLength(model Facts, named, unnamed []*Recording) error {
	var known []float64
	if model.Units.Value.set()[units.Length] != "" {
		known = slices.Clone(model.Distances)
	}
	for i := 0; unnamed != nil && i < len(named); i++ {
		known = append(known, named[i].neighbourDistances()...)
	}
	for i := 0; len(known) > 0 && i < len(unnamed); i++ {
		r, own := unnamed[i], unnamed[i].neighbourDistances()
		if own != nil && (slices.Min(own) > unlikeLengths*slices.Max(known) || unlikeLengths*slices.Max(own) < slices.Min(known)) {
			return parse.Errorf(r.Path, 0, "it names no unit of length, and its particles are %.3g apart, where the others' "+
				"are %.3g %s apart: give its own with --units length=UNIT", own[0], known[0], r.Units.set()[units.Length])
		}
	}
	return nil
}

// checkUnnamed refuses a file that names no unit, where the others name different ones and no model decides.
func checkUnnamed(model Facts, all []*Recording) error {
	for _, d := range units.Dimensions {
		var named []string
		var silent *Recording
		for _, r := range all {
			if name := r.Units.set()[d]; name == "" {
				silent = r
			} else if !slices.Contains(named, name) {
				named = append(named, name)
			}
		}
		if silent != nil && len(named) > 1 && model.Units.Value.set()[d] == "" {
			return parse.Errorf(silent.Path, 0, "it names no unit of %s, and the other files are in %s and in %s: "+
				"give its unit with --units %s=%s", d, named[0], named[1], d, named[0])
		}
	}
	return nil
}

// express converts the recording to other units. Where it names none of its own, it is in those already.
func (r *Recording) express(wanted Units) error {
	wanted = wanted.or(r.Units)
	if wanted == r.Units {
		return nil
	}
	own := r.Units.or(wanted)
	if r.Units == "" {
		r.origins.units = Borrowed
	}
	if unit := own.set()[units.Mass]; r.inDaltons && unit != "" && unit != "Da" {
		r.System.Masses, r.HasMasses, r.inDaltons = slices.Repeat([]float64{1}, r.System.Len()), false, false
		r.note("atomic weights are not in %s units, and are not taken", own)
	}
	r.settleMomenta(own)
	var factors conversion
	for _, d := range units.Dimensions {
		from, to := own.set()[d], wanted.set()[d]
		var converts bool
		if factors[d], converts = units.Factor(d, from, to); !converts {
			return parse.Errorf(r.Path, 0, "its unit of %s is %s, which cannot be converted to the %s of the other files or "+
				"the model: calibrate it, and name the new unit", d, from, to)
		}
		if from != to {
			r.note("the %s in %s is converted from %s to %s", d, cmp.Or(r.Path, "a recording"), from, to)
		}
	}
	if wanted.set()[units.Energy] == "" && factors != (conversion{1, 1, 1, 1}) && r.HasForces() {
		r.forcesDoubt = parse.Errorf(r.Path, 0, "its forces cannot be converted with its other units, since they have no "+
			"unit of their own: name the energy's, as in --units energy=J")
	}
	if r.System.Columns != nil && factors != (conversion{1, 1, 1, 1}) {
		r.note("the columns %s have no known unit to convert, and are not used", strings.Join(r.System.ColumnNames(), ", "))
		r.System.Columns = nil
	}
	r.convert(factors)
	r.Units = wanted
	return nil
}

// A conversion has a factor for each dimension.
type conversion [4]float64

func (r *Recording) convert(by conversion) {
	length, time, mass, energy := by[units.Length], by[units.Time], by[units.Mass], by[units.Energy]
	r.Interval *= time
	r.System.Box = r.System.Box.scaled(length)
	if r.HasMasses {
		r.System.Masses = scaled(r.System.Masses, mass)
	}
	for k := range r.Frames {
		f := &r.Frames[k]
		f.Q, f.V, f.Forces = scaled(f.Q, length), scaled(f.V, length/time), scaled(f.Forces, energy/length)
		f.Box = f.Box.scaled(length)
		if r.Interval > 0 {
			f.Time, f.T = f.Time*time, f.T*time
		}
		if f.Energy != nil {
			f.Energy = new(*f.Energy * energy)
		}
	}
}

// scaled returns the values times a factor, and leaves them as they are.
func scaled(values []float64, factor float64) []float64 {
	if factor == 1 || values == nil {
		return values
	}
	return floats.ScaleTo(make([]float64, len(values)), factor, values)
}

func (b Box) scaled(factor float64) Box {
	for a := range b.Vectors {
		floats.Scale(factor, b.Vectors[a][:])
	}
	return b
}

// joinTypes refuses a type that a model of one type has not seen. That type may go by another
// name in a file of one type, such as 1 for Ar, unless both names are elements.
func joinTypes(model Facts, all []*Recording) error {
	if len(model.Types.Value) != 1 {
		return nil
	}
	trained := model.Types.Value[0]
	for _, r := range all {
		types := DistinctTypes(r.System)
		for _, name := range types {
			if name != trained && (len(types) > 1 || (IsElement(name) && IsElement(trained))) {
				return parse.Errorf(r.Path, 0, "%s has no law for the pair %s:%s, since its data held only the type %s: "+
					"fit data that hold both, or give all particles that type", model.Of, name, name, trained)
			}
		}
	}
	return nil
}

// joinMasses gives a recording with no masses the model's, or else those that its forces show.
func joinMasses(model Facts, all []*Recording) error {
	if model.Masses.Origin == Unknown || model.Relative {
		measureMasses(all)
	}
	for _, r := range all {
		masses, ok := model.massesFor(r.System)
		switch {
		case !ok:
		case r.HasMasses && model.Relative:
			if err := r.rescale(masses, model.Of); err != nil {
				return err
			}
		case !r.HasMasses:
			r.takeMasses(masses, Borrowed, model.Relative)
			if !model.Relative {
				r.note("the file has no masses, so those of %s are used", model.Of)
			}
		}
	}
	return nil
}

func (r *Recording) takeMasses(masses []float64, origin Origin, relative bool) {
	r.System.Masses, r.HasMasses, r.origins.masses, r.massesDoubt = masses, !relative, origin, nil
}

// rescale replaces the recording's masses by those of a model that knows only their ratios.
func (r *Recording) rescale(relative []float64, model string) error {
	own := r.System.Masses
	scale := floats.Sum(own) / floats.Sum(relative)
	for i, mass := range own {
		if math.Abs(mass/relative[i]/scale-1) > massTolerance {
			return parse.Errorf(r.Path, 0, "%s was fitted with no masses, so its law holds only for particles whose masses are "+
				"in the ratios of its data, and that of particle %s is not: fit it again with the masses", model, r.System.Name(i))
		}
	}
	r.System.Masses, r.MassScale = relative, scale
	if scale != 1 {
		r.note("%s was fitted with no masses, so its forces are scaled by %.6g to those of the file", model, scale)
	}
	return nil
}
