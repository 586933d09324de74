package present

import (
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/model/fit"
)

// structure is the section on g(r).
func structure(g *fit.PairCorrelation) report.Section {
	const caption = "The pair correlation function g(r): " +
		"how many pairs are a distance apart, over how many an ideal gas has. The fit never sees it. " +
		"The simulations begin at the data's first frame, in a periodic box, " +
		"and run under the learned law with noise of their own."
	panel := figure.Panel{XLabel: "distance r", YLabel: "g(r)"}
	panel.Series = []figure.Series{
		look{"Data", truth.style}.series(g.R, g.Data),
		look{"Simulation", mclnn.style}.series(g.R, g.Simulation),
	}
	return figureSection("Structure", grid("pair_correlation", caption, panel))
}

func structureFinding(g *fit.PairCorrelation) string {
	return fmt.Sprintf("Simulations under the learned law, over a time of %.3g, give the data's g(r) to an RMS "+
		"difference of %.2g, where its peak is %.3g.", g.Time, g.Difference, slices.Max(g.Data))
}
