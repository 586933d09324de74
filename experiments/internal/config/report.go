package config

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/fault"
)

const reportTable = "report"

// Report says how results are shown. Its zero value has the defaults.
type Report struct {
	// Metrics are the columns of the main table, by their names in results.csv.
	Metrics []string `key:"metrics"`
	// Statistic sums up the seeds: "median", with the range, or "mean", with the standard deviation.
	Statistic string `key:"statistic" zero:"omit"`
	// Width is that of the text on the printed page, in inches.
	Width float64 `key:"width" zero:"omit"`
	// Labels rename keys, values and metrics.
	Labels map[string]string `key:"labels"`
}

// Inches returns the width of the printed text.
func (r Report) Inches() float64 { return cmp.Or(r.Width, 5.5) }

// TakesMeans reports whether the statistic is the mean.
func (r Report) TakesMeans() bool { return r.Statistic == "mean" }

func (r Report) check() error {
	return cmp.Or(
		oneOf("report.statistic", cmp.Or(r.Statistic, "median"), "median", "mean"),
		require(2.5 <= r.Inches() && r.Inches() <= 20, "report.width must be from 2.5 to 20 inches, not %g", r.Width),
	)
}

// isPresentation reports whether a key bears only on how results are shown.
func isPresentation(key string) bool { return strings.HasPrefix(key, reportTable+".") }

// Restyled returns the config's Report under some overrides, which must all be keys of that table.
func (c *Config) Restyled(assignments ...string) (Report, error) {
	source, err := Parse("the report", c.TOML())
	if err != nil {
		return Report{}, err
	}
	if i := slices.IndexFunc(assignments, func(a string) bool { return !isPresentation(normalised(a)) }); i >= 0 {
		return Report{}, fault.Input("--set %s: a report takes only the keys of [report]", assignments[i])
	}
	if err := source.Set(assignments...); err != nil {
		return Report{}, err
	}
	restyled, err := source.Resolve()
	if err != nil {
		return Report{}, err
	}
	return restyled.Report, nil
}
