package parse

import (
	"cmp"
	"strings"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
)

// IsNumber reports whether a name is all digits.
func IsNumber(name string) bool { return name != "" && strings.Trim(name, "0123456789") == "" }

// CompareNames puts whole numbers first, by value, and then other names.
func CompareNames(a, b string) int {
	switch x, y := IsNumber(a), IsNumber(b); {
	case x && y:
		return cmp.Or(len(a)-len(b), strings.Compare(a, b))
	case x:
		return -1
	case y:
		return 1
	}
	return strings.Compare(a, b)
}

// naturalOrder returns a comparison of paths as people count, so that f.20 comes before f.100.
func naturalOrder() func(a, b string) int {
	return collate.New(language.Und, collate.Numeric, collate.Force).CompareString
}
