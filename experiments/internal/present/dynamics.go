package present

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// quantities are in the order of evaluate.Errors.
var quantities = [4]struct {
	title, symbol string
	of            func(data.Observables) float64
}{
	{"Lagrangian", "L", func(o data.Observables) float64 { return o.Lagrangian }},
	{"Hamiltonian", "H", func(o data.Observables) float64 { return o.Hamiltonian }},
	{"Linear momentum", "|P|", func(o data.Observables) float64 { return floats.Norm(o.LinearMomentum[:], 2) }},
	{"Angular momentum", "|J|", func(o data.Observables) float64 { return floats.Norm(o.AngularMomentum[:], 2) }},
}

func times(c *evaluate.Comparison, frames int) []float64 {
	t := make([]float64, frames)
	for i := range t {
		t[i] = c.Time + float64(i)*c.Interval
	}
	return t
}

// conservation plots the four quantities, and below them their errors.
func conservation(name, caption string, c *evaluate.Comparison) *figure.Figure {
	f := &figure.Figure{Name: name, Caption: caption, Columns: 4, Panels: make([]figure.Panel, 8)}
	for k, q := range quantities {
		above := figure.Panel{Title: q.title, XLabel: "time", YLabel: q.symbol, MinSpan: 0.002}
		below := figure.Panel{
			Title: "Error of " + strings.Trim(q.symbol, "|"), XLabel: "time", YLabel: "absolute error", LogY: true,
		}
		exact := c.Truth.Observed
		above.Series = append(above.Series, truth.series(times(c, len(exact)), sample.Each(exact, q.of)))
		for i, r := range c.Models {
			t := times(c, len(r.Observed))
			errors := sample.Each(c.Errors(i), func(e evaluate.Errors) float64 { return e.List()[k] })
			if k < 2 && len(errors) > 0 {
				errors[0] = 0 // aligned there, up to round-off
			}
			above.Series = append(above.Series, looks[r.Kind].series(t, sample.Each(r.Observed, q.of)))
			below.Series = append(below.Series, looks[r.Kind].series(t, errors))
		}
		above.YRange = readableRange(above.Series)
		f.Panels[k], f.Panels[4+k] = above, below
	}
	return f
}

// readableRange keeps a simulation that blows up from flattening the truth, which
// is the first series. It returns zeros if all is in view anyway.
func readableRange(series []figure.Series) [2]float64 {
	exact := series[0].Y
	if len(exact) == 0 {
		return [2]float64{}
	}
	room := max(slices.Max(exact), -slices.Min(exact))
	all := slices.Concat(sample.Each(series, func(s figure.Series) []float64 { return s.Y })...)
	low, high := slices.Min(all), slices.Max(all)
	if room < 1e-9 || high-low < 4*room { // a truth of zero has no size to go by
		return [2]float64{}
	}
	return [2]float64{max(low, slices.Min(exact)-room), min(high, slices.Max(exact)+room)}
}

// dynamics is the section on a run's simulations from unseen states.
func dynamics(o *evaluate.Outcome, heading, prefix string) report.Section {
	const reading = " Above, the values; below, the errors, for momenta as means over components."
	const unseen = "Simulations from a state that no model has seen. " +
		"L and H are aligned by one constant, at the first frame."
	section := report.Section{
		Heading: heading,
		Tables:  []report.Table{symmetry(prefix+"symmetry", o)},
		Figures: []*figure.Figure{conservation(prefix+"conservation", unseen+reading, o.Unseen)},
		Player:  player(truth.label, "The simulations from the unseen state, in the x-y plane.", o.Law.Linkage, o.Unseen),
	}
	if o.Larger != nil {
		larger := fmt.Sprintf("Trained on %d particles, MCLNN and any graph network simulate %d. No other baseline can.",
			o.Unseen.System.Len(), o.Larger.System.Len())
		section.Figures = append(section.Figures, conservation(prefix+"larger_system", larger+reading, o.Larger))
	}
	return section
}

// forcePanels plots each baseline's force against the true one.
func forcePanels(o *evaluate.Outcome, title string) (panels []figure.Panel) {
	const shown = 1201 // odd, so that the sample does not keep falling on the same coordinates
	for _, kind := range o.Metrics.Kinds() {
		forces, ok := o.Forces[kind]
		if !ok || kind == model.MCLNN {
			continue
		}
		ends := []float64{slices.Min(forces.True), slices.Max(forces.True)}
		x, y := sample.Spread(forces.True, shown), sample.Spread(forces.Predicted, shown)
		panel := figure.Panel{Title: title, XLabel: "true force", YLabel: "predicted force"}
		panel.Series = []figure.Series{
			look{"exact", figure.Reference}.series(ends, ends),
			looks[kind].markers(1.1).series(x, y),
		}
		panels = append(panels, panel)
	}
	return panels
}

const forceCaption = "Each baseline's force against the true force: components on each particle, in the test states."
