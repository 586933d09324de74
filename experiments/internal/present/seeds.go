package present

import (
	"fmt"
	"math"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// Seeds are the outcomes of one config, under one seed or several.
type Seeds []*evaluate.Outcome

func (s Seeds) name() string        { return s[0].Config.Name }
func (s Seeds) kinds() []model.Kind { return s[0].Metrics.Kinds() }

// of returns one model's metrics under each seed.
func (s Seeds) of(kind model.Kind) []modelMetrics {
	return sample.Each(s, func(o *evaluate.Outcome) modelMetrics { return o.Metrics.Of(kind) })
}

// overSeeds words the median and range of a measure, or its only value. beyond stands for one that is not finite.
func overSeeds[T any](seeds []T, measure func(T) float64, beyond string) string {
	values := sample.Each(seeds, func(seed T) float64 {
		if x := measure(seed); !math.IsNaN(x) {
			return x
		}
		return math.Inf(1)
	})
	return medianAndRange(evaluate.SpreadOf(values), beyond)
}

// medianAndRange words a spread. beyond stands for a value that is infinite.
func medianAndRange(s evaluate.Spread, beyond string) string {
	word := func(x *float64) string {
		if x == nil {
			return beyond
		}
		return report.Number(*x)
	}
	if word(s.Min) == word(s.Max) {
		return word(s.Median)
	}
	return fmt.Sprintf("%s (%s to %s)", word(s.Median), word(s.Min), word(s.Max))
}

// caption adds to a caption how its table or figure sums up the seeds, if there are several.
func (s Seeds) caption(text string) string {
	if len(s) == 1 {
		return text
	}
	return fmt.Sprintf("%s It shows the median over %d seeds, and their range.", text, len(s))
}

// SeedsFinding says how many seeds a reproduction has.
func SeedsFinding(s Seeds) string {
	first, last := s[0].Config.Seed, s[len(s)-1].Config.Seed
	if len(s) == 1 {
		return fmt.Sprintf("These results are from one seed (%d), and the baseline's vary much between seeds. "+
			"mclnn reproduce --seeds 10 gives medians and ranges.", first)
	}
	return fmt.Sprintf("These results are medians over %d seeds (%d to %d), with their ranges.", len(s), first, last)
}

// medianInBand returns the median of some curves at each x, and their range as a band.
func (l look) medianInBand(x []float64, curves [][]float64) (median, band figure.Series) {
	band = look{l.label + ", range", l.style.Band()}.series(x, nil)
	for i := range x {
		s := evaluate.SpreadOf(sample.Each(curves, func(curve []float64) float64 { return curve[i] }))
		band.Y = append(band.Y, value(s.Median))
		band.Low, band.High = append(band.Low, value(s.Min)), append(band.High, value(s.Max))
	}
	band.Filled = true
	return l.series(x, band.Y), band
}
