// Package configs embeds the TOML configs, so that an installed binary has them.
package configs

import "embed"

// Files holds the configs under their paths in this folder.
//
//go:embed *.toml */*.toml
var Files embed.FS
