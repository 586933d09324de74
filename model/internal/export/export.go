// Package export writes a model for other programs, and reads back the weights that those have changed.
package export

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/option"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/export/python"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

const maxPoints = 10_000_000

// Options say what to export.
type Options struct {
	// Format is "python", "npz", "safetensors", "onnx", "lammps", "csv", "dot", or "json" for a model file.
	// By default the file's extension names it, and ".table", ".eam.fs", ".eam.he" and ".meam.spline" are lammps.
	Format string
	// Range and Points place the rows of a lammps or csv table. Zeros mean defaults.
	Range  [2]float64
	Points int
	// Pair picks one potential by its two types, as in "Na:Cl", or one copy of the Term by its type or kind of bond.
	Pair string
	// Types lists LAMMPS's atom types in order, by the model's names. "NULL" stands for one that is not used.
	Types []string
	// Term "pair" lets a format of pair potentials take the learned V from a model that has more.
	// The name of any function of the Lagrangian makes a csv table of that.
	Term string
	// Band adds the edges of the force's 95% band to a csv table.
	Band bool
}

// A Source is a model to export.
type Source struct {
	*trained.Model
	// File writes the model file, and Metadata returns the text that goes with the weights.
	File     func(io.Writer) error
	Metadata func() (string, error)

	// onlyV says that a table of pairs has the learned V, and not their whole energy.
	onlyV bool
}

// pairsAlone is the Term that stands for the learned V.
const pairsAlone = "pair"

// An exporter writes one format. It may return text that helps to use the file.
type exporter struct {
	write func(m Source, w io.Writer, path string, options Options) (usage string, err error)
	// pairOnly formats hold nothing but V(r), and tabular ones hold it at points.
	pairOnly, tabular bool
}

var exporters = map[string]exporter{
	"npz":         {write: Source.writeNPZ},
	"safetensors": {write: Source.writeSafetensors},
	"python":      {write: Source.writePython},
	"dot":         {write: Source.writeDOT},
	"json":        {write: Source.writeJSON},
	"onnx":        {write: Source.writeONNX, pairOnly: true},
	"csv":         {write: Source.writeCSV, pairOnly: true, tabular: true},
	"lammps":      {write: Source.writeLAMMPS, pairOnly: true, tabular: true},
}

// otherExtensions gives the format of each extension that is not a format's name.
var otherExtensions = map[string]string{"table": "lammps", "fs": "lammps", "he": "lammps", "spline": "lammps", "gv": "dot", "py": "python"}

// FormatFor returns the format in which Export writes to a path.
func (o Options) FormatFor(path string) string {
	extension := strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), ".")
	return cmp.Or(strings.ToLower(o.Format), otherExtensions[extension], extension)
}

func (m Source) writePython(w io.Writer, _ string, _ Options) (string, error) {
	metadata, err := m.Metadata()
	if err != nil {
		return "", err
	}
	return "", python.Write(w, m.Model, metadata)
}

func (m Source) writeJSON(w io.Writer, _ string, _ Options) (string, error) {
	return "", m.File(w)
}

// Export writes the model for another program, atomically. It refuses a format
// that cannot hold all of the model. For lammps it returns the input lines that
// use the file. A second channel goes to the path with ".1" added, and so on.
func (m Source) Export(path string, options Options) (usage string, err error) {
	e, known := exporters[options.FormatFor(path)]
	formats := slices.Sorted(maps.Keys(exporters))
	if !known && options.Format == "" {
		return "", fault.Input("%s: the extension names no format: give "+option.Format+" with one of %s",
			path, strings.Join(formats, ", "))
	} else if !known {
		return "", fault.Input("the format %q is unknown: %s", options.Format, fault.Choose(options.Format, formats))
	}
	options.Format = options.FormatFor(path)
	m.onlyV = options.Term == pairsAlone
	if err := cmp.Or(e.checkTerms(m, options), e.checkOptions(m, options)); err != nil {
		return "", err
	}
	err = atomicfile.Write(path, func(w io.Writer) (err error) {
		usage, err = e.write(m, w, path, options)
		return err
	})
	return usage, err
}

// Files returns those that Export writes for a path.
func (m Source) Files(path string, options Options) []string {
	files := []string{path}
	for channel := 1; options.FormatFor(path) == "lammps" && options.Term == "" && channel < m.Embedding.Channels; channel++ {
		files = append(files, fmt.Sprint(path, ".", channel))
	}
	return files
}

// checkTerms refuses a format that would drop a term of the model, unless the options ask for that.
func (e exporter) checkTerms(m Source, o Options) error {
	holders, holds := lagrangian.PairTable, "a potential between all pairs"
	if o.Format == "lammps" && m.Has(lagrangian.Embeds) {
		holders, holds = holders|lagrangian.EmbeddingFile, holds+" and an embedding energy"
	} else if o.Format == "lammps" && m.Topology.Bonds != nil {
		holders, holds = holders|lagrangian.BondedTables, holds+", bonds and angles"
	}
	switch extras := m.Beyond(holders); {
	case e.pairOnly && m.Baseline != nil:
		return m.NoPairs("export as " + o.Format)
	case o.Term != "" && o.Format != "csv" && (!m.onlyV || !e.pairOnly):
		return fault.Input("a term can be exported alone as csv, and the term pair also as lammps or onnx")
	case m.onlyV && m.Potentials == nil:
		return fault.Input("the model has no learned V between pairs: leave " + option.Term + " out, or name one of its functions")
	case !e.pairOnly || o.Term != "":
	case extras != nil:
		mend := "export python or npz"
		if m.Potentials != nil {
			mend += ", or add " + option.Term + " pair for V alone"
		}
		return fault.Input("%s holds only %s, but this model has %s: %s", o.Format, holds, strings.Join(extras, " and "), mend)
	case m.Pairs == nil && (m.Topology.Bonds == nil && !m.Has(lagrangian.Embeds) || o.Format != "lammps"):
		return fault.Input("the model has no energy of pairs for %s: export npz or safetensors", o.Format)
	case m.excludesPairsBesideEmbedding():
		return fault.Input("LAMMPS's files for an embedding energy cannot leave out bonded pairs: export npz or safetensors")
	}
	return nil
}

func (m Source) excludesPairsBesideEmbedding() bool {
	return m.Has(lagrangian.Embeds) && m.Topology.Bonds != nil
}

// checkOptions refuses options that are out of range, or do not apply to the format.
func (e exporter) checkOptions(m Source, o Options) error {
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
	case o.Band && m.Curves == nil:
		return fault.Input("only a learned function has a band, and this model has none: mclnn explain gives the errors of its constants")
	case o.Band && m.Training.Bands == nil && m.Training.CurveBands == nil:
		return fault.Input("this model records no error bars: only a fit that finds a law in files gives them, " +
			"so run mclnn fit again, or leave out " + option.Band)
	case hasRange && !(low < high && numeric.Finite(low, high) && (low > 0 || o.NamesFunction())):
		return fault.Input("the range %g:%g must rise from above 0, as in 0.5:2", low, high)
	case o.Points != 0 && (o.Points < 2 || o.Points > maxPoints):
		return fault.Input("the points must be from 2 to %d, not %d", maxPoints, o.Points)
	}
	return nil
}

// NamesFunction reports whether the Term is a function of the Lagrangian.
func (o Options) NamesFunction() bool { return o.Term != "" && o.Term != pairsAlone }

// kindOf returns the kind of pair that "A:B" names.
func (m Source) kindOf(pair string) (int, error) {
	if pair == "" && m.Pairing.Kinds() == 1 {
		return 0, nil
	}
	if m.Pairing.Types == nil {
		return 0, fault.Input("the model has one potential for all pairs: leave the pair out")
	}
	for a, first := range m.Pairing.Types {
		for b, second := range m.Pairing.Types {
			if pair == first+":"+second {
				return m.Pairing.Kind(a, b), nil
			}
		}
	}
	var names []string
	for kind := range m.Pairing.Kinds() {
		names = append(names, m.Pairing.Name(kind))
	}
	return 0, fault.Input("the model has a potential for each pair of types: give "+option.Pair+" with one of %s",
		strings.Join(names, ", "))
}

// trainedKind is kindOf for a pair that must have a law.
func (m Source) trainedKind(pair string) (int, error) {
	kind, err := m.kindOf(pair)
	if err == nil && m.IsUntrained(kind) {
		err = m.NoLawFor(kind)
	}
	return kind, err
}

// pairEnergy returns what a table has for one kind of pair. It stays constant beyond any cutoff.
func (m Source) pairEnergy(kind int) trained.Function {
	return func(r graph.Expr, w *graph.Weights) graph.Expr {
		return m.smoothPairEnergy(kind)(curve.Cutoff(m.Pairing.Cutoff).Clamp(r), w)
	}
}

// smoothPairEnergy is the same, but goes on smoothly.
func (m Source) smoothPairEnergy(kind int) trained.Function {
	return func(r graph.Expr, w *graph.Weights) graph.Expr {
		switch {
		case m.onlyV:
			return m.Potentials[kind].Smooth(r, w)
		case m.Pairs == nil:
			return r.Scale(0)
		}
		return m.Pairs.Profile(kind, r, w)
	}
}

// A table is a pair law at evenly spaced distances.
type table struct{ r, energy, force []float64 }

func noTrainingRange() error {
	return fault.Input("the model has no training range for this pair: give " + option.Range)
}

func (m Source) tabulate(kind int, low, high float64, points int) (t table, err error) {
	if low <= 0 || low >= high {
		return t, noTrainingRange()
	}
	t.r = floats.Span(make([]float64, points), low, high)
	t.r[points-1] = high
	t.energy, t.force, err = m.RadialLaw(m.pairEnergy(kind), t.r)
	if err != nil {
		return t, err
	}
	if !numeric.Finite(t.energy...) || !numeric.Finite(t.force...) {
		return t, fault.Input("the law is not finite over %g:%g: give a "+option.Range+" nearer to the training data", low, high)
	}
	return t, nil
}
