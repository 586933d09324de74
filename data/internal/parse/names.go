package parse

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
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

var digitsOrNot = regexp.MustCompile(`\d+|\D+`)

// compareNaturally orders paths as people count, so that f.20 comes before f.100.
func compareNaturally(a, b string) int {
	byValue := func(x, y string) int {
		if IsNumber(x) && IsNumber(y) {
			return CompareNames("0"+strings.TrimLeft(x, "0"), "0"+strings.TrimLeft(y, "0"))
		}
		return strings.Compare(x, y)
	}
	order := slices.CompareFunc(digitsOrNot.FindAllString(a, -1), digitsOrNot.FindAllString(b, -1), byValue)
	return cmp.Or(order, strings.Compare(a, b))
}

// Some lists the first few of many items, for a message.
func Some(items []string) string {
	const shown = 12
	var clipped []string
	for _, item := range items[:min(len(items), shown)] {
		clipped = append(clipped, text.Clip(item))
	}
	if len(items) > shown {
		clipped = append(clipped, "…")
	}
	return strings.Join(clipped, ", ")
}
