package report

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A [ or * after a row's \\ would be read as its argument, so they are braced.
var specials = map[rune]string{
	'&': `\&`, '%': `\%`, '$': `\$`, '#': `\#`, '_': `\_`, '{': `\{`, '}': `\}`, '[': "{[}", '*': "{*}",
	'\\': `\textbackslash{}`, '~': `\textasciitilde{}`, '^': `\textasciicircum{}`, '"': `\texttt{"}`,
	'<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'–': "--", '—': "---", '−': "$-$", '±': `$\pm$`, '×': `$\times$`, '·': `$\cdot$`, '…': `\dots{}`, '°': `$^\circ$`,
	'²': "$^2$", '³': "$^3$", 'Å': `\AA{}`, 'µ': `$\mu$`, 'ß': `\ss{}`, 'ø': `\o{}`, 'Ø': `\O{}`,
}

// accents are those that every font of TeX can put on a letter.
var accents = map[rune]string{0x300: "`", 0x301: "'", 0x302: "^", 0x303: "~", 0x308: `"`, 0x30a: "r", 0x30c: "v", 0x327: "c"}

// greek has the names of the small letters, from alpha on. Omicron has none.
var greek = strings.Split("alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi  "+
	"pi rho varsigma sigma tau upsilon varphi chi psi omega", " ")

// escape keeps text as text under pdflatex. A character that it has no font for becomes a question mark.
func escape(words string) string {
	var out strings.Builder
	for _, r := range words {
		parts := []rune(norm.NFD.String(string(r)))
		switch {
		case specials[r] != "":
			out.WriteString(specials[r])
		case r < unicode.MaxASCII:
			out.WriteRune(r)
		case 'α' <= r && r <= 'ω' && r != 'ο':
			fmt.Fprintf(&out, `$\%s$`, greek[r-'α'])
		case strings.ContainsRune("ΓΔΘΛΞΠΣΦΨΩ", r):
			name := strings.TrimPrefix(greek[unicode.ToLower(r)-'α'], "var")
			fmt.Fprintf(&out, `$\%s%s$`, strings.ToUpper(name[:1]), name[1:])
		case len(parts) == 2 && parts[0] < unicode.MaxASCII && accents[parts[1]] != "":
			fmt.Fprintf(&out, `\%s{%c}`, accents[parts[1]], parts[0])
		default:
			out.WriteString("?")
		}
	}
	return out.String()
}
