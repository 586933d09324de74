// Package configs embeds the TOML configs, so that an installed binary has them.
package configs

import (
	"embed"
	"io/fs"
	"path"
	"path/filepath"
	"strings"

	"github.com/mclnn-go/mclnn/internal/fault"
)

//go:embed *.toml */*.toml
var files embed.FS

// Names lists the built-in configs.
func Names() (names []string) {
	for _, pattern := range []string{"*.toml", "*/*.toml"} {
		matches, _ := fs.Glob(files, pattern) // the patterns are valid
		for _, match := range matches {
			names = append(names, strings.TrimSuffix(match, ".toml"))
		}
	}
	return names
}

// Text returns a built-in config by its name, with or without its folder and
// extension.
func Text(name string) ([]byte, error) {
	short := strings.TrimSuffix(strings.TrimPrefix(filepath.ToSlash(name), "configs/"), ".toml")
	for _, candidate := range Names() {
		if candidate == short || path.Base(candidate) == short {
			return files.ReadFile(candidate + ".toml")
		}
	}
	return nil, fault.Input("%s is neither a file nor a built-in config: %s", name, fault.Choose(short, Names()))
}
