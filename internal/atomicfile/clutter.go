package atomicfile

import (
	"slices"
	"strings"
)

// clutter is what file managers leave in the folders that they show.
var clutter = []string{".ds_store", "desktop.ini", "thumbs.db", "ehthumbs.db", ".directory", "icon\r", "__macosx"}

// IsClutter reports whether a file's name is one of a file manager's, and so none of the user's.
func IsClutter(name string) bool {
	return slices.Contains(clutter, strings.ToLower(name)) || strings.HasPrefix(name, "._")
}
