package export

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/option"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

// LAMMPS's styles for an embedding energy: plain, with negative densities, and with angles. A file holds
// one channel, and the first also has V.
const eamStyle, signedEAMStyle, meamStyle = "eam/fs", "eam/he", "meam/spline"

const (
	// Cubic splines through knotsInFile hold a network's force to about 1e-7.
	knotsInFile = 4001
	// U is listed up to so many widths into its walls. LAMMPS continues it in a straight line.
	wallsInFile = 6
)

// An embeddingExport is a model on its way to LAMMPS.
type embeddingExport struct {
	Source
	style string
	// elements has one for each atom type.
	elements []element
}

// An element is an atom type, with its name in the files and the number of its type in the model.
type element struct {
	atomType
	name  string
	class int
}

func (m Source) writeEmbedding(w io.Writer, path string, types []atomType, options Options) (string, error) {
	x := embeddingExport{Source: m, elements: m.elements(types)}
	var err error
	if x.style, err = x.chooseStyle(options); err != nil {
		return "", err
	}
	write := x.writeEAM
	if x.style == meamStyle {
		write = x.writeMEAM
	}
	var files []string
	for channel, channelPath := range m.Files(path, options) {
		writeChannel := func(w io.Writer) error {
			buffered := bufio.NewWriter(w)
			return cmp.Or(write(buffered, channel), buffered.Flush())
		}
		file, err := lammpsWord(channelPath)
		if err != nil {
			return "", err
		}
		files = append(files, file)
		if channel == 0 {
			err = writeChannel(w)
		} else {
			err = atomicfile.Write(channelPath, writeChannel)
		}
		if err != nil {
			return "", err
		}
	}
	return x.input(files), nil
}

// elements returns one for each atom type. LAMMPS wants curves for an unused one too, which gets those of a used one.
func (m Source) elements(types []atomType) (all []element) {
	isWord := regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]{0,7}$`).MatchString
	if types == nil {
		types = []atomType{{number: 1}}
	}
	used := types[slices.IndexFunc(types, func(t atomType) bool { return !t.isUnused })]
	for _, t := range types {
		e := element{t, t.Type, max(slices.Index(m.Pairing.Types, cmp.Or(t.Type, used.Type)), 0)}
		isTaken := slices.ContainsFunc(all, func(other element) bool { return other.name == e.name })
		if !isWord(e.name) || isTaken {
			e.name = fmt.Sprint("type_", e.number)
		}
		all = append(all, e)
	}
	return all
}

// chooseStyle prefers eam/fs, which is much the faster.
func (x embeddingExport) chooseStyle(options Options) (string, error) {
	const mend = "export npz or safetensors, and run it with mclnn simulate"
	isNegative := func(e curve.Ends) bool { // by more than the margin of its range
		return e.Below.Edge < -(1+1e-9)*e.Above.Edge*lagrangian.DensityMargin/(1+lagrangian.DensityMargin)
	}
	switch {
	case options.Range != [2]float64{} || options.Points != 0 || options.Pair != "":
		return "", fault.Input("a range, points and a pair apply only to a table of V(r): leave them out, or add " + option.Term + " pair")
	case x.Pairing.Cutoff == 0:
		return "", fault.Input("LAMMPS needs a cutoff for an embedding energy, and this model has none: fit it with " + option.Cutoff)
	case slices.Contains(x.embeddingEnds(), curve.Ends{}):
		return "", fault.Input("LAMMPS needs the range of the densities, which this model lacks: train it with mclnn.continuation")
	case !x.Embedding.Angular && !slices.ContainsFunc(x.embeddingEnds(), isNegative):
		return eamStyle, nil
	case !x.Embedding.Angular:
		return signedEAMStyle, nil
	case len(x.elements) > 2:
		return "", fault.Input("LAMMPS's meam/spline confuses the pairs of over two atom types, and this model has %d: "+mend,
			len(x.elements))
	}
	return meamStyle, nil
}

func (x embeddingExport) names() string {
	var names []string
	for _, e := range x.elements {
		names = append(names, e.name)
	}
	return strings.Join(names, " ")
}

// input returns the lines that use the files.
func (x embeddingExport) input(files []string) string {
	var input strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&input, format+"\n", args...) }
	var types []atomType
	for _, e := range x.elements {
		types = append(types, e.atomType)
	}
	x.describeAtoms(line, types)
	for _, name := range slices.Sorted(maps.Keys(x.Training.EnergyOffsets)) {
		offset := x.Training.EnergyFactor() * x.Training.EnergyOffsets[name]
		line("# The data's energies are higher by %s for each atom %s.", text.Float(offset), lammpsComment(name))
	}
	if x.style != meamStyle && slices.ContainsFunc(types, func(t atomType) bool { return t.printedMass == 0 && !t.isUnused }) {
		line("# %s sets masses of its own, and the data had none: give yours after these lines.", x.style)
	}
	if len(files) == 1 {
		line("pair_style %s\npair_coeff * * %s %s", x.style, files[0], x.names())
		return input.String()
	}
	line("pair_style hybrid/overlay%s", strings.Repeat(" "+x.style, len(files)))
	for i, file := range files {
		line("pair_coeff * * %s %d %s %s", x.style, i+1, file, x.names())
	}
	return input.String()
}

// A knots is a curve at evenly spaced numbers, with its slopes.
type knots struct{ x, y, slopes []float64 }

// tabulate takes a function, or nil for zero. Below the least number it is constant.
func (x embeddingExport) tabulate(f trained.Function, least, low, high float64) (k knots, err error) {
	k.x = floats.Span(make([]float64, knotsInFile), low, high)
	if f == nil {
		return knots{k.x, make([]float64, knotsInFile), make([]float64, knotsInFile)}, nil
	}
	arguments := sample.Each(k.x, func(x float64) float64 { return max(x, least) })
	k.y, k.slopes, err = x.WithSlopes(f, arguments)
	if err == nil && !numeric.Finite(slices.Concat(k.y, k.slopes)...) {
		err = fault.Input("a curve of this model is not finite from %g to %g: fit it again", low, high)
	}
	return k, err
}

// ofDistance tabulates a function from 0 up to a cutoff.
func (x embeddingExport) ofDistance(f trained.Function, end curve.Cutoff) (knots, error) {
	const nearest = 1e-3 // of the cutoff: a network takes the logarithm
	return x.tabulate(f, nearest*float64(end), 0, float64(end))
}

// pair returns V, which only the first channel has.
func (x embeddingExport) pair(channel int, a, b element) (knots, error) {
	kind, end := x.Pairing.Kind(a.class, b.class), curve.Cutoff(x.Pairing.Cutoff)
	if channel > 0 {
		return x.ofDistance(nil, end)
	}
	return x.ofDistance(func(r graph.Expr, w *graph.Weights) graph.Expr {
		return x.smoothPairEnergy(kind)(r, w).Scale(x.Training.EnergyFactor())
	}, end)
}

// radial returns a ρ or an f.
func (x embeddingExport) radial(part lagrangian.Part) (knots, error) {
	c := x.Embedding.Curve(part)
	if c == nil {
		return x.ofDistance(nil, curve.Cutoff(x.Pairing.Cutoff))
	}
	return x.ofDistance(c.At, c.Cutoff)
}

// embedding returns U over a range of densities.
func (x embeddingExport) embedding(channel int, e element, low, high float64) (knots, error) {
	return x.tabulate(func(n graph.Expr, w *graph.Weights) graph.Expr {
		return x.Embedding.Curve(x.Embedding.Energy(channel, e.class)).Smooth(n, w).Scale(x.Training.EnergyFactor())
	}, low, low, high)
}

// embeddingEnds returns those of each U, channel after channel.
func (x embeddingExport) embeddingEnds() (all []curve.Ends) {
	for _, c := range x.Embedding.Curves() {
		if c.Role == curve.Embedding {
			all = append(all, c.Ends)
		}
	}
	return all
}

// densityRange spans the walls of all types.
func (x embeddingExport) densityRange(channel int) (low, high float64) {
	for _, e := range x.embeddingEnds()[channel*x.Embedding.Types:][:x.Embedding.Types] {
		low = min(low, e.Below.Edge+wallsInFile*e.Below.Width)
		high = max(high, e.Above.Edge+wallsInFile*e.Above.Width)
	}
	return low, high
}
