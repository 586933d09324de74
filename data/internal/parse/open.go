package parse

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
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

// Options are what the user says about the files.
type Options struct {
	// Columns, if given, names a table's columns, in place of any header.
	Columns []string
	// ForceColumn picks one of several sets of forces, and Gradients says that they have the opposite sign.
	ForceColumn string
	Gradients   bool
}

// readFile reads one trajectory file. Its content tells the format, not its name.
func readFile(path string, options Options) (*Table, error) {
	t, err := readOnce(source{path: path, Options: options})
	if errors.Is(err, errSpotIDs) {
		t, err = readOnce(source{path, options, true})
	}
	switch {
	case err != nil:
		return nil, err
	case options.Columns != nil && !strings.HasSuffix(t.Format, "CSV"):
		return nil, Errorf(path, 0, "--columns names those of a table, and this is %s: leave it out", t.Format)
	case options.ForceColumn != "" && t.Format != "extended XYZ" && t.Format != "npz":
		return nil, Errorf(path, 0, "--force-column picks one in extended XYZ or npz, and this is %s: leave it out", t.Format)
	}
	if err := t.finish(); err != nil {
		return nil, err
	}
	t.turnGradients()
	return t, nil
}

func readOnce(from source) (*Table, error) {
	file, err := os.Open(from.path)
	if err != nil {
		return nil, fault.Input("%w: check the path", err)
	}
	defer file.Close()
	hash := sha256.New()
	content := bufio.NewReader(io.TeeReader(file, hash))
	t, err := readContent(from, file, content)
	if err == nil {
		_, err = io.Copy(io.Discard, content) // what the reader has not passed through the hash
		t.Checksum = hex.EncodeToString(hash.Sum(nil))
	}
	return t, err
}

func readContent(from source, file *os.File, content *bufio.Reader) (*Table, error) {
	if head, _ := content.Peek(4); string(head) == "PK\x03\x04" {
		return readNPZ(from, file)
	}
	content, err := unzipped(from.path, content)
	if err != nil {
		return nil, err
	}
	head, _ := content.Peek(headBytes) // a shorter file is no error, and damage shows again when the rest is read
	if err := refuseForeign(from.path, head); err != nil {
		return nil, err
	}
	limited := &io.LimitedReader{R: content, N: maxTextBytes}
	switch {
	case bytes.HasPrefix(head, []byte("\x93NUMPY")):
		return readNPY(from, limited)
	case bytes.HasPrefix(head, []byte("{")) && bytes.Contains(head, []byte(`"result"`)): // from Horizons' API
		var answer struct{ Result string }
		if err := json.NewDecoder(limited).Decode(&answer); err != nil {
			return nil, Errorf(from.path, 0, "the JSON is damaged or cut short (%v): fetch it again", err)
		}
		limited.R = strings.NewReader(answer.Result)
	}
	return readLines(from, limited)
}

// unzipped returns what a gzip file holds, and any other file as it is.
func unzipped(path string, content *bufio.Reader) (*bufio.Reader, error) {
	if head, _ := content.Peek(2); string(head) != "\x1f\x8b" {
		return content, nil
	}
	inner, err := gzip.NewReader(content)
	if err != nil {
		return nil, Errorf(path, 0, "the gzip file is damaged (%v): copy it again", err)
	}
	return bufio.NewReader(inner), nil
}

func readLines(from source, content *io.LimitedReader) (*Table, error) {
	path, lines := from.path, text.NewLines(content)
	t, err := readText(from, lines)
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
func readText(from source, lines *text.Lines) (*Table, error) {
	path := from.path
	var above []string
	var refusal error // of the first line that looked like a header
	titles := 0
	for titles <= maxTitleLines && lines.Next() {
		line := strings.TrimSpace(lines.Text)
		_, numberErr := strconv.ParseFloat(line, 64)
		var read func(source, *text.Lines) (*Table, error)
		switch {
		case line == "":
			continue
		case lines.Number == 1 && strings.Contains(line, "\x00"):
			return nil, Errorf(path, 1, "this is binary, UTF-32, or UTF-16 with no byte-order mark: save a text file as UTF-8")
		case from.Columns != nil:
			h, ok, err := headerFor(path, lines, from.Columns)
			if err != nil {
				return nil, err
			}
			if ok {
				return readCSV(from, lines, h, nil)
			}
			titles++
			continue
		case titles == 0 && isItem(line):
			read = readDump
		case titles == 0 && numberErr == nil: // a count of particles
			read = readXYZ
		case titles == 0 && line == "BEGIN_CFG":
			read = readCFG
		case isHorizons(line):
			read = readHorizons
		}
		if read != nil {
			lines.Back()
			return read(from, lines)
		}
		if h, ok := readHeader(strings.TrimLeft(lines.Text, " ")); ok {
			h.line = lines.Number
			switch t, err := readCSV(from, lines, h, above); {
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
	if from.Columns != nil {
		return nil, Errorf(path, 0, "no row of numbers has the %d fields that --columns names: "+
			"name each, with _ to skip one", len(from.Columns))
	}
	if above == nil {
		return nil, Errorf(path, 0, "the file is empty")
	}
	if strings.ContainsRune(strings.Join(above, ""), 0) {
		return nil, Errorf(path, 0, "it is a binary file of a format that mclnn does not know: save the positions as CSV or npz")
	}
	return nil, Errorf(path, 0, "no header names the positions: "+
		"a table needs one like time,particle,x,y,z or t,x1,y1,x2,y2, or the same names given as --columns. "+
		"Other formats are XYZ, LAMMPS text dumps, MLIP's cfg, JPL Horizons tables, npz and npy")
}
