package config

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/mclnn-go/mclnn/configs"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

const (
	maxFileBytes = 16 << 20
	maxNesting   = 32
	maxSeeds     = 1000
	filesKey     = "data.files"
	potentialKey = "system.potential"
	constantsKey = "system.constants"
	sweepTable   = "sweep"
)

// A Source is a config as it was given.
type Source struct {
	// Origin names it in messages.
	Origin string
	// Axes are the keys of its [sweep] table, in order.
	Axes []Axis

	values map[string]any
	// tuned lists the entries of tables that were set or swept one by one.
	tuned []string
}

// New returns a source with nothing but a name.
func New(origin, name string) *Source {
	return &Source{Origin: origin, values: map[string]any{"name": name}}
}

// Open reads the config at a path, or else the built-in one of that name.
func Open(name string) (*Source, error) {
	if info, err := os.Stat(name); err == nil && !info.IsDir() {
		content, err := text.ReadFile(name, maxFileBytes)
		if err != nil {
			return nil, err
		}
		return Parse(name, content)
	}
	content, err := configs.Text(name)
	if err != nil {
		return nil, err
	}
	return Parse(name, content)
}

// Parse reads the config that was found at origin. Its data files are relative
// to that place.
func Parse(origin string, content []byte) (*Source, error) {
	s := New(origin, strings.TrimSuffix(filepath.Base(origin), filepath.Ext(origin)))
	table, meta, err := decode(string(content))
	if syntax := new(toml.ParseError); errors.As(err, syntax) {
		return nil, fault.Input("%s, line %d: %s: "+
			`write TOML, with text in straight quotes ("adam"), a decimal point (0.01) and true or false`,
			origin, syntax.Position.Line, syntax.Message)
	} else if err != nil {
		return nil, fault.Input("%s: %w", origin, err)
	}
	given := map[string]any{}
	if err := flatten(given, "", table); err != nil {
		return nil, fault.Input("%s: %w", origin, err)
	}
	if version, ok := given["version"].(int64); ok && version > Version {
		return nil, fault.Input("%s: version %d is newer than this program's %d: update mclnn",
			origin, version, Version)
	}
	if version, ok := given["version"].(int64); ok && version < 4 && given[filesKey] == nil {
		s.values["mclnn.continuation"] = false // its runs had plain networks
	}
	for _, key := range inFileOrder(given, meta) {
		if err := s.checkNewAxes(key); err != nil {
			return nil, fault.Input("%s: %w", origin, err)
		}
		if err := s.put(key, given[key], filepath.Dir(origin)); err != nil {
			return nil, fault.Input("%s: %w", origin, err)
		}
	}
	return s, nil
}

// inFileOrder returns the given keys in the order in which the file has them.
func inFileOrder(given map[string]any, meta toml.MetaData) []string {
	place := map[string]int{}
	for i, names := range meta.Keys() {
		key := ""
		for _, name := range names {
			key = join(key, name)
		}
		place[key] = i
	}
	return slices.SortedFunc(maps.Keys(given), func(a, b string) int { return place[a] - place[b] })
}

// textOrComment matches TOML's four kinds of string, and its comments. Brackets in those nest nothing.
var textOrComment = regexp.MustCompile(`(?s)"""(?:\\.|[^\\])*?"{3,5}|'''.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*`)

// decode parses TOML. It refuses deep nesting first, because the parser recurses.
func decode(content string) (table map[string]any, meta toml.MetaData, err error) {
	depth := 0
	for _, c := range []byte(textOrComment.ReplaceAllString(content, "")) {
		switch c {
		case ']', '}':
			depth = max(depth-1, 0)
		case '[', '{':
			depth++
			if depth > maxNesting {
				return nil, meta, fmt.Errorf("brackets are nested over %d deep: close them", maxNesting)
			}
		}
	}
	meta, err = toml.Decode(content, &table)
	return table, meta, err
}

func normalised(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

// entryOf finds a table's entry at the end of a key, or of one in a list of keys.
var entryOf = regexp.MustCompile(`(?i)^(.*\b(?:` + strings.Join(tableKeys, "|") + `)\.)(.*)$`)

// join returns the dotted key of a name in a table. It is in lower case, but for the user's own names.
func join(table, name string) string {
	keys := strings.Split(strings.TrimPrefix(table+"."+strings.TrimSpace(name), "."), ",")
	for i, key := range keys {
		keys[i] = strings.ToLower(key)
		if parts := entryOf.FindStringSubmatch(key); parts != nil {
			keys[i] = strings.ToLower(parts[1]) + parts[2]
		}
	}
	return strings.Join(keys, ",")
}

// flatten stores the table's values under dotted keys.
func flatten(flat map[string]any, prefix string, table map[string]any) error {
	for name, value := range table {
		key := join(prefix, name)
		if inner, isTable := value.(map[string]any); isTable && !slices.Contains(Keys(), key) {
			if err := flatten(flat, key, inner); err != nil {
				return err
			}
		} else if _, twice := flat[key]; twice {
			return fmt.Errorf("%s is given twice: remove one", key)
		} else {
			flat[key] = value
		}
	}
	return nil
}

// keyAndValue splits an assignment at the first equals sign outside quotes.
var keyAndValue = regexp.MustCompile(`(?s)^((?:"(?:\\.|[^"\\])*"|'[^']*'|[^=])*?)=(.*)$`)

// dottedKey reads a key as TOML does. One that is no TOML, such as a list of keys, is taken as it is.
func dottedKey(key string) (dotted string) {
	names := []string{strings.NewReplacer(`"`, "", " ", "").Replace(key)}
	if _, meta, err := decode(key + " = 0"); err == nil && len(meta.Keys()) == 1 {
		names = meta.Keys()[0]
	}
	for _, name := range names {
		dotted = join(dotted, name)
	}
	return dotted
}

// Set applies "key=value". The value is TOML, or else a bare word. Setting a key
// that is swept ends its sweep.
func (s *Source) Set(assignments ...string) error {
	for _, assignment := range assignments {
		parts := keyAndValue.FindStringSubmatch(assignment)
		if parts == nil {
			return fault.Input("--set %s: write key=value, as in mclnn.epochs=500", assignment)
		}
		key, literal := dottedKey(parts[1]), parts[2]
		var value any = strings.TrimSpace(literal)
		if table, _, err := decode("value = " + literal); err == nil && len(table) == 1 {
			value = table["value"]
		}
		takesText := key == "name" || (strings.HasSuffix(key, ".init") && !strings.HasPrefix(key, sweepTable+"."))
		if _, isText := value.(string); takesText && !isText {
			value = strings.TrimSpace(literal)
		}
		if err := s.put(key, value, "."); err != nil {
			return fault.Input("--set %s: %w", assignment, err)
		}
		s.dropAxis(key)
	}
	return nil
}

// put stores one key, or the keys of one axis. Relative paths are taken from dir.
func (s *Source) put(key string, value any, dir string) error {
	if list, swept := strings.CutPrefix(key, sweepTable+"."); swept {
		return s.putAxes(list, value, dir)
	}
	key, err := canonical(key)
	if err == nil {
		s.store(key, located(key, value, dir))
	}
	return err
}

// store sets a key, or one entry of a table. It changes nothing that a clone of the source shares.
func (s *Source) store(key string, value any) {
	table, name, isEntry := splitEntry(key)
	if learner, isLayers := strings.CutSuffix(key, ".hidden"); isLayers { // the later key counts
		delete(s.values, learner+".width")
		delete(s.values, learner+".depth")
	}
	if !isEntry {
		s.values[key] = value
		return
	}
	entries := map[string]any{}
	if given, isTable := s.values[table].(map[string]any); isTable {
		entries = maps.Clone(given)
	}
	entries[name] = value
	s.values[table] = entries
	s.tuned = append(slices.Clip(s.tuned), key)
}

// located makes the paths in a key's value absolute.
func located(key string, value any, dir string) any {
	if word, _ := value.(string); key == topologyKey && strings.EqualFold(word, Auto) {
		return Auto
	}
	if isPath(key) {
		return absolute(value, dir)
	}
	return value
}

func absolute(value any, dir string) any {
	switch v := value.(type) {
	case string:
		if v == "" {
			return v
		}
		if !filepath.IsAbs(v) {
			v = filepath.Join(dir, v)
		}
		if full, err := filepath.Abs(v); err == nil {
			return full
		}
	case []any:
		paths := make([]any, len(v)) // linked keys share v
		for i := range v {
			paths[i] = absolute(v[i], dir)
		}
		return paths
	}
	return value
}

// Paths returns the files of data and of topology that the source names.
func (s *Source) Paths() (paths []string) {
	for _, key := range []string{filesKey, topologyKey} {
		list, _ := s.values[key].([]any)
		for _, value := range append(slices.Clip(list), s.values[key]) {
			if path, isText := value.(string); isText {
				paths = append(paths, path)
			}
		}
	}
	return paths
}

// Name returns the name that the source gives.
func (s *Source) Name() string { return Label(s.values["name"]) }
