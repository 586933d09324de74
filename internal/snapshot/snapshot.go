// Package snapshot stores the state of an optimiser, by the names of its fields.
package snapshot

import (
	"bytes"
	"encoding/gob"
)

// Save returns a state as a gob.
func Save(state any) ([]byte, error) {
	var saved bytes.Buffer
	err := gob.NewEncoder(&saved).Encode(state)
	return saved.Bytes(), err
}

// Restore is the inverse of Save. It leaves alone the fields that were zero.
func Restore(saved []byte, state any) error {
	return gob.NewDecoder(bytes.NewReader(saved)).Decode(state)
}
