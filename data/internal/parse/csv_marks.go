package parse

import (
	"regexp"
	"strings"
)

// A decimalMark records how a file uses the point or the comma.
type decimalMark struct {
	// seen says that some number has it, and proven that in some it cannot separate thousands.
	seen, proven bool
	// doubtful is the first number in which it could, on its line.
	doubtful string
	line     int
	// small has, by column, such a number that would be under 100 as a decimal.
	small map[int]string
}

var (
	// grouped matches a number whose mark could separate thousands.
	grouped = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}([.,]\d{3})+$`)
	// hundreds matches a whole number that is just too small for such a mark.
	hundreds = regexp.MustCompile(`^[-+−]?[1-9]\d\d$`)
)

const oneMark = "use one decimal mark, and no thousands separator"

// readDecimalMark turns a decimal comma into a point. In a file with both marks,
// a number like 1.234 has two readings, and is refused.
func (c *csvReader) readDecimalMark(rec *record, column int) {
	field := rec.text(column)
	for i, mark := range [2]string{".", ","} {
		if at := strings.LastIndex(field, mark); at >= 0 {
			c.marks[i].record(field, at, rec.line, column)
		}
	}
	if strings.Contains(field, ",") {
		rec.fields[column] = strings.Replace(field, ",", ".", 1)
	}
	if len(field) <= len("−999") && c.wholes[column] == "" && hundreds.MatchString(field) {
		c.wholes[column] = field
	}
	for i, mark := range c.marks {
		if mark.doubtful != "" && c.marks[1-i].seen {
			rec.fail("%q on line %d is ambiguous, since the file has both points and commas in numbers: %s",
				mark.doubtful, mark.line, oneMark)
		}
	}
}

// readOtherCommas does so in the unknown columns. They are no reason to refuse a file, so an ambiguous number stays text.
func (c *csvReader) readOtherCommas(rec *record) {
	for _, other := range c.others {
		if field := rec.text(other.place); strings.Contains(field, ",") && (c.marks[1].proven || !grouped.MatchString(field)) {
			rec.fields[other.place] = strings.Replace(field, ",", ".", 1)
		}
	}
}

// record takes a number in which the mark stands at an index.
func (m *decimalMark) record(field string, at, line, column int) {
	m.seen = true
	if m.proven && m.doubtful != "" {
		return
	}
	if len(field)-at != 4 || !grouped.MatchString(field) {
		m.proven = true
		return
	}
	if m.doubtful == "" {
		m.doubtful, m.line, m.small = field, line, map[int]string{}
	}
	if len(strings.TrimLeft(field[:at], "-+−")) < 3 && m.small[column] == "" {
		m.small[column] = field
	}
}

// checkGrouping refuses a mark that could separate thousands wherever it stands, if something suggests
// that it does: a comma between commas, or a column that goes from 998 to 1.006.
func (c *csvReader) checkGrouping() error {
	for i, mark := range c.marks {
		if mark.proven || !mark.seen {
			continue
		}
		for _, column := range c.numeric {
			if small, whole := mark.small[column], c.wholes[column]; small != "" && whole != "" {
				return c.errorf(0, "%q is ambiguous beside %s, since its mark may separate thousands: %s", small, whole, oneMark)
			}
		}
		if i == 1 && c.delimiter == ',' {
			return c.errorf(mark.line, "%q is ambiguous, since its comma may separate thousands: %s", mark.doubtful, oneMark)
		}
	}
	return nil
}
