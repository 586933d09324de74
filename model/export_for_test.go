package model

import "github.com/mclnn-go/mclnn/data"

// These serve the tests that also import package fit, and so cannot be in this package.
var RandomModel, RandomSystem = randomModel, randomSystem

// Designs has one for each term that is shipped, and for one that is not.
func Designs() map[string]Design {
	all := designs()
	cut := all["plain"]
	cut.Pairing = data.Pairing{Cutoff: 2.6}
	all["a new term"] = withCrowding(cut)
	return all
}
