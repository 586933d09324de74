package experiments

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// CheckOutput is the rule for a file that a command is about to write. An existing file needs
// overwrite. Even then it must not be an input, a file of an input's run, or data that a config names.
func CheckOutput(path string, overwrite bool, inputs ...string) error {
	if _, err := os.Lstat(path); err != nil { // there is nothing to replace
		return nil
	}
	target, _ := os.Stat(path) // a link that leads nowhere is no input
	for _, input := range inputs {
		for _, needed := range filesBehind(input) {
			if source, err := os.Stat(needed); err == nil && os.SameFile(source, target) {
				return fault.Input("%s is an input, or part of the run: choose another name", path)
			}
		}
	}
	if !overwrite {
		return fault.Input("%s exists: add --overwrite to replace it, or choose another name", path)
	}
	return nil
}

// filesBehind returns the files that an input stands for: itself, those of the run that it is or
// lies in, and those that any config among them reads.
func filesBehind(input string) []string {
	paths := slices.Concat(folder.Files(input), folder.Files(filepath.Dir(input)))
	for _, part := range folder.At(input).Parts() {
		paths = append(paths, folder.Files(filepath.Join(input, part))...)
	}
	if paths == nil {
		paths = filesIn(input)
	}
	paths = append(paths, input)
	for _, path := range paths {
		if !namesConfig(path) {
			continue
		}
		if source, err := config.Open(path); err == nil {
			for _, named := range source.Paths() {
				paths = append(append(paths, named), filesIn(named)...)
			}
		}
	}
	return paths
}

// filesIn returns the files in a folder of frames, and nothing for a file.
func filesIn(dir string) (paths []string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		paths = append(paths, filepath.Join(dir, entry.Name()))
	}
	return paths
}
