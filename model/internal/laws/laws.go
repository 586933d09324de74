// Package laws hands a design's terms from package model to package fit, and keeps them out of
// the exported API.
package laws

import (
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/manybody"
)

// Of returns the law of a model.Design. Package model sets it.
var Of func(design any) *sites.Law

// ManyBody returns the form of a design's embedding energy. Its curves follow those of the pairs in the law.
var ManyBody func(design any) manybody.Form
