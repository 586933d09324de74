package model

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/geometry"
)

const maxPoints = 10_000_000

// ExportOptions say what to export.
type ExportOptions struct {
	// Format is "npz", "safetensors", "onnx", "lammps", "csv", "dot", or "json" for a model file.
	// By default the file's extension names it, and ".table", ".eam.fs", ".eam.he" and ".meam.spline" are lammps.
	Format string
	// Range and Points place the rows of a lammps or csv table. Zeros mean defaults.
	Range  [2]float64
	Points int
	// Pair picks one potential by its two types, as in "Na:Cl".
	Pair string
	// Types lists LAMMPS's atom types in order, by the model's names. "NULL" stands for one that is not used.
	Types []string
	// Term "pair" lets a format of pair potentials take them from a model that has more.
	Term string
	// Band adds the edges of the force's 95% band to a csv table.
	Band bool
}

// An exporter writes one format. It may return text that helps to use the file.
type exporter struct {
	write func(m *Model, w io.Writer, path string, options ExportOptions) (usage string, err error)
	// pairOnly formats hold nothing but V(r), and tabular ones hold it at points.
	pairOnly, tabular bool
}

var exporters = map[string]exporter{
	"npz":         {write: (*Model).writeNPZ},
	"safetensors": {write: (*Model).writeSafetensors},
	"dot":         {write: (*Model).writeDOT},
	"json":        {write: (*Model).writeJSON},
	"onnx":        {write: (*Model).writeONNX, pairOnly: true},
	"csv":         {write: (*Model).writeCSV, pairOnly: true, tabular: true},
	"lammps":      {write: (*Model).writeLAMMPS, pairOnly: true, tabular: true},
}

// otherExtensions gives the format of each extension that is not a format's name.
var otherExtensions = map[string]string{"table": "lammps", "fs": "lammps", "he": "lammps", "spline": "lammps", "gv": "dot"}

// FormatFor returns the format in which Export writes to a path.
func (o ExportOptions) FormatFor(path string) string {
	extension := strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), ".")
	return cmp.Or(strings.ToLower(o.Format), otherExtensions[extension], extension)
}

func (m *Model) writeJSON(w io.Writer, _ string, _ ExportOptions) (string, error) {
	return "", m.encode(w)
}

// Export writes the model for another program, atomically. It refuses a format
// that cannot hold all of the model. For lammps it returns the input lines that
// use the file. A second channel goes to the path with ".1" added, and so on.
func (m *Model) Export(path string, options ExportOptions) (usage string, err error) {
	e, known := exporters[options.FormatFor(path)]
	formats := slices.Sorted(maps.Keys(exporters))
	if !known && options.Format == "" {
		return "", fault.Input("%s: the extension names no format: give --format with one of %s",
			path, strings.Join(formats, ", "))
	} else if !known {
		return "", fault.Input("the format %q is unknown: %s", options.Format, fault.Choose(options.Format, formats))
	}
	options.Format = options.FormatFor(path)
	if e.pairOnly && options.Term == "" {
		m = new(*m)
		m.Design.foldsKnown = true
	}
	if err := cmp.Or(e.checkTerms(m, options), e.checkOptions(m, options)); err != nil {
		return "", err
	}
	if err := m.check(); err != nil {
		return "", err
	}
	err = atomicfile.Write(path, func(w io.Writer) (err error) {
		usage, err = e.write(m, w, path, options)
		return err
	})
	return usage, err
}

// ExportedFiles returns the files that Export writes for a path.
func (m *Model) ExportedFiles(path string, options ExportOptions) []string {
	files := []string{path}
	if options.FormatFor(path) == "lammps" && options.Term == "" && m.Design.Kind == MCLNN {
		for channel := 1; channel < m.Design.manyBody().Channels; channel++ {
			files = append(files, fmt.Sprint(path, ".", channel))
		}
	}
	return files
}

// checkTerms refuses a format that would drop a term of the model, unless the options ask for that.
func (e exporter) checkTerms(m *Model, o ExportOptions) error {
	extras, holds := m.Design.extras(), "a potential between all pairs"
	if o.Format == "lammps" && m.Design.Kind == MCLNN && m.Design.manyBody().Channels > 0 {
		holds += " and an embedding energy"
		extras = m.Design.termsThat(func(t traits) bool { return !t.inPairTable && !t.embeds })
	} else if o.Format == "lammps" && m.Design.Topology.Bonds != nil {
		holds += ", bonds and angles"
		extras = m.Design.termsThat(func(t traits) bool { return !t.inPairTable && !t.bonded })
	}
	switch {
	case e.pairOnly && m.Design.Kind != MCLNN:
		return m.noPairPotential("export as " + o.Format)
	case o.Term != "" && (o.Term != "pair" || !e.pairOnly):
		return fault.Input("the only term that can be exported alone is pair, as csv, lammps or onnx")
	case e.pairOnly && len(extras) > 0 && o.Term == "":
		return fault.Input("%s holds only %s, but this model also has %s: "+
			"export npz or safetensors, or add --term pair for that potential alone",
			o.Format, holds, strings.Join(extras, " and "))
	}
	return nil
}

// checkOptions refuses options that are out of range, or do not apply to the format.
func (e exporter) checkOptions(m *Model, o ExportOptions) error {
	low, high := o.Range[0], o.Range[1]
	hasRange := o.Range != [2]float64{}
	switch {
	case !e.tabular && (hasRange || o.Points != 0), !e.pairOnly && o.Pair != "":
		return fault.Input("a range and points apply only to csv and lammps, and a pair also to onnx: "+
			"leave them out for %s", o.Format)
	case o.Types != nil && o.Format != "lammps":
		return fault.Input("types apply only to lammps: leave them out for %s", o.Format)
	case o.Band && o.Format != "csv":
		return fault.Input("a band applies only to csv: leave it out for %s", o.Format)
	case o.Band && m.Training.Bands == nil:
		return fault.Input("this model records no error bars: only a fit that finds a law in files gives them, " +
			"so run mclnn fit again, or leave out --band")
	case hasRange && !(0 < low && low < high && geometry.Finite(high)):
		return fault.Input("the range %g:%g must rise from above 0, as in 0.5:2", low, high)
	case o.Points != 0 && (o.Points < 2 || o.Points > maxPoints):
		return fault.Input("the points must be from 2 to %d, not %d", maxPoints, o.Points)
	}
	return nil
}

func (m *Model) noPairPotential(task string) error {
	return fault.Input("cannot %s: this %s model is one network of all coordinates, with no potential between pairs: "+
		"use an MCLNN model, such as a run's mclnn.json", task, m.Design.Kind)
}

// kindOf returns the kind of pair that "A:B" names.
func (d Design) kindOf(pair string) (int, error) {
	if pair == "" && d.Pairing.Kinds() == 1 {
		return 0, nil
	}
	if d.Pairing.Types == nil {
		return 0, fault.Input("the model has one potential for all pairs: leave the pair out")
	}
	for a, first := range d.Pairing.Types {
		for b, second := range d.Pairing.Types {
			if pair == first+":"+second {
				return d.Pairing.Kind(a, b), nil
			}
		}
	}
	var names []string
	for kind := range d.Pairing.Kinds() {
		names = append(names, d.PairName(kind))
	}
	return 0, fault.Input("the model has a potential for each pair of types: give --pair with one of %s",
		strings.Join(names, ", "))
}

// trainedKind is kindOf for a pair that must have a law.
func (m *Model) trainedKind(pair string) (int, error) {
	kind, err := m.Design.kindOf(pair)
	if err == nil && m.untrained(kind) {
		err = m.noLawFor(kind)
	}
	return kind, err
}

// A table is a pair law at evenly spaced distances.
type table struct{ r, energy, force []float64 }

func noTrainingRange() error {
	return fault.Input("the model has no training range for this pair: give --range")
}

func (m *Model) tabulate(kind int, low, high float64, points int) (t table, err error) {
	if low <= 0 || low >= high {
		return t, noTrainingRange()
	}
	t.r = floats.Span(make([]float64, points), low, high)
	t.r[points-1] = high
	t.energy, t.force, err = m.PairLaw(kind, t.r)
	if err != nil {
		return t, err
	}
	if !geometry.Finite(t.energy...) || !geometry.Finite(t.force...) {
		return t, fault.Input("the law is not finite over %g:%g: give a --range nearer to the training data", low, high)
	}
	return t, nil
}
