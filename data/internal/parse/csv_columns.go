package parse

import (
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
)

// headerFor returns the header that a user's names make, if the present line is the first row of
// their table. It then puts that line back. Titles and any header of the file's own come before it.
func headerFor(path string, lines *text.Lines, columns []string) (h header, ok bool, err error) {
	h, ok = readHeader(strings.Join(columns, ","))
	if !ok || len(h.fields) != len(columns) {
		return h, false, Errorf(path, 0, "--columns %s names no time and positions: write them like time,particle,x,y or t,x1,x2",
			text.Clip(strings.Join(columns, ",")))
	}
	for _, h.delimiter = range ";\t,| " { // a comma may also be a decimal mark
		fields := split(lines.Text, h.delimiter)
		for len(fields) > len(columns) && fields[len(fields)-1] == "" {
			fields = fields[:len(fields)-1]
		}
		isPosition := func(t *track) bool {
			_, isNumber := number(strings.Replace(fields[t.firstColumn()], ",", ".", 1))
			return isNumber
		}
		if len(fields) == len(columns) && slices.ContainsFunc(h.tracks, isPosition) {
			h.line = lines.Number
			lines.Back()
			return h, true, nil
		}
	}
	return h, false, nil
}
