package parse

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// maxTextBytes bounds what a compressed file may unpack to.
const maxTextBytes = 16 << 30

// File reads a trajectory file. Its content tells the format, not its name.
func File(path string) (*Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fault.Input("%w: check the path", err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, Errorf(path, 0, "this is a folder: name the files in it")
	}
	return Read(path, file, info.Size())
}

// A Source can be read in order and, for a zip archive, at any place.
type Source interface {
	io.Reader
	io.ReaderAt
}

// Read is File for content that is already open.
func Read(path string, source Source, size int64) (*Table, error) {
	buffered := bufio.NewReader(source)
	head, _ := buffered.Peek(4)
	var content io.Reader = buffered
	switch {
	case bytes.Equal(head, []byte("PK\x03\x04")):
		return readNPZ(path, source, size)
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		var err error
		if content, err = gzip.NewReader(buffered); err != nil {
			return nil, Errorf(path, 0, "the gzip file is damaged (%v): copy it again", err)
		}
	}
	limited := &io.LimitedReader{R: content, N: maxTextBytes}
	lines := text.NewLines(limited)
	t, err := readText(path, lines)
	switch cause := lines.Err(); {
	case limited.N == 0:
		return nil, Errorf(path, 0, "it is over the limit of %d GiB of text: keep fewer frames", maxTextBytes>>30)
	case errors.Is(cause, bufio.ErrTooLong):
		return nil, Errorf(path, lines.Number+1, "the line is over the limit of 1 MiB: is this a text trajectory?")
	case cause != nil:
		return nil, Errorf(path, lines.Number, "the file is damaged or cut short (%v): copy it again, or unpack what is left", cause)
	case err != nil:
		return nil, err
	}
	if lines.Guessed {
		t.Warnings = append(t.Warnings, "the file is not Unicode, so it is read as Windows-1252: if names look wrong, save it as UTF-8")
	}
	return t, t.finish()
}

func readText(path string, lines *text.Lines) (*Table, error) {
	first := ""
	for first == "" || (first[0] == '#' && !new(csvReader).readHeader(first)) {
		if !lines.Next() {
			return nil, Errorf(path, 0, "the file is empty")
		}
		first = strings.TrimSpace(lines.Text)
	}
	lines.Back()
	if isItem(first) {
		return readDump(path, lines)
	}
	if _, err := strconv.ParseFloat(first, 64); err == nil {
		return readXYZ(path, lines)
	}
	return readCSV(path, lines)
}
