package parse

import (
	"regexp"
	"strings"
)

var (
	// keyValue matches key=value, where either may be quoted and the value bracketed. It also matches
	// the "Step: 10" of LAMMPS and i-PI, and the "frame 3" of MDAnalysis.
	keyValue = regexp.MustCompile(`(?i)((?:"[^"]*"|[\w./-]+)\s*=|\btime\s*[(\[]\w+[)\]]\s*[=:]|` +
		`\b(?:timestep|step|time|frame)\s*:|^\s*(?:frame|step|time)\s+)\s*` +
		`("(?:[^"\\]|\\.)*"|'[^']*'|\{[^}]*\}|\[(?:[^\[\]]|\[[^\[\]]*\])*\]|[^\s,;]+)`)
	// unitAfter matches a unit that follows a value, unless it is the next key.
	unitAfter = regexp.MustCompile(`^\s+([fpnmu]?s|K)(?:\s*$|\s*[,;]|\s+[^=\s])`)
	// wordBefore matches a word that may belong to the next key, as in "wall time".
	wordBefore = regexp.MustCompile(`\pL{3,}\s+$`)
)

// An entry is the value of one key.
type entry struct {
	words []string
	// unit is in the key's brackets, or after the value.
	unit string
	// isPart says that a word before the key may belong to it.
	isPart, isRead bool
}

// keys are the entries of a comment line, by their names in lower case. Only T keeps its case: it is
// a temperature, while t may be a time.
type keys map[string]*entry

func parseKeys(comment string) keys {
	all, end := keys{}, 0
	for _, at := range keyValue.FindAllStringSubmatchIndex(comment, -1) {
		key := strings.Trim(comment[at[2]:at[3]], "\"=: \t")
		e := &entry{unit: bracketed(key), isPart: wordBefore.MatchString(comment[end:at[0]])}
		e.words = strings.FieldsFunc(comment[at[4]:at[5]], func(r rune) bool { return strings.ContainsRune("\"'{}[](), \t", r) })
		end = at[1]
		if unit := unitAfter.FindStringSubmatch(comment[end:]); unit != nil {
			e.unit = unit[1]
		}
		name := bracketedUnit.ReplaceAllString(key, "")
		if name != "T" {
			name = strings.ToLower(name)
		}
		if all[name] == nil || !e.isPart {
			all[name] = e
		}
	}
	return all
}

// find returns the first of the names that is a key, with its entry. That is empty if there is none.
func (k keys) find(names ...string) (string, *entry) {
	for _, name := range names {
		if e := k[name]; e != nil {
			e.isRead = true
			return name, e
		}
	}
	return "", new(entry)
}

// words returns the value of the first of the names that is a key.
func (k keys) words(names ...string) []string {
	_, e := k.find(names...)
	return e.words
}
