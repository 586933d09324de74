//go:build !amd64 || !unix || noasm

package lanes

// Without native code the functions below are never called.
const canRunNative = false

func executable([]byte) []byte   { return nil }
func release([]byte)             {}
func enter(*byte, *float64, int) {}
