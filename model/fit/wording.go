package fit

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"github.com/mclnn-go/mclnn/internal/sample"
)

// This file turns findings into a grade and into sentences.

// A role is the part that a finding plays in a verdict. Its sentences come in this order.
type role int

const (
	isResult role = iota // how well the law does; there is one
	isCause              // why it does no better; there is at most one
	isRemark
)

// A findingKind has the best grade that a verdict with such a finding can get. Its template sees the
// finding's numbers and names, its moves as "try", and the verdict's "grade".
type findingKind struct {
	role     role
	atBest   Grade
	template string
}

// Sentences that several kinds share.
const (
	leaves = `on {{if .no_force_held_out}}the training data (the held-out data show next to no force, and cannot test it)` +
		`{{else if .training_is_harder}}the training data, which are the harder ones,{{else}}held-out data{{end}} ` +
		`it leaves {{percent .unexplained}} of the error that no force at all would leave` +
		`{{if .without_noise}}, or {{percent .without_noise}} without the noise{{end}}.`
	standsOut = `{{if .is_beside_pairs}}Its force is{{else}}The force stands out of the noise ({{chance .chance}}), and is{{end}} ` +
		`known to {{percent .uncertainty}}`
	refitted = "Try {{.try}}: in another fit, that cut the misfit from {{percent .before}} to {{percent .after}}."
	stopped  = `friction stops a particle within a frame: record more often, or use {{spell "motion" "brownian"}}.`
	allTried = "The cause is unknown: a field from outside, other masses, bonds, friction, heat baths and energies of several particles " +
		"were tried where they apply, and do not help."
	noPressure   = "a pair law's pressure and cohesion cannot be trusted, however small its misfit"
	signOfMotion = `{{if eq .motion "newtonian"}}the motion is smooth, with no sign of a heat bath` +
		`{{else if eq .motion "thermostat"}}all particles speed up and slow down together, as under a thermostat` +
		`{{else if eq .motion "langevin"}}what a law leaves of the accelerations is random kicks` +
		`{{else}}the steps are random, with no sign of inertia{{end}}`
)

var findingKinds = map[string]findingKind{
	"fits": {isResult, Explained, `The learned law explains {{if ne .grade "explained"}}most of {{end}}the motion` +
		`{{if not .misfit}} down to its noise{{end}}: ` + leaves},
	"uncertain_force": {isResult, Partial, "The learned law fits the motion: " + leaves +
		" But the data tell the force only to {{percent .uncertainty}}: record more of them, more precisely, or over other distances."},
	"misfit": {isResult, Partial, "The learned law explains only part of the motion: " + leaves + " That is misfit, not noise."},
	"no_law": {isResult, None, "No pair law explains this motion: " + leaves + " Do not use the model."},

	"fits_amid_kicks": {isResult, Explained, `{{if eq .grade "explained"}}The learned law explains the motion down to its thermal noise. ` +
		standsOut + ".{{else}}A force stands out of the noise, but it is not all between pairs.{{end}}"},
	"rough_force":    {isResult, Partial, standsOut + " only: record more data."},
	"blurred_force":  {isResult, Partial, standsOut + ". But the error of locating a particle blurs it by {{percent .blur}}."},
	"lasting_misfit": {isResult, Partial, standsOut + ". But the law misses about {{percent .misfit}} of it, which outlasts the kicks."},
	"fast_force":     {isResult, Partial, standsOut + ". But it changes too much from frame to frame to be followed: record more often."},
	"overdamped":     {isResult, Partial, standsOut + ". But " + stopped},
	"lost_particles": {isResult, Partial, standsOut + ". But {{percent .lost}} or more of the particles inside the view are lost for long, " +
		"and the force may be off by as much: detect them more reliably."},
	"shared_kicks": {isResult, Partial, "The kicks of different particles are correlated, by {{digits 2 .correlation}}, as by the solvent's flow " +
		"or a camera that shakes. Such a flow also passes on the forces of traps and neighbours, " +
		"so what looks like a force between the particles may be none."},
	"only_noise": {isResult, None, "No force between the particles shows above the noise ({{chance .chance}}), so the model has none. " +
		"Its band says how large a force the data could hide."},
	"force_hidden_by_friction": {isResult, None, "No force shows, since " + stopped},
	"no_kicks": {isResult, None, "No pair law explains this motion: what it leaves over is smooth in time, and so no noise. " +
		"Do not use the model."},

	"quick_trial": {isCause, Partial, "Try {{.try}}: in a quick trial, that cut the error of the accelerations " +
		"from {{percent .before}} to {{percent .after}}."},
	"trial_amid_kicks": {isCause, Partial, "Try {{.try}}: in a quick trial, that explained more than chance would."},
	"refit":            {isCause, Partial, refitted},
	"filtered_noise": {isCause, Partial, "Try {{.try}}: such longer windows leave only {{percent .after}}, " +
		"so the rest may be noise that a filter has smoothed."},
	"other_motion":      {isCause, Explained, "Try {{.try}}: " + signOfMotion + "."},
	"no_inertia":        {isCause, None, "Try {{.try}}: " + signOfMotion + ". A model with inertia does not hold for them."},
	"other_masses":      {isCause, Explained, "Try {{.try}}: with other masses, the centre of mass would move in a straight line."},
	"steady_distance":   {isCause, Partial, "The distance between {{.first}} and {{.second}} hardly changes. " + refitted},
	"unkicked_distance": {isCause, Partial, "The kicks turn the pair {{.first}} and {{.second}}, but do not stretch it. Try {{.try}}."},
	"steady_place":      {isCause, Partial, "Particle {{.particle}} hardly moves. " + refitted},
	"circling":          {isCause, Partial, "Particle {{.particle}} circles a point at which the files have none. " + refitted},
	"other_links": {isCause, Partial, `The model has the links ({{or .links "none"}}) and the pins ({{or .pins "none"}}), but the data show ` +
		`the links ({{or .shown_links "none"}}) and the pins ({{or .shown_pins "none"}}). ` + refitted},
	"sheared_box": {isCause, Partial, "The box is sheared, by a strain of {{digits 2 .strain}}, and no fit to the motion follows such a flow. " +
		`Record the forces too, and use {{spell "forces" ""}}.`},
	"only_beyond": {isCause, Explained, "It misses only where the held-out data go beyond the distances that it was trained on."},
	"far_frames": {isCause, None, "The frames are too far apart: from one to the next, a particle moves {{digits 2 .travel}} times the " +
		"distance to its neighbour. Record more often."},
	"slanted_camera": {isCause, Partial, "Most of the misfit would go if the axes had other scales, as when a camera looks at a slant: " +
		`y needs a factor of {{digits 4 .y_scale}} against x, {{with .z_scale}}z one of {{digits 4 .}}, {{end}}` +
		`and their angle a change of {{digits 2 .angle}} radians. Calibrate each axis, and fit again.`},
	"few_data":       {isCause, Explained, "It fits the data that it was trained on, so those are too few for its curves: give more data, or merge types."},
	"narrow_network": {isCause, Explained, "A table of forces fits much better than the network: try a wider one, or another seed."},
	"few_curves": {isCause, Explained, "So few curves cannot follow all of a quantum calculation. " +
		`A longer cutoff, or more channels as with {{spell "channels" "2"}}, may leave less.`},
	"unknown_in_forces": {isCause, Explained, "Look for a wrong cutoff, or forces that are not between pairs. If they hold a thermostat's " +
		`kicks, as LAMMPS's do under fix langevin, use {{spell "motion" "langevin"}} in place of {{spell "forces" ""}}.`},
	"real_arms": {isCause, Partial, "Noise does not account for the rest. The model has point masses on weightless links, but real arms " +
		"have inertia of their own, and their bearings have play. So the masses, g and any weak pair force are effective values, " +
		"whose bars do not allow for that."},
	"unknown_beside_links": {isCause, Partial, "The cause is unknown. Look for a pin that is not where its marker is, " +
		"for unseen particles, or for frames that are too far apart."},
	"unknown_cause": {isCause, Explained, allTried + `{{if eq .grade "none"}} The motion may be lost in noise, each particle may have a ` +
		"thermostat of its own, or the frames may be too far apart." +
		"{{else}} Look for unseen particles, a wrong cutoff, or forces that are not between pairs.{{end}}"},

	"camera_motion": {isRemark, Explained, "That is without a motion that all particles share, which no steady field explains, " +
		"and which is taken for the camera's. A trap could hide in it, and would add a linear attraction to the law."},
	"forces_in_files": {isRemark, Explained, "The files also have forces, of which a pair law leaves {{percent .unexplained}}: {{.try}} fits those."},
	"errors": {isRemark, Explained, `The held-out RMS error, with any outliers, is {{digits 3 .force}}` +
		`{{with .energy_unit}} {{.}}/{{$.length_unit}}{{end}} in a component of force` +
		`{{with .energy}}, and {{digits 3 .}}{{with $.energy_unit}} {{.}}{{end}} in the energy per atom{{end}}` +
		"{{if not .energy_unit}}, in the files' units{{end}}."},
	"noisy_forces": {isRemark, Explained, "The forces hold noise of about {{digits 2 .noise}} in a component, as coarse-grained ones do, " +
		"so the law is their mean."},
	"contained_model": {isRemark, Explained, "With {{.terms}} the misfit was {{percent .before}}, so the model is the simpler one without."},
	"unread_columns": {isRemark, Explained, "The particles also differ in the columns {{.columns}}, which the model does not read. " +
		"A written Lagrangian can, as in pairs(W(r - {{.first}}1 - {{.first}}2))."},
	"heavy_energies": {isRemark, Explained, "The energies make up {{percent .share}} of the loss: " +
		`{{spell "energy_weight" "0"}} shows whether they harm the forces.`},
	"rough_pair_force": {isRemark, Explained, "But the force of a single pair is known only to {{percent .uncertainty}}: see its band."},
	"open_pair_force":  {isRemark, Partial, "But the force of a single pair is known only to {{percent .uncertainty}}: see its band."},
	"no_pair_force":    {isRemark, Explained, "The data show no force between pairs beside the other terms, so the model learns none."},
	"many_body":        {isRemark, Explained, "With such an energy of many atoms, as in a metal, " + noPressure + "."},
	"metal":            {isRemark, Explained, "In a real metal, " + noPressure + `: compare a fit with {{spell "embedding" ""}}.`},
	"bonds_taken_alike": {isRemark, Explained, "Bonds between the same types were taken to be alike: " +
		"if they are not, give a LAMMPS data file."},
	"doubtful_topology": {isRemark, Explained, "Check that the topology has every bond, under the ids of the trajectory."},
	"open_offsets": {isRemark, Explained, "The frames' compositions cannot tell the types' offsets of energy apart, " +
		"so the model has no absolute energy for another composition."},
	"far_energies": {isRemark, Explained, `Energies far from the law's had little say: {{.count}} in all, first {{digits 8 .energy}} in {{.file}}.`},
}

// grades go from the worst to the best.
var grades = []Grade{None, Partial, Explained}

func (g Grade) rank() int { return slices.Index(grades, g) }

func gradeOf(findings []Finding) Grade {
	rank := Explained.rank()
	for _, f := range findings {
		rank = min(rank, findingKinds[f.Kind].atBest.rank())
	}
	return grades[rank]
}

// worded returns the verdict with its Text and Suggestions. spell names a move.
func (v Verdict) worded(spell func(Move) string) (Verdict, error) {
	byRole := func(a, b Finding) int { return int(findingKinds[a.Kind].role - findingKinds[b.Kind].role) }
	v.Findings = slices.SortedStableFunc(slices.Values(v.Findings), byRole)
	functions := template.FuncMap{
		"percent": percent, "chance": chanceOf, "digits": digits,
		"spell": func(kind, value string) string { return spell(Move{kind, value}) },
	}
	var text strings.Builder
	for _, f := range v.Findings {
		values := map[string]any{"grade": string(v.Grade), "try": strings.Join(sample.Each(f.Moves, spell), " ")}
		for key, number := range f.Numbers {
			values[key] = number
		}
		for key, name := range f.Names {
			values[key] = name
		}
		sentences := template.Must(template.New(f.Kind).Funcs(functions).Parse(" " + findingKinds[f.Kind].template))
		if err := sentences.Execute(&text, values); err != nil {
			return v, err
		}
	}
	v.Text, v.Suggestions = strings.TrimSpace(text.String()), sample.Each(v.Advice(), spell)
	return v, nil
}

// percent takes nil for a share that is not finite.
func percent(given any) string {
	switch share, isNumber := given.(float64); {
	case !isNumber:
		return "far over 100%"
	case share >= 0.1:
		return fmt.Sprintf("%.0f%%", 100*share)
	default:
		return fmt.Sprintf("%.2g%%", 100*share)
	}
}

func digits(count int, given any) string {
	if x, isNumber := given.(float64); isNumber {
		return strconv.FormatFloat(x, 'g', count, 64)
	}
	return "a vast amount"
}

func chanceOf(given any) string {
	probability, _ := given.(float64)
	if probability < 1e-12 {
		return "p < 1e-12"
	}
	return fmt.Sprintf("p = %.2g", probability)
}
