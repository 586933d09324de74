package config

import (
	"math"
	"reflect"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
)

// assign stores a decoded TOML value in dst, and reports whether its type fits.
func assign(dst reflect.Value, value any) bool {
	x, isNumber := value.(float64)
	if whole, ok := value.(int64); ok {
		x, isNumber = float64(whole), true
	}
	switch dst.Kind() {
	case reflect.Float64:
		dst.SetFloat(x)
		return isNumber && !math.IsNaN(x) && !math.IsInf(x, 0)
	case reflect.Int:
		dst.SetInt(int64(x))
		return isNumber && x == math.Trunc(x) && math.Abs(x) < 1<<53
	case reflect.Pointer:
		dst.Set(reflect.New(dst.Type().Elem()))
		return assign(dst.Elem(), value)
	case reflect.Interface: // a key of several forms, which Config.check tells apart
		dst.Set(reflect.ValueOf(value))
		return true
	case reflect.Slice, reflect.Array:
		return assignList(dst, value)
	case reflect.Map:
		table, ok := value.(map[string]any)
		dst.SetZero()
		if len(table) > 0 {
			dst.Set(reflect.MakeMap(dst.Type()))
		}
		for key, entry := range table {
			element := reflect.New(dst.Type().Elem()).Elem()
			ok = ok && assign(element, entry)
			dst.SetMapIndex(reflect.ValueOf(key), element)
		}
		return ok
	}
	fits := reflect.TypeOf(value) == dst.Type()
	if fits {
		dst.Set(reflect.ValueOf(value))
	}
	return fits
}

func assignList(dst reflect.Value, value any) bool {
	list, ok := value.([]any)
	if dst.Kind() == reflect.Slice {
		dst.SetZero()
		if len(list) > 0 {
			dst.Set(reflect.MakeSlice(dst.Type(), len(list), len(list)))
		}
	}
	ok = ok && len(list) == dst.Len()
	for i := 0; ok && i < len(list); i++ {
		ok = assign(dst.Index(i), list[i])
	}
	return ok
}

// expected says in words what a field takes.
func expected(f field) string {
	switch f.value.Interface().(type) {
	case float64:
		return "a finite number, such as 0.5"
	case int, *int:
		return "a whole number, such as 10"
	case bool:
		return "true or false"
	case []int:
		if strings.HasSuffix(f.key, ".fixed") {
			return "a list of particles, such as [0]"
		}
		return "a list of whole numbers, such as [10, 10]"
	case []float64:
		return "a finite number, or a list of them"
	case []string:
		if f.key != filesKey {
			return `a list of names, such as ["A", "B"]`
		}
		return `a list of paths, such as ["run.csv"]`
	case [][]float64:
		return "one row of finite numbers for each particle, such as [[0, 0, 0], [1, 0, 0]]"
	case [][2]int:
		return "a list of pairs of particles, such as [[0, 1], [1, 2]]"
	case map[string]float64:
		return "a table of numbers, such as {Ar = 39.95}"
	case map[string]string:
		if isPresentation(f.key) {
			return `a table of labels in quotes, such as {"mclnn.width" = "Width"}`
		}
		return `a table of formulas in quotes, such as {"A:B" = "-1/r"}`
	}
	return "text in quotes"
}

// Label writes a value for a table of results: as TOML, but text without quotes.
func Label(value any) string {
	if s, ok := value.(string); ok {
		return s
	}
	return text.Literal(value)
}
