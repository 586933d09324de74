package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/model"
)

func explainCommand() *cobra.Command {
	var asJSON bool
	var form string
	command := &cobra.Command{
		Use:   "explain MODEL",
		Short: "Write the learned law as a short formula",
		Args:  cobra.ExactArgs(1),
		Example: `  mclnn explain runs/gravity
  mclnn explain runs/mine --formula "A*exp(-r/b)"
  mclnn explain runs/gravity/mclnn.json --json`,
		RunE: withModel(func(cmd *cobra.Command, m *model.Model) error {
			explain := m.Explain
			if cmd.Flags().Changed("formula") {
				explain = func() ([]model.Explanation, error) { return m.ExplainAs(form) }
			}
			explanations, err := explain()
			if err != nil {
				return err
			}
			if asJSON {
				return printExplanationsJSON(m, explanations)
			}
			printExplanations(m, explanations)
			return nil
		}),
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	command.Flags().StringVar(&form, "formula", "", "fit your own `form` of V(r), in which each name but r and pi is a constant")
	return command
}

func printExplanationsJSON(m *model.Model, explanations []model.Explanation) error {
	terms := m.Design.Terms()
	all := map[string]any{"lagrangian": terms.String(), "mass_coupled": terms.Pairing.MassCoupled, "laws": explanations}
	if terms.Pairing.ChargeCoupled {
		all["charge_coupled"] = true
	}
	if constants := m.Constants(); constants != nil {
		all["constants"] = constants
	}
	if masses := m.Masses(); masses != nil {
		all["masses"] = masses
	}
	if fields := m.Fields(); fields != nil {
		all["external"] = fields
	}
	if thermal := m.Training.Thermal; thermal != nil {
		all["thermal"] = thermal
	}
	return text.WriteResults(stdout, all)
}

func printExplanations(m *model.Model, explanations []model.Explanation) {
	var parts []string
	if m.Design.Written.Formula != "" {
		parts = append(parts, "The Lagrangian is "+m.Design.Terms().String()+".\n")
	}
	for _, e := range explanations {
		parts = append(parts, describeLaw(m, e))
	}
	// A heat bath is measured even if no force showed.
	meaningful := !m.Training.Failed() || m.Training.Thermal != nil
	if findings := m.Findings(); findings != nil && meaningful {
		parts = append(parts, strings.Join(findings, "\n")+"\n")
	}
	fmt.Fprint(stdout, text.Printable(strings.Join(parts, "\n")))
}

// describeLaw words the formula of one kind of pair or bond, or why it has none, and lists the runners-up.
func describeLaw(m *model.Model, e model.Explanation) string {
	var out strings.Builder
	if e.Pair != "" {
		fmt.Fprintf(&out, "Pair %s\n", e.Pair)
	} else if e.Bond != "" {
		fmt.Fprintf(&out, "Bond %s\n", e.Bond)
	}
	others, heading := e.RunnersUp, "Runners-up"
	switch {
	case e.Good:
		writeFormula(&out, e, m.Training)
	case isUsersForm(e) && !m.Training.Failed(): // the user asked for the constants, however poor the fit
		fmt.Fprintf(&out, "Doubtful: %s.\n", e.Doubt)
		writeFormula(&out, e, m.Training)
	default:
		fmt.Fprintf(&out, "No formula: %s.\n", e.Doubt)
		if e.Text == "" || m.Training.Failed() {
			return out.String()
		}
		out.WriteString("  If you know the law's form, --formula fits its constants.\n")
		others = append([]model.Formula{e.Formula}, others...)
		heading = "Nearest misses"
	}
	terms := m.Design.Terms()
	if terms.Pairing.MassCoupled {
		out.WriteString("  A pair's energy is this times the product of its masses.\n")
	}
	if terms.Pairing.ChargeCoupled && e.Bond == "" {
		out.WriteString("  A pair's energy is this times the product of its charges.\n")
	}
	if e.Bond == "" && !terms.IsPotentialAlone() {
		out.WriteString("  This is the pair term alone. The run's report shows the model's other terms.\n")
	}
	fmt.Fprintf(&out, "%s, with their errors\n", heading)
	for _, f := range others {
		fmt.Fprintf(&out, "  %.1e  %s\n", f.Error, f)
	}
	return out.String()
}

// isUsersForm reports whether the formula is the one given by --formula.
func isUsersForm(e model.Explanation) bool { return slices.Contains(e.Terms, "own") }

// writeFormula writes a formula with its constants, units and error.
func writeFormula(out *strings.Builder, e model.Explanation, training model.Training) {
	if u := e.InUnits; u != nil && isUsersForm(e) { // the user wrote it in the file's units
		e.Formula = u.Formula
	}
	fmt.Fprintf(out, "%s\n  form       %s\n", e.Formula, e.Form)
	writeConstants(out, e.Formula)
	if u := e.InUnits; u != nil && u.Text != e.Text {
		fmt.Fprintf(out, "  Those energies are in mass × length² / time². In the data's own unit:\n%s\n", u)
		writeConstants(out, u.Formula)
	} else if u != nil {
		fmt.Fprintf(out, "  V is in %s and r in %s.\n", u.Energy, u.Length)
	}
	if e.StandardErrors != nil {
		out.WriteString("  ± is a standard error. " +
			"It leaves out wrong masses, times or lengths, and forces that the model lacks.\n")
	}
	if _, length := training.UnitNames(); e.InUnits == nil && length != "" {
		fmt.Fprintf(out, "  r is in %s.\n", length)
	}
	if training.MassesAssumed && !training.FromForces {
		out.WriteString("  The data had no masses, so this is per unit mass.\n")
	}
	var ranges []string
	for _, span := range e.Ranges {
		ranges = append(ranges, fmt.Sprintf("%.3g to %.3g", span[0], span[1]))
	}
	fmt.Fprintf(out, "  error      %.1e of the network's force, for r from %s\n", e.Error, strings.Join(ranges, ", "))
}

func writeConstants(out *strings.Builder, f model.Formula) {
	for _, name := range slices.Sorted(maps.Keys(f.Constants)) {
		fmt.Fprintf(out, "  %-10s %s\n", name, f.Constant(name))
	}
}
