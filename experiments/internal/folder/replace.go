package folder

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"

	"github.com/rogpeppe/go-internal/robustio"

	"github.com/mclnn-go/mclnn/internal/atomicfile"
)

// Work that is to replace a folder's results goes on in its subfolder replacement. Putting the mark
// whole there is the one step at which the new results take over. Each later step can be repeated after a kill.
const (
	replacement = ".next"
	whole       = ".whole"
)

// IsReplacement reports whether the folder's results are to replace earlier ones.
func (f *Folder) IsReplacement() bool { return f.Path != f.Out }

// beginReplacement makes an empty replacement, in place of any that was given up.
func beginReplacement(out string) error {
	next := filepath.Join(out, replacement)
	if err := checkIdle(out); err != nil {
		return err
	}
	if err := cmp.Or(remove(next), os.MkdirAll(next, 0o777)); err != nil {
		return err
	}
	return saveList(next, nil)
}

// Finish says that the results are whole. If they are a replacement, they now take the earlier ones' place.
func (f *Folder) Finish() error {
	if !f.IsReplacement() {
		return nil
	}
	if err := cmp.Or(checkIdle(f.Out), checkRoom(f.Path, f.Out)); err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(f.File(whole), nil); err != nil {
		return err
	}
	f.Path = f.Out
	return moveIn(f.Out)
}

// checkRoom refuses to move results over files that mclnn did not write.
func checkRoom(from, to string) error {
	names, old, err := bothLists(from, to)
	if err == nil {
		_, err = unclaimed(to, old, names)
	}
	for _, part := range partsAmong(names) {
		if err == nil {
			err = checkRoom(filepath.Join(from, part), filepath.Join(to, part))
		}
	}
	return err
}

func bothLists(from, to string) (names, old []string, err error) {
	names, err = listed(from)
	old, oldErr := listed(to)
	slices.Sort(names)
	return names, old, cmp.Or(err, oldErr)
}

// moveIn moves any whole replacement into its folder.
func moveIn(out string) error {
	next := filepath.Join(out, replacement)
	if !Has(next, whole) {
		return nil
	}
	return move(next, out)
}

// move replaces the results in one folder by those of another, which then goes.
func move(from, to string) error {
	if !Has(from, listFile) { // they are moved already
		return remove(from)
	}
	names, old, err := bothLists(from, to)
	if err != nil {
		return err
	}
	if err := cmp.Or(os.MkdirAll(to, 0o777), saveList(to, slices.Concat(old, names))); err != nil {
		return err
	}
	isRenewed := func(name string) bool { _, found := slices.BinarySearch(names, name); return found }
	kept, err := removeAll(to, slices.DeleteFunc(old, isRenewed))
	if err != nil {
		return err
	}
	for _, name := range names {
		if err := moveEntry(from, to, name); err != nil {
			return err
		}
	}
	if err := saveList(to, append(kept, names...)); err != nil {
		return err
	}
	return remove(from)
}

func moveEntry(from, to, name string) error {
	if isPart(name) {
		return move(filepath.Join(from, name), filepath.Join(to, name))
	}
	for _, file := range filesOf(from, name) {
		target := filepath.Join(to, file)
		if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
			return err
		}
		if err := robustio.Rename(filepath.Join(from, file), target); err != nil {
			return err
		}
	}
	return nil
}

// removeAll removes the named files and parts. It returns the parts that stay, since they hold others' files.
func removeAll(dir string, names []string) (kept []string, err error) {
	for _, name := range names {
		if isPart(name) {
			err = remove(filepath.Join(dir, name))
		} else {
			err = removeFiles(dir, name)
		}
		if err == nil && Has(dir, name) {
			kept = append(kept, name)
			err = saveList(filepath.Join(dir, name), nil)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, subfolder := range []string{Figures, Tables, Paper, Slurm} {
		if entries, err := os.ReadDir(filepath.Join(dir, subfolder)); err == nil && len(entries) == 0 {
			_ = os.Remove(filepath.Join(dir, subfolder))
		}
	}
	return kept, nil
}

// remove removes what mclnn wrote into a folder, and the folder too if nothing else is in it.
func remove(dir string) error {
	if !Has(dir, ".") {
		return nil
	}
	names, err := listed(dir)
	if err = cmp.Or(err, removeTemporaries(dir), remove(filepath.Join(dir, replacement))); err != nil {
		return err
	}
	if _, err := removeAll(dir, append(names, lockFile, listFile, whole)); err != nil {
		return err
	}
	_ = os.Remove(dir) // it stays if it is not empty
	return nil
}
