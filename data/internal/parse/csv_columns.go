package parse

import (
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
)

// headerFor makes a header of the names given by --columns. ok says that the present line is the
// table's first row of numbers, and not a title or the file's own header. That row is put back.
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
		hasPosition := func(t *track) bool { return isNumeric(fields[t.firstColumn()]) }
		if len(fields) == len(columns) && slices.ContainsFunc(h.tracks, hasPosition) {
			h.line = lines.Number
			lines.Back()
			return h, true, nil
		}
	}
	return h, false, nil
}
