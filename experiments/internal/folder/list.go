package folder

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/robustio"

	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// The list is a line with its version, and then a name on each line. A name that ends in a slash
// is a part: a folder with a list of its own. One with wildcards stands for files that others name.
const (
	listFile   = ".mclnn-files"
	listHeader = "mclnn-files 1"
)

// listed returns the names that mclnn has written into a folder.
func listed(dir string) ([]string, error) {
	path := filepath.Join(dir, listFile)
	content, err := robustio.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return recognise(dir), nil
	} else if err != nil {
		return nil, err
	}
	lines := strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' || r == '\r' })
	leadsOutside := func(name string) bool { return !filepath.IsLocal(name) || filepath.Clean(name) == "." }
	if len(lines) == 0 || lines[0] != listHeader || slices.ContainsFunc(lines[1:], leadsOutside) {
		return nil, fault.Input("%s is damaged, or from a newer mclnn: update mclnn, or choose another --out", path)
	}
	return append([]string(nil), lines[1:]...), nil
}

func saveList(dir string, names []string) error {
	lines := append([]string{listHeader}, slices.Compact(slices.Sorted(slices.Values(names)))...)
	return atomicfile.WriteBytes(filepath.Join(dir, listFile), []byte(strings.Join(lines, "\n")+"\n"))
}

func isPart(name string) bool { return strings.HasSuffix(name, "/") }

func partsAmong(names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !isPart(name) })
}

// filesOf returns the files in a folder that a listed name stands for.
func filesOf(dir, name string) []string {
	if Has(dir, name) {
		return []string{name}
	}
	found, _ := fs.Glob(os.DirFS(dir), name) // a bad pattern matches nothing
	return found
}

// unclaimed returns the names that a folder does not list yet. It refuses one that another program has taken.
func unclaimed(dir string, listed, names []string) (fresh []string, err error) {
	slices.Sort(listed)
	for _, name := range names {
		if _, known := slices.BinarySearch(listed, name); known {
			continue
		}
		if Has(dir, name) {
			return nil, fault.Input("%s is in the way, and mclnn did not write it there: move it, and go on with --resume",
				filepath.Join(dir, name))
		}
		fresh = append(fresh, name)
	}
	return fresh, nil
}

// Claim lists names before they are written, and makes the folders that files need.
func (f *Folder) Claim(names ...string) error {
	f.listing.Lock()
	defer f.listing.Unlock()
	known, err := listed(f.Path)
	if err != nil {
		return err
	}
	fresh, err := unclaimed(f.Path, known, names)
	if err == nil && (fresh != nil || !f.Has(listFile)) {
		err = saveList(f.Path, append(known, fresh...))
	}
	for _, name := range names {
		if err == nil && !isPart(name) {
			err = os.MkdirAll(filepath.Dir(f.File(name)), 0o777)
		}
	}
	return err
}

// Write claims a file, and writes it atomically.
func (f *Folder) Write(name string, fill func(io.Writer) error) error {
	if err := f.Claim(name); err != nil {
		return err
	}
	return atomicfile.Write(f.File(name), fill)
}

// WriteBytes is Write for content that is already in memory.
func (f *Folder) WriteBytes(name string, content []byte) error {
	if err := f.Claim(name); err != nil {
		return err
	}
	return atomicfile.WriteBytes(f.File(name), content)
}

// Remove deletes a file, if mclnn wrote it.
func (f *Folder) Remove(name string) error {
	f.listing.Lock()
	defer f.listing.Unlock()
	names, err := listed(f.Path)
	if err != nil || !slices.Contains(names, name) {
		return err
	}
	if err := removeFiles(f.Path, name); err != nil {
		return err
	}
	return saveList(f.Path, slices.DeleteFunc(names, func(other string) bool { return other == name }))
}

// Parts returns the run folders that belong to this one, each with a slash at its end.
func (f *Folder) Parts() []string {
	names, _ := listed(f.Path) // Open has reported any error
	return partsAmong(names)
}

// Files returns the paths of the files that mclnn has written into a folder, without those of its parts.
func Files(dir string) (paths []string) {
	names, _ := listed(dir) // none of a damaged list can be trusted
	for _, name := range names {
		if !isPart(name) {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	return paths
}

// LacksFiles reports whether a file that mclnn wrote into a folder is gone or empty. A checkpoint may go, since it is no result.
func LacksFiles(dir string) bool {
	return slices.ContainsFunc(Files(dir), func(path string) bool {
		info, err := os.Stat(path)
		return filepath.Base(path) != CheckpointFile && (err != nil || info.Size() == 0)
	})
}

func removeFiles(dir, name string) error {
	for _, file := range filesOf(dir, name) {
		if err := os.Remove(filepath.Join(dir, file)); err != nil {
			return fmt.Errorf("cannot remove an earlier result: %w", err)
		}
	}
	return nil
}

// removeTemporaries removes what a killed writer left behind.
func removeTemporaries(dir string) error {
	return errors.Join(
		removeFiles(dir, atomicfile.TemporaryPattern),
		removeFiles(dir, Figures+"/"+atomicfile.TemporaryPattern),
		removeFiles(dir, Tables+"/"+atomicfile.TemporaryPattern),
	)
}
