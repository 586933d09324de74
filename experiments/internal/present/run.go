package present

import (
	"fmt"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/figure"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
)

// Run returns the report of one run.
func Run(o *evaluate.Outcome) (*report.Page, error) {
	page := &report.Page{Title: "mclnn: " + o.Config.Name}
	training := report.Section{Heading: "Training", Tables: []report.Table{Training(o)}, Figures: []*figure.Figure{grid("loss", lossCaption, lossPanel(o.Learned, ""))}}
	if check := o.Metrics.MCLNN.EngineCheck; check != nil {
		training.Notes = []string{fmt.Sprintf("Training ran on the fused engine. With the final weights, and starts as given, its loss on %d training windows is %.6g. The graph engine's differs by %s.",
			check.Windows, check.Fused, report.Number(check.Difference))}
	}
	if o.HasLaw() {
		figures, err := learnedFunctions(o)
		if err != nil {
			return nil, err
		}
		page.Sections = []report.Section{{Heading: "The learned law", Figures: figures}}
	}
	if o.Law == nil {
		page.Findings = append(append([]string{o.Metrics.Verdict.Text}, LawFindings(o)...), o.Data.Survey.Warnings...)
		page.Sections = append(page.Sections,
			report.Section{Heading: "Held-out data", Figures: []*figure.Figure{heldOut(o.HeldOut)}, Player: player("Data", "Held-out windows, one after another, in the x-y plane.", consecutive(o.HeldOut)...)},
			report.Section{Heading: "The data", Notes: SurveyNotes(o.Data.Survey), Figures: distances(o.MCLNN())}, training)
		return page, nil
	}
	page.Findings, page.Tables = append(accuracyFindings(o), LawFindings(o)...), []report.Table{Comparison(o)}
	simulations := dynamics(o, "Simulations", "")
	simulations.Tables = []report.Table{symmetry(o)}
	if panels := forcePanels(o, ""); panels != nil {
		training.Figures = append(training.Figures, grid("baseline_force", forceCaption, panels...))
	}
	page.Sections = append(page.Sections, simulations, training)
	return page, nil
}

func accuracyFindings(o *evaluate.Outcome) (findings []string) {
	for _, l := range o.Learned {
		m, label := o.Metrics.Of(l.Model.Design.Kind), looks[l.Model.Design.Kind].label
		if m.MAE == nil || m.Failure != "" {
			findings = append(findings, fmt.Sprintf("%s failed on unseen states: %s.", label, m.Failure))
			continue
		}
		findings = append(findings, fmt.Sprintf("%s has a relative force error of %s on unseen states. Over %d frames its mean error is %s in the Lagrangian and %s in the linear momentum.",
			label, number(m.ForceError), o.Config.Evaluation.Frames, report.Number(m.MAE.Lagrangian), report.Number(m.MAE.LinearMomentum)))
	}
	if larger := o.Metrics.Larger; larger.MAE == nil {
		findings = append(findings, fmt.Sprintf("With %d particles MCLNN failed: %s.", larger.Particles, larger.Failure))
	} else {
		findings = append(findings, fmt.Sprintf("With %d particles, MCLNN's mean error in the Lagrangian is %s.", larger.Particles, report.Number(larger.MAE.Lagrangian)))
	}
	return findings
}

// LawFindings words the formulas and the bonds that a run found.
func LawFindings(o *evaluate.Outcome) (findings []string) {
	for _, e := range o.Metrics.Formulas {
		subject := "The learned law"
		if e.Pair != "" {
			subject += " for " + e.Pair
		}
		if o.MCLNN().Design.Pairing.MassCoupled {
			subject += ", per unit mᵢmⱼ,"
		}
		if e.Good && e.InUnits != nil {
			findings = append(findings, fmt.Sprintf("%s reads as %s (off the network's force by %s).", subject, e.InUnits, report.Number(e.Error)))
		} else if e.Good {
			findings = append(findings, fmt.Sprintf("%s reads as %s (off the network's force by %s).", subject, e.Formula, report.Number(e.Error)))
		} else {
			findings = append(findings, fmt.Sprintf("%s has no short formula: %s.", subject, e.Doubt))
		}
	}
	if o.Config.MCLNN.LearnBonds && o.HasLaw() {
		bonds := apply(o.Metrics.MCLNN.Bonds, func(b [2]int) string { return fmt.Sprint(b[0], "-", b[1]) })
		findings = append(findings, fmt.Sprintf("The pairs that interact, counting particles from 0, are %s.", strings.Join(bonds, ", ")))
	}
	return findings
}

// SurveyNotes words what was read, assumed and chosen.
func SurveyNotes(s *dataset.Survey) []string {
	notes := []string{
		fmt.Sprintf("The files hold %d positions, %.6g apart in time. %d of them were left out, beside gaps or after the last whole window.", s.Positions, s.Interval, s.LeftOut),
		fmt.Sprintf("%d windows train and %d later ones validate. Each has %d frames, with %d integrator steps between frames.", s.TrainWindows, s.ValidationWindows, s.Points, s.Stride),
	}
	if s.Noise > 0 {
		notes = append(notes, fmt.Sprintf("The noise in each coordinate is about %.2g.", s.Noise))
	}
	for _, note := range s.Notes {
		notes = append(notes, "Note: "+note+".")
	}
	return notes
}
