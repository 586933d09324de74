package config

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/option"
	"github.com/mclnn-go/mclnn/model/fit"
)

// moveKeys has the key that each kind of move sets.
var moveKeys = map[string]string{
	"links": "mclnn.links", "pins": "mclnn.fixed", "topology": topologyKey, "bonds": "mclnn.learn_bonds",
	"friction": "mclnn.friction", "pair_friction": "mclnn.pair_friction", "three_body": "mclnn.three_body", "kinetic": "mclnn.kinetic",
	"embedding": "mclnn.embedding", "angular": "mclnn.angular", "channels": "mclnn.channels",
	"masses": "mclnn.learn_masses", "coupling": "mclnn.coupling", "field": "mclnn.external", "own_types": "data.own_types",
	"motion": "data.motion", "points": "data.points", "forces": "data.forces", "energy_weight": "data.energy_weight",
}

// valueOf is empty for a move that turns a switch on.
func valueOf(m fit.Move) string {
	if slices.Contains([]string{"links", "pins", "topology"}, m.Kind) {
		return Auto
	}
	return m.Value
}

// Assignment returns a move as "key=value".
func Assignment(m fit.Move) string { return moveKeys[m.Kind] + "=" + cmp.Or(valueOf(m), "true") }

// Flag returns a move as a flag of mclnn fit.
func Flag(m fit.Move) string {
	for flag, key := range option.FitKeys {
		if key == moveKeys[m.Kind] {
			return strings.TrimSpace("--" + flag + " " + valueOf(m))
		}
	}
	return option.Set + " " + Assignment(m)
}
