// Package laws hands a design's terms from package model to package fit, and keeps them out of
// the exported API.
package laws

import "github.com/mclnn-go/mclnn/internal/sites"

// Of returns the law of a model.Design. Package model sets it.
var Of func(design any) *sites.Law
