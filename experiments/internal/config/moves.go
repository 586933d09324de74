package config

import (
	"cmp"

	"github.com/mclnn-go/mclnn/model/fit"
)

// A spelling is the key that a kind of move sets, and any flag of mclnn fit that does the same.
type spelling struct {
	key, flag string
	// value is that of a move which has none. By default it is true.
	value string
}

var spellings = map[string]spelling{
	"links":         {"mclnn.links", "--links", Auto},
	"pins":          {"mclnn.fixed", "", Auto},
	"topology":      {topologyKey, "--topology", Auto},
	"bonds":         {key: "mclnn.learn_bonds"},
	"friction":      {key: "mclnn.friction"},
	"three_body":    {key: "mclnn.three_body"},
	"kinetic":       {key: "mclnn.kinetic"},
	"points":        {key: "data.points"},
	"masses":        {key: "mclnn.learn_masses", flag: "--learn-masses"},
	"own_types":     {key: "data.own_types", flag: "--own-types"},
	"coupling":      {key: "mclnn.coupling", flag: "--coupling"},
	"pair_friction": {key: "mclnn.pair_friction", flag: "--pair-friction"},
	"embedding":     {key: "mclnn.embedding", flag: "--embedding"},
	"angular":       {key: "mclnn.angular", flag: "--angular"},
	"channels":      {key: "mclnn.channels", flag: "--channels"},
	"field":         {key: "mclnn.external", flag: "--external"},
	"motion":        {key: "data.motion", flag: "--motion"},
	"forces":        {key: "data.forces", flag: "--forces"},
	"energy_weight": {key: "data.energy_weight", flag: "--energy-weight"},
}

// Assignment returns a move as "key=value".
func Assignment(m fit.Move) string {
	s := spellings[m.Kind]
	return s.key + "=" + cmp.Or(m.Value, s.value, "true")
}

// Flag returns a move as a flag of mclnn fit.
func Flag(m fit.Move) string {
	s := spellings[m.Kind]
	switch value := cmp.Or(m.Value, s.value); {
	case s.flag == "":
		return "--set " + Assignment(m)
	case value == "":
		return s.flag
	default:
		return s.flag + " " + value
	}
}
