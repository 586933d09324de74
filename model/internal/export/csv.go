package export

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/option"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/record"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

const defaultCSVPoints = 500

func (m Source) writeCSV(w io.Writer, _ string, options Options) (string, error) {
	if options.NamesFunction() {
		return "", m.writeCurve(w, options)
	}
	kind, err := m.trainedKind(options.Pair)
	if err != nil {
		return "", err
	}
	low, high := options.Range[0], options.Range[1]
	if low == 0 {
		low, high = m.Training.CoverageOf(kind).Extent()
	}
	t, err := m.tabulate(kind, low, high, cmp.Or(options.Points, defaultCSVPoints))
	if err != nil {
		return "", err
	}
	header := []string{"r", "V", "F"}
	columns := [][]float64{t.r, t.energy, t.force}
	if options.Band {
		modes, err := m.ForceModes(kind, t.r)
		if err != nil || modes == nil {
			return "", cmp.Or(err, noBand("V"))
		}
		low, high := record.BandAround(t.force, modes)
		header = append(header, "F_low", "F_high")
		columns = append(columns, low, high)
	}
	return "", writeColumns(w, header, columns)
}

func noBand(symbol string) error {
	return fault.Input("the model has no error bars for %s: leave out "+option.Band, symbol)
}

// writeCurve tabulates any learned function of one number, in the files' units.
func (m Source) writeCurve(w io.Writer, options Options) error {
	c, err := m.curveNamed(options.Term, options.Pair)
	if err != nil {
		return err
	}
	low, high := options.Range[0], options.Range[1]
	if low == high {
		low, high = trained.Hull(m.Recorded(c))
	}
	if low == high {
		return fault.Input("the model records no range of data for %s: give "+option.Range, c.Symbol)
	}
	x := floats.Span(make([]float64, cmp.Or(options.Points, defaultCSVPoints)), low, high)
	values, slopes, err := m.Tabulate(c, x)
	if err != nil {
		return err
	}
	if !numeric.Finite(slices.Concat(values, slopes)...) {
		return fault.Input("%s is not finite over %g:%g: give a "+option.Range+" nearer to the training data", c.Symbol, low, high)
	}
	header, columns := []string{"x", "value", "slope"}, [][]float64{x, values, slopes}
	if modes := m.Modes(c, x, len(x)/2); options.Band && modes == nil {
		return noBand(c.Symbol)
	} else if options.Band {
		below, above := record.BandAround(values, modes)
		header, columns = append(header, "value_low", "value_high"), append(columns, below, above)
	}
	for i := 1; c.IsInModelsUnits() && i < len(columns); i++ {
		floats.Scale(m.Training.EnergyFactor(), columns[i])
	}
	return writeColumns(w, header, columns)
}

// curveNamed returns one owner's copy of a function. A pair of types may be given in either order, unless that matters.
func (m Source) curveNamed(symbol, owner string) (*curve.Learned, error) {
	var symbols, owners []string
	var copies []*curve.Learned
	for _, c := range m.Curves {
		if c.Quantity != curve.Speed && !slices.Contains(symbols, c.Symbol) {
			symbols = append(symbols, c.Symbol)
		}
		if c.Quantity != curve.Speed && c.Symbol == symbol {
			copies, owners = append(copies, c), append(owners, c.Owner)
		}
	}
	first, second, _ := strings.Cut(owner, ":")
	switch {
	case symbols == nil:
		return nil, fault.Input("the model has no learned function of one number: leave " + option.Term + " out")
	case copies == nil:
		return nil, fault.Input("the model has no learned function %q of one number: %s", symbol, fault.Choose(symbol, symbols))
	case len(copies) == 1 && owner == "":
		return copies[0], nil
	case slices.Contains(owners, owner):
		return copies[slices.Index(owners, owner)], nil
	case slices.Contains(owners, second+":"+first):
		return copies[slices.Index(owners, second+":"+first)], nil
	case owners[0] == "":
		return nil, fault.Input("the model has one %s for all particles: leave the pair out", symbol)
	}
	return nil, fault.Input("the model has several %s: give "+option.Pair+" with one of %s", symbol, strings.Join(owners, ", "))
}

func writeColumns(w io.Writer, header []string, columns [][]float64) error {
	err, row := text.WriteCSV(w, header), make([]string, len(columns))
	for i := 0; err == nil && i < len(columns[0]); i++ {
		for k, column := range columns {
			row[k] = text.Float(column[i])
		}
		err = text.WriteCSV(w, row)
	}
	return err
}
