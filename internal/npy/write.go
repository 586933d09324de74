// Package npy reads and writes the arrays of NumPy's npz archives.
//
// It stands in for npyio, which cannot stream an array, and which panics or
// allocates gigabytes on a damaged header.
package npy

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

const magic = "\x93NUMPY"

func create(archive *zip.Writer, name, dtype string, shape []int) (io.Writer, error) {
	w, err := archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store})
	if err != nil {
		return nil, err
	}
	var sizes strings.Builder
	for _, size := range shape {
		fmt.Fprintf(&sizes, "%d,", size)
	}
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", dtype, sizes.String())
	header += strings.Repeat(" ", 63-(len(magic)+4+len(header))%64) + "\n" // the data start on 64 bytes
	preamble := []byte(magic + "\x01\x00")                                 // version 1.0
	preamble = binary.LittleEndian.AppendUint16(preamble, uint16(len(header)))
	_, err = w.Write(append(preamble, header...))
	return w, err
}

// Create starts a float64 array. The caller writes its elements with Put.
func Create(archive *zip.Writer, name string, shape ...int) (io.Writer, error) {
	return create(archive, name, "<f8", shape)
}

// Put writes elements of a float64 array.
func Put(w io.Writer, values ...float64) error { return binary.Write(w, binary.LittleEndian, values) }

// WriteFloats adds a whole float64 array.
func WriteFloats(archive *zip.Writer, name string, values []float64, shape ...int) error {
	w, err := Create(archive, name, shape...)
	if err != nil {
		return err
	}
	return Put(w, values...)
}

// WriteStrings adds an array of text.
func WriteStrings(archive *zip.Writer, name string, values []string, shape ...int) error {
	width := 1
	for _, value := range values {
		width = max(width, utf8.RuneCountInString(value))
	}
	w, err := create(archive, name, fmt.Sprint("<U", width), shape)
	for i := 0; err == nil && i < len(values); i++ {
		padded := make([]rune, width)
		copy(padded, []rune(values[i]))
		err = binary.Write(w, binary.LittleEndian, padded)
	}
	return err
}
