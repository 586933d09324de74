package fit

import "testing"

func TestChooseStride(t *testing.T) {
	for name, c := range map[string]struct {
		stepping
		want int
	}{
		"noise hides the bias":   {stepping{least: 2, most: 50, cost: 1, size: 1, variance: 1}, 2},
		"half a standard error":  {stepping{least: 2, most: 50, cost: 2400, size: 1, variance: 1}, 10},
		"just over that":         {stepping{least: 2, most: 50, cost: 2600, size: 1, variance: 1}, 11},
		"the finest force":       {stepping{least: 2, most: 50, cost: 1, size: 1.4e-3}, 10},
		"the budget":             {stepping{least: 2, most: 7, cost: 1, size: 1}, 7},
		"a simulation's step":    {stepping{least: 7, most: 50, own: 0.041, cost: 1, size: 1}, 5},
		"one that is too dear":   {stepping{least: 2, most: 8, own: 0.01}, 8},
		"the config's, whatever": {stepping{least: 3, most: 3, own: 0.9, cost: 1, size: 1}, 3},
	} {
		if got := c.choose(); got != c.want {
			t.Errorf("%s: the stride is %d, want %d", name, got, c.want)
		}
	}
}
