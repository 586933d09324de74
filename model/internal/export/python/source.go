package python

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// lineWidth is the most that flake8 allows.
const lineWidth = 79

// A value is Python source that can be spread over lines.
type value struct {
	// text is all of it, or what comes before the items.
	text  string
	items []value
	// closing follows the items.
	closing string
}

func atom(format string, args ...any) value { return value{text: fmt.Sprintf(format, args...)} }

func number(x float64) value {
	switch {
	case math.IsNaN(x):
		return atom("np.nan")
	case math.IsInf(x, 0):
		return atom("%g * np.inf", math.Copysign(1, x))
	}
	return atom("%s", strconv.FormatFloat(x, 'g', -1, 64))
}

// quoted is text in ASCII, so that no name from a user's file can become code. A long one is joined from pieces.
func quoted(text string) value {
	const longest = 60
	var pieces []value
	piece := ""
	for _, r := range text {
		if len(piece) > longest-len(`\U00000000`) {
			pieces, piece = append(pieces, atom(`"%s"`, piece)), ""
		}
		escaped := strconv.QuoteToASCII(string(r))
		piece += escaped[1 : len(escaped)-1]
	}
	if pieces == nil {
		return atom(`"%s"`, piece)
	}
	return value{`"".join([`, append(pieces, atom(`"%s"`, piece)), "])"}
}

func call(function string, arguments ...value) value { return value{function + "(", arguments, ")"} }

func listOf[T any](all []T, convert func(T) value) value {
	list := value{text: "[", closing: "]"}
	for _, x := range all {
		list.items = append(list.items, convert(x))
	}
	return list
}

// after returns the value with some source in front.
func (v value) after(prefix string) value {
	v.text = prefix + v.text
	return v
}

// dictionary is written as pairs, so that a long key can be spread too.
func dictionary(keys []string, valueOf func(key string) value) value {
	pairs := listOf(keys, func(key string) value { return call("", quoted(key), valueOf(key)) })
	return value{"dict([", pairs.items, "])"}
}

// onOneLine returns the value, or something longer than the limit.
func (v value) onOneLine(limit int) string {
	line := v.text
	for i := 0; i < len(v.items) && len(line) <= limit; i++ {
		if i > 0 {
			line += ", "
		}
		line += v.items[i].onOneLine(limit)
	}
	return line + v.closing
}

// write writes the value as whole lines. Items that fit share a line.
func (v value) write(out *strings.Builder, indent, end string) {
	if line := indent + v.onOneLine(lineWidth) + end; len(line) <= lineWidth || v.items == nil {
		out.WriteString(line + "\n")
		return
	}
	out.WriteString(indent + v.text + "\n")
	inner, pending := indent+"    ", ""
	flush := func() {
		if pending != "" {
			out.WriteString(inner + pending[1:] + "\n")
		}
		pending = ""
	}
	for _, item := range v.items {
		short := " " + item.onOneLine(lineWidth) + ","
		if len(inner+pending+short) > lineWidth+1 {
			flush()
		}
		if len(inner+short) > lineWidth+1 {
			item.write(out, inner, ",")
		} else {
			pending += short
		}
	}
	flush()
	out.WriteString(indent + v.closing + end + "\n")
}
