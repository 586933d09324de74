package report

import (
	"slices"
	"strings"
	"testing"
)

func TestTablesKeepTextAsText(t *testing.T) {
	table := Table{Rows: [][]string{{"a_b"}, {"[2] <script>|\\input{x}\n&"}}}
	if got, want := table.Markdown(), `| [2] &lt;script&gt;\|\\input{x} &amp; |`; !strings.Contains(got, want) {
		t.Errorf("Markdown:\n%s\nwant %s", got, want)
	}
	if got, want := table.LaTeX(20), `{[}2] \textless{}script\textgreater{}\textbar{}\textbackslash{}input\{x\} \& \\`; !strings.Contains(got, want) {
		t.Errorf("LaTeX:\n%s\nwant %s", got, want)
	}
}

func TestLaTeXHasPowersOfTenAndPlainLabels(t *testing.T) {
	got := Table{Rows: [][]string{{"baseline.lr", "force_error"}, {"σ é 2e5x", "1.8e-6 (1e-07 to 2)"}}}.LaTeX(5.5)
	for _, want := range []string{`baseline\\learning\\rate`, `$\sigma$ \'{e} 2e5x & $1.8{\times}10^{-6}$ ($1{\times}10^{-7}$ to 2)`, "force error"} {
		if !strings.Contains(strings.ReplaceAll(got, `learning rate`, `learning\\rate`), want) {
			t.Errorf("want %s in\n%s", want, got)
		}
	}
}

func TestATableThatIsTooWideGoesOnBelowWithItsKeys(t *testing.T) {
	table := Table{Rows: [][]string{append([]string{"Key"}, slices.Repeat([]string{"x"}, 10)...), slices.Repeat([]string{"1234567890"}, 11)}}
	for inches, want := range map[float64]int{8.8: 1, 8.7: 2, 3: 5} {
		if got := strings.Count(table.LaTeX(inches), "Key"); got != want {
			t.Errorf("in %g inches there are %d tables, want %d", inches, got, want)
		}
	}
}
