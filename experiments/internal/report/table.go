package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/mclnn-go/mclnn/internal/text"
)

// A Table is text in rows. The first row is the header.
type Table struct {
	// Name is that of its LaTeX file.
	Name, Caption string
	Rows          [][]string
	// Keys counts the first columns, which say what a row is about. Zero means one.
	Keys int
}

// Missing stands for a value that was not measured.
const Missing = "–"

// Number writes a measurement with two or three digits.
func Number(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return Missing
	case x == math.Trunc(x) && size < 1e6, size >= 100 && size < 1e6:
		return fmt.Sprintf("%.0f", x)
	case size >= 0.01 && size < 100:
		return fmt.Sprintf("%.3g", x)
	}
	return strings.NewReplacer("e-0", "e-", "e+0", "e", "e+", "e").Replace(fmt.Sprintf("%.1e", x))
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

func (t Table) escaped(escape func(string) string) [][]string {
	rows := make([][]string, len(t.Rows))
	for i, row := range t.Rows {
		for _, cell := range row {
			rows[i] = append(rows[i], escape(text.OneLine(cell)))
		}
	}
	return rows
}

// Text returns the table aligned for a terminal.
func (t Table) Text() string {
	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	for _, row := range t.escaped(strings.TrimSpace) {
		_, _ = fmt.Fprintln(w, strings.Join(row, "\t")) // a Builder cannot fail
	}
	_ = w.Flush()
	return out.String()
}

var markdownSpecials = strings.NewReplacer(
	`\`, `\\`, "|", `\|`, "<", "&lt;", ">", "&gt;", "&", "&amp;", "*", `\*`, "`", "\\`", "](", `]\(`, "$", `\$`)

// Markdown returns the table in GitHub's Markdown.
func (t Table) Markdown() string {
	var out strings.Builder
	rule := slices.Repeat([]string{"---"}, len(t.Rows[0]))
	rows := slices.Insert(t.escaped(markdownSpecials.Replace), 1, rule)
	for _, row := range rows {
		fmt.Fprintf(&out, "| %s |\n", strings.Join(row, " | "))
	}
	return out.String()
}
