package lagrangian

import (
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/lanes"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/curve"
)

// Arguments returns the numbers that some curves take in all frames of the trajectories. No curve may lie inside another.
func (l *List) Arguments(curves []*curve.Learned, weights []float64, trajectories []data.Trajectory) ([][]float64, error) {
	var inLaw []*sites.Curve
	for _, c := range curves {
		inLaw = append(inLaw, c.InLaw)
	}
	return argumentsIn(l.Law(), inLaw, weights, trajectories)
}

func argumentsIn(law *sites.Law, curves []*sites.Curve, weights []float64, trajectories []data.Trajectory) ([][]float64, error) {
	arguments := make([][]float64, len(curves))
	engine := law.Compile(sites.Options{Tabulated: func(c *sites.Curve) bool { return slices.Contains(curves, c) }}).NewEngine()
	engine.Load(sites.Values{Weights: weights, Curves: slices.Repeat([]lanes.Curve{ones{}}, len(law.Curves))})
	keep := func(number int, x []float64) {
		i := slices.Index(curves, law.Curves[number])
		arguments[i] = append(arguments[i], x...)
	}
	for _, t := range trajectories {
		engine.Use(t.System)
		for _, state := range t.Frames {
			if err := engine.Arguments(state, keep); err != nil {
				return nil, err
			}
		}
	}
	return arguments, nil
}

// ones stands for the curves whose arguments are sought. Their values then play no part.
type ones struct{}

func (ones) Read(dst []float64, _ int, _, _ []float64) {
	for i := range dst {
		dst[i] = 1
	}
}

// SomeFrames returns a few hundred frames from all over the trajectories.
func SomeFrames(trajectories []data.Trajectory) (some []data.Trajectory) {
	const most = 200
	for _, t := range sample.Spread(trajectories, most) {
		t.Frames = sample.Spread(t.Frames, max(most/len(trajectories), 1))
		some = append(some, t)
	}
	return some
}

// MeasureSizes returns the ranges of the arguments of each function that plays no role, or nil if there is none.
func (l *List) MeasureSizes(weights []float64, trajectories []data.Trajectory) (sizes map[string]Size, err error) {
	for _, f := range l.Functions {
		if f.Role != curve.Other {
			continue
		}
		arguments, err := l.argumentsOf(f, weights, SomeFrames(trajectories))
		if err != nil {
			return nil, err
		}
		if sizes == nil {
			sizes = map[string]Size{}
		}
		var size Size
		for _, x := range arguments {
			if x != nil {
				size.Ranges = append(size.Ranges, [2]float64{slices.Min(x), slices.Max(x)})
			}
		}
		sizes[f.Symbol] = size
	}
	return sizes, nil
}

// argumentsOf returns the numbers that all copies of a function take for each argument.
func (l *List) argumentsOf(f *Function, weights []float64, trajectories []data.Trajectory) ([][]float64, error) {
	if f.Networks == nil {
		byCopy, err := l.Arguments(f.Curves, weights, trajectories)
		return [][]float64{slices.Concat(byCopy...)}, err
	}
	for range f.Arguments {
		f.probes = append(f.probes, &sites.Curve{Even: true, Function: func(x graph.Expr, _ *graph.Weights) graph.Expr { return x }})
	}
	defer func() { f.probes = nil }()
	law := l.Law()
	law.Curves = append(law.Curves, f.probes...)
	return argumentsIn(law, f.probes, weights, trajectories)
}
