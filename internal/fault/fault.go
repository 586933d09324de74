// Package fault tells errors that the user can mend from all others, so that
// the command can exit with the right code.
package fault

import (
	"errors"
	"fmt"
	"strings"

	"github.com/agext/levenshtein"
)

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// Input formats an error that bad input caused. The message should name the
// file, line or key, and the mend.
func Input(format string, args ...any) error {
	return inputError{fmt.Errorf(format, args...)}
}

// IsInput reports whether bad input caused err.
func IsInput(err error) bool {
	return errors.As(err, new(inputError))
}

// Closest returns the choice that word most likely misspells, or "".
func Closest(word string, choices []string) string {
	best, limit := "", max(2, len(word)/3)+1
	for _, choice := range choices {
		if d := levenshtein.Distance(strings.ToLower(word), strings.ToLower(choice), nil); d < limit {
			best, limit = choice, d
		}
	}
	return best
}

// Choose returns the advice for a word that is none of the choices: the closest, and the list.
func Choose(word string, choices []string) string {
	list := "use one of " + strings.Join(choices, ", ")
	if closest := Closest(word, choices); closest != "" {
		return fmt.Sprintf("did you mean %q? Otherwise %s", closest, list)
	}
	return list
}

// NegligibleMass is the share of the heaviest mass that a body gets if its file gives it zero. A fit knows such a body by it.
const NegligibleMass = 1e-30
