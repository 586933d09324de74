// Package atomicfile replaces files whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/rogpeppe/go-internal/robustio"
)

// TemporaryPattern matches the files that a killed writer leaves behind.
const TemporaryPattern = ".mclnn-*.partial"

// IsTemporary reports whether a name matches TemporaryPattern.
func IsTemporary(name string) bool {
	matches, _ := filepath.Match(TemporaryPattern, name) // the pattern is well formed
	return matches
}

// Write replaces the file at path with what fill writes. After a failure or a
// kill, path still holds what it held before.
func Write(path string, fill func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("cannot write %s: it is not an ordinary file", path)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	temporary := filepath.Join(filepath.Dir(path), strings.Replace(TemporaryPattern, "*", rand.Text()[:10], 1))
	err := fillAndSync(temporary, fill)
	if err == nil {
		err = robustio.Rename(temporary, path) // on Windows it waits for readers of the old file
	}
	if err == nil {
		return nil
	}
	_ = os.Remove(temporary)
	if cause := new(fs.PathError); errors.As(err, &cause) && cause.Path == temporary {
		return fmt.Errorf("cannot write %s: %w", path, cause.Err)
	}
	return err
}

// WriteBytes is Write for content that is already in memory.
func WriteBytes(path string, content []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

func fillAndSync(path string, fill func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(file, 1<<16)
	err = fill(buffered)
	if err == nil {
		err = buffered.Flush()
	}
	if err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}
