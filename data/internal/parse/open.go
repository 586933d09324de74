package parse

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

const (
	// maxTextBytes bounds what a compressed file may unpack to.
	maxTextBytes = 16 << 30
	// headBytes is how much of a file tells its format.
	headBytes = 2048
)

// hints are what a reader of tables is told beside the file.
type hints struct {
	// columns, if given, names the table's columns, in place of any header.
	columns []string
	// spotIDs says that the usual column of particles numbers the spots.
	spotIDs bool
}

// readFile reads one trajectory file. Its content tells the format, not its name.
func readFile(path string, columns []string) (*Table, error) {
	t, err := readOnce(path, hints{columns: columns})
	if errors.Is(err, errSpotIDs) {
		t, err = readOnce(path, hints{columns, true})
	}
	if err != nil {
		return nil, err
	}
	if columns != nil && !strings.HasSuffix(t.Format, "CSV") {
		return nil, Errorf(path, 0, "--columns names those of a table, and this is %s: leave it out", t.Format)
	}
	return t, t.finish()
}

func readOnce(path string, given hints) (*Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fault.Input("%w: check the path", err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	content := bufio.NewReader(file)
	head, _ := content.Peek(headBytes) // a shorter file is no error
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		return readNPZ(path, file, info.Size())
	}
	if bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		unzipped, err := gzip.NewReader(content)
		if err != nil {
			return nil, Errorf(path, 0, "the gzip file is damaged (%v): copy it again", err)
		}
		content = bufio.NewReader(unzipped)
		head, _ = content.Peek(headBytes) // damage shows again when the rest is read
	}
	if err := refuseForeign(path, head); err != nil {
		return nil, err
	}
	limited := &io.LimitedReader{R: content, N: maxTextBytes}
	switch {
	case bytes.HasPrefix(head, []byte("\x93NUMPY")):
		return readNPY(path, limited)
	case bytes.HasPrefix(head, []byte("{")) && bytes.Contains(head, []byte(`"result"`)): // from Horizons' API
		var answer struct{ Result string }
		if err := json.NewDecoder(limited).Decode(&answer); err != nil {
			return nil, Errorf(path, 0, "the JSON is damaged or cut short (%v): fetch it again", err)
		}
		limited.R = strings.NewReader(answer.Result)
	}
	return readLines(path, limited, given)
}

func readLines(path string, content *io.LimitedReader, given hints) (*Table, error) {
	lines := text.NewLines(content)
	t, err := readText(path, lines, given)
	switch cause := lines.Err(); {
	case content.N == 0:
		return nil, Errorf(path, 0, "it is over the limit of %d GiB of text: keep fewer frames", maxTextBytes>>30)
	case errors.Is(cause, bufio.ErrTooLong):
		return nil, Errorf(path, lines.Number+1, "the line is over the limit of 1 MiB: is this a text trajectory?")
	case cause != nil:
		return nil, Errorf(path, lines.Number, "the file is damaged or cut short (%v): "+
			"copy it again, or unpack what is left", cause)
	case err != nil:
		return nil, err
	}
	if lines.Guessed {
		t.warn("the file is not Unicode, so it is read as Windows-1252: if names look wrong, save it as UTF-8")
	}
	return t, nil
}

// readText picks the reader by the first line that is neither blank nor a comment,
// or else by the header that follows any titles.
func readText(path string, lines *text.Lines, given hints) (*Table, error) {
	var above []string
	var refusal error // of the first line that looked like a header
	titles := 0
	for titles <= maxTitleLines && lines.Next() {
		line := strings.TrimSpace(lines.Text)
		_, numberErr := strconv.ParseFloat(line, 64)
		var read func(string, *text.Lines) (*Table, error)
		switch {
		case line == "":
			continue
		case given.columns != nil:
			h, ok, err := headerFor(path, lines, given.columns)
			if err != nil {
				return nil, err
			}
			if ok {
				return readCSV(path, lines, h, nil, given.spotIDs)
			}
			titles++
			continue
		case titles == 0 && isItem(line):
			read = readDump
		case titles == 0 && numberErr == nil: // a count of particles
			read = readXYZ
		case isHorizons(line):
			read = readHorizons
		}
		if read != nil {
			lines.Back()
			return read(path, lines)
		}
		if h, ok := readHeader(strings.TrimLeft(lines.Text, " ")); ok {
			h.line = lines.Number
			switch t, err := readCSV(path, lines, h, above, given.spotIDs); {
			case errors.Is(err, errTitle):
			case err != nil && lines.Number == h.line && !errors.Is(err, errSpotIDs):
				refusal = cmp.Or(refusal, err)
			default:
				return t, err
			}
		}
		above = append(above[max(len(above)-2, 0):], lines.Text)
		if line[0] != '#' {
			titles++
		}
	}
	if refusal != nil {
		return nil, refusal
	}
	if given.columns != nil {
		return nil, Errorf(path, 0, "no row of numbers has the %d fields that --columns names: "+
			"name each, with _ to skip one", len(given.columns))
	}
	if above == nil {
		return nil, Errorf(path, 0, "the file is empty")
	}
	return nil, Errorf(path, 0, "no header names the positions: "+
		"a table needs one like time,particle,x,y,z or t,x1,y1,x2,y2, or the same names given as --columns. "+
		"Other formats are XYZ, LAMMPS text dumps, JPL Horizons tables, npz and npy")
}
