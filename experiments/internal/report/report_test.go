package report

import (
	"strings"
	"testing"
)

func TestTablesKeepTextAsText(t *testing.T) {
	table := Table{Rows: [][]string{{"a_b"}, {"[2] <script>|\\input{x}\n&"}}}
	if got, want := table.Markdown(), `| [2] &lt;script&gt;\|\\input{x} &amp; |`; !strings.Contains(got, want) {
		t.Errorf("Markdown:\n%s\nwant %s", got, want)
	}
	if got, want := table.LaTeX(), `{[}2] \textless{}script\textgreater{}\textbar{}\textbackslash{}input\{x\} \& \\`; !strings.Contains(got, want) {
		t.Errorf("LaTeX:\n%s\nwant %s", got, want)
	}
}
