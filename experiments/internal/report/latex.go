package report

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/internal/text"
)

// Tables are set in 10 points, whose exponents have 7. Lengths are in points.
const (
	preamble  = "\\begingroup\\fontsize{10}{12}\\selectfont\\setlength{\\tabcolsep}{4pt}\n"
	columnGap = 8
	// mostLines of rows leave room on a page for the header and a caption.
	mostLines = 38
)

// LaTeX returns the table for text that is so many inches wide. It needs the packages booktabs and amsmath.
// Long cells are wrapped. A table that is still too wide or too long goes on in further ones, below.
func (t Table) LaTeX(inches float64) string {
	room, cells := 72*inches, t.escaped(figure.Plain)
	var s wrappedTable
	var sets [][]int
	for _, widest := range []float64{room / 2, 115, 85, 55} { // the least wrapping that gives the fewest tables
		if tried, split := wrap(cells, widest).fit(max(t.Keys, 1), room); s == nil || len(split) < len(sets) || s.width(sets[0]) > room {
			s, sets = tried, split
		}
	}
	var tabulars []string
	for _, columns := range sets {
		for _, rows := range s.splitRows() {
			tabulars = append(tabulars, rows.tabular(columns))
		}
	}
	return "% " + text.OneLine(t.Caption) + "\n" + preamble + strings.Join(tabulars, "\\par\\medskip\n") + "\\par\\endgroup\n"
}

// A wrappedTable has the lines of each cell of each row. The first row is the header.
type wrappedTable [][][]string

// wrap breaks cells into lines, and each header to the width of its column.
func wrap(cells [][]string, widest float64) wrappedTable {
	const narrowestHeader = 45
	s := make(wrappedTable, len(cells))
	for i, row := range cells[1:] {
		for _, cell := range row {
			s[i+1] = append(s[i+1], wrapCell(cell, widest))
		}
	}
	for column, title := range cells[0] {
		s[0] = append(s[0], wrapWords(title, max(s[1:].width([]int{column}), narrowestHeader), widest))
	}
	return s
}

// spread matches a median with its range, and any count of the runs.
var spread = regexp.MustCompile(`^(.+) \(([\w.+ -]{1,12}) to ([\w.+ -]{1,12})\)(?:, (.+))?$`)

// wrapCell puts a range below its median if the two are too wide, and then its ends below each other.
func wrapCell(cell string, widest float64) (lines []string) {
	parts := spread.FindStringSubmatch(cell)
	if printedWidth(cell) <= widest || parts == nil {
		return wrapWords(cell, widest, widest)
	}
	median, low, high, count := parts[1], parts[2], parts[3], parts[4]
	span := []string{"(" + low + " to " + high + ")"}
	if printedWidth(span[0]) > widest {
		span = []string{"(" + low + "–", high + ")"}
	}
	return slices.Concat(wrapWords(median, widest, widest), span, wrapWords(count, widest, widest))
}

// wrapWords fills lines up to a width. It cuts a word only if that is longer than longest.
func wrapWords(words string, width, longest float64) (lines []string) {
	for _, word := range strings.Fields(words) {
		last := len(lines) - 1
		switch {
		case last >= 0 && printedWidth(lines[last]+" "+word) <= width:
			lines[last] += " " + word
		case printedWidth(word) <= 1.4*longest:
			lines = append(lines, word)
		default:
			for piece := range slices.Chunk([]rune(word), int(longest/7)) {
				lines = append(lines, string(piece))
			}
		}
	}
	return lines
}

func (s wrappedTable) columns() (all []int) {
	for column := range s[0] {
		all = append(all, column)
	}
	return all
}

func (s wrappedTable) width(columns []int) float64 {
	total := -float64(columnGap)
	for _, column := range columns {
		widest := 0.0
		for _, row := range s {
			for _, line := range row[column] {
				widest = max(widest, printedWidth(line))
			}
		}
		total += widest + columnGap
	}
	return total
}

// fit returns the wrappedTable and its sets of columns. Where the first keyCount columns are too wide to repeat, the rows get numbers.
func (s wrappedTable) fit(keyCount int, room float64) (wrappedTable, [][]int) {
	keys := s.columns()[:min(keyCount, len(s[0]))]
	if s.width(s.columns()) > room && s.width(keys) > room/2 {
		s, keys = s.numbered(), keys[:1]
	}
	return s, s.splitColumns(keys, room)
}

func (s wrappedTable) numbered() wrappedTable {
	for i := range s {
		s[i] = slices.Insert(s[i], 0, []string{strconv.Itoa(i)})
	}
	s[0][0] = []string{"Row"}
	return s
}

// splitColumns returns sets of columns that fit the room. Each begins with the keys.
func (s wrappedTable) splitColumns(keys []int, room float64) [][]int {
	sets := [][]int{slices.Clone(keys)}
	for _, column := range s.columns()[len(keys):] {
		if last := sets[len(sets)-1]; len(last) > len(keys) && s.width(append(last, column)) > room {
			sets = append(sets, slices.Clone(keys))
		}
		sets[len(sets)-1] = append(sets[len(sets)-1], column)
	}
	return sets
}

// splitRows returns sheets that each fit a page, under the same header.
func (s wrappedTable) splitRows() []wrappedTable {
	pages, lines := []wrappedTable{{s[0]}}, 0
	for _, row := range s[1:] {
		height := max(1, len(slices.MaxFunc(row, func(a, b []string) int { return len(a) - len(b) })))
		if lines += height; lines > mostLines && lines > height {
			pages, lines = append(pages, wrappedTable{s[0]}), height
		}
		pages[len(pages)-1] = append(pages[len(pages)-1], row)
	}
	return pages
}

func (s wrappedTable) tabular(columns []int) string {
	var out strings.Builder
	fmt.Fprintf(&out, "\\noindent\\begin{tabular}{@{}%s@{}}\n\\toprule\n", strings.Repeat("l", len(columns)))
	for i, row := range s {
		var cells []string
		for _, column := range columns {
			cells = append(cells, stacked(row[column], i == 0))
		}
		fmt.Fprintf(&out, "%s \\\\\n", strings.Join(cells, " & "))
		if i == 0 {
			out.WriteString("\\midrule\n")
		} else if i+1 < len(s) && slices.ContainsFunc(columns, func(column int) bool { return len(row[column]) > 1 }) {
			out.WriteString("\\addlinespace[2pt]\n")
		}
	}
	return out.String() + "\\bottomrule\n\\end{tabular}\n"
}

// stacked sets lines below each other. Those of a header end on its row, and others begin there.
func stacked(lines []string, isHeader bool) string {
	var set []string
	for _, line := range lines {
		set = append(set, typeset(line))
	}
	if len(set) < 2 {
		return strings.Join(set, "")
	}
	align := map[bool]string{true: "b", false: "t"}[isHeader]
	return fmt.Sprintf(`\begin{tabular}[%s]{@{}l@{}}%s\end{tabular}`, align, strings.Join(set, `\\`))
}

// scientific matches a number like 1.8e-6 that stands alone.
var scientific = regexp.MustCompile(`(^|[ (\[])(-?\d+(?:\.\d+)?)e\+?(-?)0*(\d+)\b`)

// typeset escapes a line, and writes its numbers with powers of ten.
func typeset(line string) (set string) {
	done := 0
	for _, at := range scientific.FindAllStringSubmatchIndex(line, -1) {
		group := func(k int) string { return line[at[2*k]:at[2*k+1]] }
		set += escape(line[done:at[4]]) + fmt.Sprintf(`$%s{\times}10^{%s%s}$`, group(2), group(3), group(4))
		done = at[1]
	}
	return set + escape(line[done:])
}

// printedWidth bounds the width of a line from above, in Computer Modern and in Times.
func printedWidth(line string) (width float64) {
	for _, r := range line {
		switch {
		case strings.ContainsRune(" .,:;'!ijl[]", r):
			width += 3.1
		case strings.ContainsRune("()ftrsI-", r):
			width += 4
		case '0' <= r && r <= '9':
			width += 5
		case strings.ContainsRune("MW%@", r) || r > 0x2100:
			width += 10.3
		case 'a' <= r && r <= 'z' && r != 'm' && r != 'w', r == '–':
			width += 5.6
		default:
			width += 8.4
		}
	}
	const powerOfTen = 13.5 // what "×10" and the exponent take beyond "e"
	return width + powerOfTen*float64(len(scientific.FindAllString(line, -1)))
}
