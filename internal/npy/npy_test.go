package npy

import (
	"archive/zip"
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func readBytes(content []byte) (*Array, error) {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	testkit.Must(testkit.Must(w.CreateHeader(&zip.FileHeader{Name: "a.npy"})).Write(content))
	testkit.Must(0, w.Close())
	return Read(testkit.Must(zip.NewReader(bytes.NewReader(archive.Bytes()), int64(archive.Len()))).File[0], 1000)
}

func array(dtype, fortran, shape, elements string) []byte {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", dtype, fortran, shape)
	return slices.Concat([]byte(magic), []byte{1, 0, byte(len(header)), 0}, []byte(header+elements))
}

func TestReadsFortranOrderAndSignedBigEndian(t *testing.T) {
	a := testkit.Must(readBytes(array(">i2", "True", "2, 3", "\x00\x01\x00\x04\x00\x02\x00\x05\x00\x03\xff\xfa")))
	if want := []float64{1, 2, 3, 4, 5, -6}; !slices.Equal(a.Numbers, want) {
		t.Errorf("read %v, want %v", a.Numbers, want)
	}
}

func TestReadsHalfPrecision(t *testing.T) {
	a, err := readBytes(array("<f2", "False", "4,", "\x00\x3c\x00\xc1\x01\x00\xff\x7b"))
	if want := []float64{1, -2.5, 0x1p-24, 65504}; err != nil || !a.IsHalf || !slices.Equal(a.Numbers, want) {
		t.Errorf("got %v and %v, want %v", a, err, want)
	}
}

func TestRefusesAHugeShape(t *testing.T) {
	if _, err := readBytes(array("<f8", "False", "1000000000000, 3", "")); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("error = %v, want the limit", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(array("<f4", "True", "2, 1", "12345678"))
	f.Add(array("<U1", "False", "", "a\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, content []byte) {
		if a, err := readBytes(content); err == nil {
			count := 1
			for _, size := range a.Shape {
				count *= size
			}
			if len(a.Numbers)+len(a.Strings) != count {
				t.Errorf("shape %v with %d elements", a.Shape, len(a.Numbers)+len(a.Strings))
			}
		}
	})
}
