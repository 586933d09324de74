package figure

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// An extent is the range of the values that were included.
type extent struct{ low, high float64 }

func newExtent() extent { return extent{math.Inf(1), math.Inf(-1)} }

func (e *extent) include(x float64) { e.low, e.high = min(e.low, x), max(e.high, x) }

// drawable reports whether x has a place on an axis.
func drawable(x float64, log bool) bool { return math.Abs(x) < 1e150 && (!log || x > 1e-150) }

// fitAxis makes the axis span e, with a margin that is a share of the span.
func fitAxis(axis *plot.Axis, e extent, log bool, minSpan, margin float64) {
	if e.low > e.high {
		e = extent{1, 1}
	}
	if log {
		decades := math.Log10(e.high / e.low)
		pad := math.Pow(10, max(margin*decades, (1.05-decades)/2))
		axis.Min, axis.Max = e.low/pad, e.high*pad
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
		return
	}
	span := e.high - e.low
	magnitude := max(math.Abs(e.low), math.Abs(e.high))
	minSpan = max(minSpan, 1e-3*magnitude)
	if minSpan == 0 {
		minSpan = 1
	}
	pad := max(margin*span, (minSpan-span)/2)
	axis.Min, axis.Max = e.low-pad, e.high+pad
	axis.Tick.Marker = plot.TickerFunc(linearTicks)
}

// linearTicks labels three to six round values.
func linearTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/6)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step >= 6 {
			step *= factor
		}
	}
	for n := math.Ceil(low / step); n*step <= high; n++ {
		ticks = append(ticks, plot.Tick{Value: n * step, Label: label(n * step)})
	}
	return ticks
}

// logTicks labels up to six powers of ten, and within few decades also 2 and 5.
func logTicks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high / low)
	every := int(decades/6) + 1
	for power := int(math.Floor(math.Log10(low))); math.Pow10(power) <= high; power++ {
		for digit := 1; digit <= 9 && (digit == 1 || decades < 5); digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(power)}
			if (digit == 1 && power%every == 0) || (decades < 1.8 && (digit == 2 || digit == 5)) {
				tick.Label = label(tick.Value)
				if low < 1e-3 || high > 1e5 {
					tick.Label = strings.ReplaceAll(fmt.Sprint(digit, "e", power), "-", "−")
				}
			}
			if low <= tick.Value && tick.Value <= high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

var exponents = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−")

func label(x float64) string {
	if x == 0 {
		return "0"
	}
	return exponents.Replace(strconv.FormatFloat(x, 'g', 6, 64))
}

// labelCategories puts names at 0, 1, 2 and so on, slanted if they would overlap in a panel of the given width.
func labelCategories(axis *plot.Axis, names []string, width vg.Length) {
	const margin, letter = 50, 4.3 // points
	var ticks plot.ConstantTicks
	for i, name := range names {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
	}
	axis.Min, axis.Max = -0.5, float64(len(ticks))-0.5
	axis.Tick.Marker = ticks
	widest := slices.MaxFunc(names, func(a, b string) int { return len(a) - len(b) })
	if letter*vg.Length(len(widest)*len(ticks)) > width-margin {
		axis.Tick.Label.Rotation = 0.45
		axis.Tick.Label.XAlign, axis.Tick.Label.YAlign = text.XRight, text.YCenter
	}
}
