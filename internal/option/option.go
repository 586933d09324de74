// Package option spells the flags of the command, for the messages that name one as their mend.
package option

// The flags.
const (
	Band         = "--band"
	Bonds        = "--bonds"
	Coupling     = "--coupling"
	Cutoff       = "--cutoff"
	EnergyWeight = "--energy-weight"
	External     = "--external"
	Fixed        = "--fixed"
	Forces       = "--forces"
	Format       = "--format"
	Gradients    = "--gradients"
	Interval     = "--dt"
	Links        = "--links"
	Masses       = "--masses"
	Pair         = "--pair"
	PairFriction = "--pair-friction"
	Points       = "--points"
	Range        = "--range"
	Set          = "--set"
	Term         = "--term"
	Topology     = "--topology"
	Types        = "--types"
	Units        = "--units"
	Workers      = "--workers"
)

// FitKeys has the config key that each flag of mclnn fit stands for.
var FitKeys = map[string]string{
	"auto":           "mclnn.auto",
	"dt":             "data.interval",
	"units":          "data.units",
	"cutoff":         "mclnn.cutoff",
	"coupling":       "mclnn.coupling",
	"external":       "mclnn.external",
	"learn-masses":   "mclnn.learn_masses",
	"own-types":      "data.own_types",
	"forces":         "data.forces",
	"force-column":   "data.force_column",
	"gradients":      "data.gradients",
	"energy-weight":  "data.energy_weight",
	"embedding":      "mclnn.embedding",
	"angular":        "mclnn.angular",
	"angular-cutoff": "mclnn.angular_cutoff",
	"channels":       "mclnn.channels",
	"pair-friction":  "mclnn.pair_friction",
	"topology":       "mclnn.topology",
	"links":          "mclnn.links",
	"lagrangian":     "mclnn.lagrangian",
	"dissipation":    "mclnn.dissipation",
	"known":          "mclnn.known",
	"motion":         "data.motion",
	"init":           "mclnn.init",
}
