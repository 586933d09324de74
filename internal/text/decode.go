// Package text reads text as people save it, and writes text that other
// programs will not mistake for code.
package text

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/mclnn-go/mclnn/internal/fault"
)

// maxLineBytes is the longest line that Lines reads.
const maxLineBytes = 1 << 20

// Lines reads lines that end in LF, CRLF or CR. They are UTF-8, or UTF-16 after a byte-order mark. Any other line is
// read as Windows-1252. Only names can depend on that guess, never a number.
type Lines struct {
	// Text is the current line, and Number its number from 1.
	Text   string
	Number int
	// Ended reports whether the line had a line end, as a whole file's last does.
	Ended bool
	// Guessed reports whether any line so far was not Unicode.
	Guessed bool

	scanner *bufio.Scanner
	held    bool
}

// NewLines starts before the first line of r.
func NewLines(r io.Reader) *Lines { return newLines(r, maxLineBytes) }

func newLines(r io.Reader, longest int) *Lines {
	l := &Lines{scanner: bufio.NewScanner(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))}
	l.scanner.Buffer(make([]byte, 1<<16), longest)
	l.scanner.Split(l.split)
	return l
}

func (l *Lines) split(pending []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(pending, "\r\n")
	if end < 0 {
		if atEOF && len(pending) > 0 {
			l.Ended = false
			return len(pending), pending, nil
		}
		return 0, nil, nil
	}
	// Text mode on Windows can double the CR of a CRLF.
	limit := min(end+3, len(pending))
	rest := bytes.TrimLeft(pending[end:limit], "\r")
	l.Ended = true
	switch {
	case len(rest) > 0 && rest[0] == '\n':
		return limit - len(rest) + 1, pending[:end], nil
	case len(pending) < end+3 && !atEOF:
		return 0, nil, nil
	}
	return end + 1, pending[:end], nil
}

// Next moves to the next line, and reports whether there is one.
func (l *Lines) Next() bool {
	if l.held {
		l.held = false
		return true
	}
	if !l.scanner.Scan() {
		return false
	}
	line := l.scanner.Bytes()
	if !utf8.Valid(line) {
		l.Guessed = true
		line, _ = charmap.Windows1252.NewDecoder().Bytes(line) // it maps every byte
	}
	l.Number++
	l.Text = strings.Trim(string(line), "\ufeff\x1a") // left by joining files, and by DOS
	return true
}

// NextFilled moves to the next line that is neither blank nor a # comment.
func (l *Lines) NextFilled() bool {
	for l.Next() {
		if trimmed := strings.TrimSpace(l.Text); trimmed != "" && trimmed[0] != '#' {
			return true
		}
	}
	return false
}

// Back makes Next return the current line again.
func (l *Lines) Back() { l.held = true }

// Err returns what stopped the reading, unless that was the end of the input.
func (l *Lines) Err() error { return l.scanner.Err() }

// ReadFile returns a text file of at most limit bytes as UTF-8 with LF line ends.
func ReadFile(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fault.Input("%w", err)
	}
	defer file.Close()
	var content bytes.Buffer
	limited := &io.LimitedReader{R: file, N: int64(limit) + 1}
	lines := newLines(limited, 4*limit)
	for lines.Next() {
		content.WriteString(lines.Text + "\n")
	}
	if limited.N == 0 {
		return nil, fault.Input("%s is over the limit of %d MiB for such a file: is it the right one?", path, limit>>20)
	}
	if err := lines.Err(); err != nil {
		return nil, fault.Input("%w", err)
	}
	return content.Bytes(), nil
}
