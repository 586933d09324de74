package npy

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/x448/float16"
)

// An Array holds Numbers or Strings, with the last index running fastest.
type Array struct {
	Shape   []int
	Numbers []float64
	Strings []string
	// IsHalf says that the numbers were stored as float16.
	IsHalf bool
}

// Text returns element i as text.
func (a *Array) Text(i int) string {
	if a.Strings != nil {
		return a.Strings[i]
	}
	return strconv.FormatFloat(a.Numbers[i], 'f', -1, 64)
}

var (
	dtypePattern   = regexp.MustCompile(`'descr':\s*'([<>|=])(f(?:2|4|8)|[iu](?:1|2|4|8)|b1|[US][1-9]\d{0,6})'`)
	shapePattern   = regexp.MustCompile(`'shape':\s*\(([\d,\s]*)\)`)
	fortranPattern = regexp.MustCompile(`'fortran_order':\s*True`)
	errDamaged     = errors.New("it is damaged or cut short: save it again")
)

// Read reads an array of at most limit elements. Memory grows with the bytes
// that are there, not with what the header claims.
func Read(file *zip.File, limit int) (*Array, error) {
	content, err := file.Open()
	if err != nil {
		return nil, errDamaged
	}
	defer content.Close()
	return Decode(content, limit)
}

// Decode is Read for the content of an npy file.
func Decode(content io.Reader, limit int) (*Array, error) {
	r := bufio.NewReader(content)
	header, err := readHeader(r)
	dtype, shape := dtypePattern.FindStringSubmatch(header), shapePattern.FindStringSubmatch(header)
	if err != nil || shape == nil {
		return nil, errDamaged
	}
	if dtype == nil {
		return nil, errors.New("its type is not supported: save it as float64, float32, integers or strings")
	}
	a, count := &Array{}, 1
	for _, field := range strings.Fields(strings.ReplaceAll(shape[1], ",", " ")) {
		size, err := strconv.Atoi(field)
		if err != nil || size > limit || count*size > limit {
			return nil, fmt.Errorf("its shape (%s) is over the limit of %d elements: keep fewer frames",
				shape[1], limit)
		}
		a.Shape = append(a.Shape, size)
		count *= size
	}
	if width, _ := strconv.Atoi(dtype[2][1:]); count*width > 8*limit { // each text takes the room of the longest
		return nil, fmt.Errorf("its %d texts of %d characters are over the limit: save them with astype(str)", count, width)
	}
	if err := a.readElements(r, count, dtype[1] == ">", dtype[2]); err != nil {
		return nil, errDamaged
	}
	switch rest, err := r.Peek(len(magic)); { // reaching the end checks the checksum
	case string(rest) == magic:
		return nil, errors.New("it holds several arrays one after another, as repeated np.save writes them: " +
			"collect the frames in a list, and save np.stack(frames) once")
	case len(rest) > 0 || !errors.Is(err, io.EOF):
		return nil, errDamaged
	}
	if fortranPattern.MatchString(header) {
		a.Numbers, a.Strings = fromFortran(a.Numbers, a.Shape), fromFortran(a.Strings, a.Shape)
	}
	return a, nil
}

func readHeader(r io.Reader) (string, error) {
	var start [len(magic) + 4]byte
	if _, err := io.ReadFull(r, start[:]); err != nil || string(start[:len(magic)]) != magic {
		return "", errDamaged
	}
	if start[len(magic)] > 1 { // later versions have a length of four bytes
		var high uint16
		if err := binary.Read(r, binary.LittleEndian, &high); err != nil || high != 0 {
			return "", errDamaged
		}
	}
	header := make([]byte, binary.LittleEndian.Uint16(start[len(magic)+2:]))
	_, err := io.ReadFull(r, header)
	return string(header), err
}

func (a *Array) readElements(r io.Reader, count int, bigEndian bool, dtype string) error {
	kind := dtype[0]
	size, _ := strconv.Atoi(dtype[1:]) // the pattern admits only digits
	if kind == 'U' {
		size *= 4
	}
	unsigned := func(b []byte) (bits uint64) {
		for i := range b {
			if !bigEndian {
				i = len(b) - 1 - i
			}
			bits = bits<<8 | uint64(b[i])
		}
		return bits
	}
	element := make([]byte, size)
	for range count {
		if _, err := io.ReadFull(r, element); err != nil {
			return err
		}
		switch {
		case kind == 'S':
			a.Strings = append(a.Strings, strings.TrimRight(string(element), "\x00"))
		case kind == 'U':
			var runes []rune
			for i := 0; i < size; i += 4 {
				runes = append(runes, rune(unsigned(element[i:i+4])))
			}
			a.Strings = append(a.Strings, strings.TrimRight(string(runes), "\x00"))
		case kind == 'f' && size == 2:
			a.Numbers = append(a.Numbers, float64(float16.Frombits(uint16(unsigned(element))).Float32()))
			a.IsHalf = true
		case kind == 'f' && size == 4:
			a.Numbers = append(a.Numbers, float64(math.Float32frombits(uint32(unsigned(element)))))
		case kind == 'f':
			a.Numbers = append(a.Numbers, math.Float64frombits(unsigned(element)))
		case kind == 'i':
			spare := 64 - 8*size // shifting up and down by these bits extends the sign
			a.Numbers = append(a.Numbers, float64(int64(unsigned(element)<<spare)>>spare))
		default:
			a.Numbers = append(a.Numbers, float64(unsigned(element)))
		}
	}
	return nil
}

// fromFortran reorders elements whose first index runs fastest.
func fromFortran[T any](elements []T, shape []int) []T {
	if elements == nil {
		return nil
	}
	ordered := make([]T, len(elements))
	for from, element := range elements {
		to := 0
		for _, size := range shape {
			to, from = to*size+from%size, from/size
		}
		ordered[to] = element
	}
	return ordered
}
