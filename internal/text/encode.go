package text

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Float returns the shortest text that reads back as x.
func Float(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// Digits writes a number to the second digit of its standard error, or to so many
// significant digits if it has none.
func Digits(value, standardError float64, otherwise int) string {
	if !(standardError > 0) || value == 0 {
		return fmt.Sprintf("%.*g", otherwise, value)
	}
	exponent := func(x float64) int { return int(math.Floor(math.Log10(math.Abs(x)))) }
	significant := exponent(value) - exponent(standardError) + 2
	written := fmt.Sprintf("%#.*g", min(max(significant, 1), 15), value)
	return strings.TrimSuffix(strings.Replace(written, ".e", "e", 1), ".")
}

// innermostArray matches an indented array of numbers.
var innermostArray = regexp.MustCompile(`\[\n[-+.,e\d\s]+\]`)

// WriteJSON writes value indented, with each array of numbers on one line.
func WriteJSON(w io.Writer, value any) error {
	content, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	compact := innermostArray.ReplaceAllStringFunc(string(content), func(array string) string {
		return "[" + strings.Join(strings.Fields(array[1:len(array)-1]), " ") + "]"
	})
	_, err = io.WriteString(w, compact+"\n")
	return err
}

const formulaStarts = "=+-@\t\r"

// Cell returns s for a CSV cell. Text that a spreadsheet would run as a formula
// gets a leading apostrophe, the spreadsheets' own mark of text.
func Cell(s string) string {
	if s == "" || !strings.Contains(formulaStarts, s[:1]) {
		return s
	}
	if _, err := strconv.ParseFloat(s, 64); err == nil {
		return s
	}
	return "'" + s
}

// FromCell undoes Cell.
func FromCell(s string) string {
	if len(s) > 1 && s[0] == '\'' && strings.Contains(formulaStarts, s[1:2]) {
		return s[1:]
	}
	return s
}

// WriteCSV writes rows, passing each cell through Cell.
func WriteCSV(w io.Writer, rows ...[]string) error {
	writer := csv.NewWriter(w)
	var safe []string
	for _, row := range rows {
		safe = safe[:0]
		for _, cell := range row {
			safe = append(safe, Cell(cell))
		}
		if err := writer.Write(safe); err != nil {
			return err
		}
	}
	writer.Flush()
	return writer.Error()
}

// Clip shortens text for a message.
func Clip(s string) string {
	runes := []rune(strings.TrimSpace(s))
	if len(runes) > 60 {
		return string(runes[:60]) + "…"
	}
	return string(runes)
}

// OneLine replaces control characters, which could steer a terminal, by spaces.
func OneLine(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// Printable is OneLine for each line of s.
func Printable(s string) string {
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = OneLine(line)
	}
	return strings.Join(lines, "\n")
}

// Some lists the first few of many items, for a message.
func Some(items []string) string {
	const shown = 12
	var clipped []string
	for _, item := range items[:min(len(items), shown)] {
		clipped = append(clipped, Clip(item))
	}
	if len(items) > shown {
		clipped = append(clipped, "…")
	}
	return strings.Join(clipped, ", ")
}
