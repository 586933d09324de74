package text

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
)

// Literal writes a value as TOML.
func Literal(value any) string {
	switch v := reflect.ValueOf(value); v.Kind() {
	case reflect.Float64:
		literal := strings.ToLower(Float(v.Float()))
		if !strings.ContainsAny(literal, ".en") {
			literal += ".0"
		}
		return literal
	case reflect.String:
		quoted, _ := toml.Marshal(v.String()) // a string always encodes
		return string(quoted)
	case reflect.Slice, reflect.Array:
		parts := make([]string, v.Len())
		for i := range parts {
			parts[i] = Literal(v.Index(i).Interface())
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case reflect.Map:
		var entries []string
		for _, key := range v.MapKeys() {
			entries = append(entries, Literal(key.String())+" = "+Literal(v.MapIndex(key).Interface()))
		}
		slices.Sort(entries)
		return "{" + strings.Join(entries, ", ") + "}"
	}
	return fmt.Sprint(value)
}
