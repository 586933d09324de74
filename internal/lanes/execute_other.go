//go:build !amd64 || !unix || noasm

package lanes

func widestExtension() extension { return extension{} }

// Without native code the functions below are never called.

func executable([]byte) []byte   { return nil }
func release([]byte)             {}
func enter(*byte, *float64, int) {}
