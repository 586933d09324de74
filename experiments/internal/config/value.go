package config

import (
	"errors"
	"math"
	"reflect"
	"strings"

	"github.com/go-viper/mapstructure/v2"

	"github.com/mclnn-go/mclnn/internal/numeric"
	"github.com/mclnn-go/mclnn/internal/text"
)

// assign stores a decoded TOML value in dst, and reports whether its type fits.
func assign(dst reflect.Value, value any) bool {
	dst.SetZero()
	strict := &mapstructure.DecoderConfig{Result: dst.Addr().Interface(), DecodeHook: refuseLoss}
	decoder, err := mapstructure.NewDecoder(strict)
	if err != nil || decoder.Decode(value) != nil {
		return false
	}
	if kind := dst.Kind(); (kind == reflect.Slice || kind == reflect.Map) && dst.Len() == 0 { // an empty list is none
		dst.SetZero()
	}
	return true
}

var errLoss = errors.New("the value does not fit")

// refuseLoss keeps the decoder from rounding a number or filling up a pair, and refuses numbers that are not finite.
func refuseLoss(from, to reflect.Value) (any, error) {
	switch value := from.Interface().(type) {
	case float64:
		if !numeric.Finite(value) || (to.Kind() == reflect.Int && (value != math.Trunc(value) || math.Abs(value) >= 1<<53)) {
			return nil, errLoss
		}
	case []any:
		if to.Kind() == reflect.Array && len(value) != to.Len() {
			return nil, errLoss
		}
	}
	return from.Interface(), nil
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
		return `a list of pairs of particles, such as [[0, 1], [1, 2]], or "ring" or "chain"`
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
