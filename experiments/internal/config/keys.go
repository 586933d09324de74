package config

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// A field is one key of a Config.
type field struct {
	key   string // with its table, as in "mclnn.hidden"
	only  string
	value reflect.Value
	// omitsZero says that its zero value means "not given".
	omitsZero bool
	// pattern is not nil for a list that a word can stand for.
	pattern *Pattern
}

func (f field) appliesTo(fromFiles bool) bool {
	return f.only == "" || (f.only == "files") == fromFiles
}

func (c *Config) fields() []field { return appendFields(nil, reflect.ValueOf(c).Elem(), "", "") }

func appendFields(fields []field, table reflect.Value, prefix, only string) []field {
	for i := range table.NumField() {
		tag := table.Type().Field(i).Tag
		f := field{
			key:       strings.Trim(prefix+"."+tag.Get("key"), "."),
			only:      only + tag.Get("only"),
			value:     table.Field(i),
			omitsZero: tag.Get("zero") == "omit",
		}
		if pattern := table.FieldByName(table.Type().Field(i).Name + "Pattern"); pattern.CanAddr() {
			f.pattern = pattern.Addr().Interface().(*Pattern)
		}
		if f.value.Kind() == reflect.Struct {
			fields = appendFields(fields, f.value, f.key, f.only)
		} else if tag != "" {
			fields = append(fields, f)
		}
	}
	return fields
}

// Keys lists every key.
func Keys() (keys []string) {
	for _, f := range new(Config).fields() {
		keys = append(keys, f.key)
	}
	return keys
}

// synonyms are what other tools call some keys.
var synonyms = map[string]string{
	"learning_rate": "lr",
	"batch":         "batch_size",
	"schedule":      "lr_schedule",
	"layers":        "hidden",
	"runs":          "points",
	"timestep":      "dt",
}

// tableKeys take a table of the user's own names, whose letter case matters. One entry of such a
// table is a key too, as in system.constants.A.
var tableKeys = []string{constantsKey, "mclnn.constants", "system.potentials", "data.masses", "data.offsets", "report.labels"}

// splitEntry splits a key like system.constants.A into one of the tableKeys and the user's name.
func splitEntry(key string) (table, name string, isEntry bool) {
	for _, table := range tableKeys {
		if len(key) > len(table)+1 && strings.EqualFold(key[:len(table)+1], table+".") {
			return table, key[len(table)+1:], true
		}
	}
	return "", "", false
}

// isPath reports whether a key's value is a path, or a list of them.
func isPath(key string) bool {
	return key == filesKey || key == topologyKey || strings.HasSuffix(key, ".init")
}

const topologyKey = "mclnn.topology"

// canonical returns the proper spelling of a key, or suggests one.
func canonical(key string) (string, error) {
	if table, name, isEntry := splitEntry(key); isEntry {
		return table + "." + name, nil
	}
	key = strings.ToLower(key)
	keys := Keys()
	if i := slices.IndexFunc(keys, func(known string) bool { return strings.EqualFold(known, key) }); i >= 0 {
		return keys[i], nil
	}
	if suggestion := suggest(key, keys); suggestion != "" {
		return "", fmt.Errorf("unknown key %s: did you mean %s?", key, suggestion)
	}
	return "", fmt.Errorf("unknown key %s: docs/config.md lists the keys", key)
}

// suggest returns the known key that an unknown one most likely means, or "".
func suggest(key string, keys []string) string {
	table, name := "", key
	if dot := strings.LastIndex(key, "."); dot >= 0 {
		table, name = key[:dot+1], key[dot+1:]
	}
	if synonym, ok := synonyms[name]; ok {
		name = synonym
	}
	closest := fault.Closest(table+name, keys)
	onlyTableMisspelt := strings.HasSuffix(closest, "."+name)
	alikeInTable := strings.HasPrefix(closest, table+name[:min(2, len(name))])
	if onlyTableMisspelt || alikeInTable {
		return closest
	}
	// The name may be right, and belong in another table.
	for _, known := range keys {
		if strings.HasSuffix("."+strings.ToLower(known), "."+name) {
			return known
		}
	}
	return closest
}

func (f field) literal() string {
	if !f.isGiven() {
		return "not given"
	}
	return text.Literal(f.plain())
}

func (f field) isGiven() bool {
	return f.value.Interface() != nil && (!f.omitsZero || !f.value.IsZero())
}

// plain returns the value, or what it points to, or the word that stands for it.
func (f field) plain() any {
	if f.pattern != nil && *f.pattern != "" {
		return string(*f.pattern)
	}
	return reflect.Indirect(f.value).Interface()
}
