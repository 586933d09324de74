// Package version tells which mclnn this is.
package version

import (
	"cmp"
	"runtime/debug"
)

const module = "github.com/mclnn-go/mclnn"

// release is set when one is built.
var release string

// String returns the version of the module, also where another program uses it as a library.
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok && release == "" {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module {
				return m.Version
			}
		}
	}
	return cmp.Or(release, "unknown")
}
