package present

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
)

// Run returns the report of one run.
func Run(o *evaluate.Outcome) (*report.Page, error) {
	page := &report.Page{Title: "mclnn: " + o.Config.Name}
	if o.HasLaw() {
		figures, err := learnedFunctions(o)
		if err != nil {
			return nil, err
		}
		page.Sections = []report.Section{figureSection("The learned law", figures...)}
	}
	training := figureSection("Training", lossFigure(Seeds{o}))
	training.Tables = []report.Table{Training(Seeds{o})}
	if check := o.Learned[0].Check; check != nil {
		const note = "Training ran on the fused engine. " +
			"With the final weights, its loss on a sample of the training data is %.6g. " +
			"The graph engine's differs by %s."
		training.Notes = []string{fmt.Sprintf(note, check.Fused, report.Number(check.Difference))}
	}
	if o.Law == nil {
		addAgainstData(page, o)
	} else {
		addAgainstTruth(page, o)
		if panels := forcePanels(o, ""); panels != nil {
			training.Figures = append(training.Figures, grid("baseline_force", forceCaption, panels...))
		}
	}
	page.Findings = append(Failures(&o.Metrics), page.Findings...)
	page.Sections = append(page.Sections, training)
	return page, nil
}

// addAgainstData adds the findings and sections of a fit to files, whose true law is unknown.
func addAgainstData(page *report.Page, o *evaluate.Outcome) {
	survey := &o.Metrics.Data.Survey
	if verdict := o.Metrics.Verdict; verdict != nil {
		page.Findings = []string{verdict.Text}
	}
	for _, kind := range o.Metrics.Kinds() {
		if m := o.Metrics.Of(kind); m.HeldOut != nil {
			page.Findings = append(page.Findings, heldOutFinding(looks[kind].label, m.HeldOut))
		}
	}
	if table, compared := HeldOut(o); compared {
		page.Tables = []report.Table{table}
	}
	page.Findings = slices.Concat(page.Findings, LawFindings(o), SurveyWarnings(survey))
	if g := o.Metrics.PairCorrelation; g != nil {
		page.Sections = append(page.Sections, structure(g))
	}
	switch {
	case o.HeldOut == nil:
	case survey.RolledOut():
		page.Sections = append(page.Sections, heldOut(o.HeldOut, survey.Interval, o.MCLNN().Design.Linkage))
	case !o.MCLNN().Training.Failed():
		page.Sections = append(page.Sections, heldOutEquations(o.HeldOut, survey, o.MCLNN().Training))
	}
	data := figureSection("The data", distances(o.Learned[0].Model)...)
	data.Notes = slices.Concat(SurveyNotes(survey), FitNotes(survey))
	page.Sections = append(page.Sections, data)
}

// addAgainstTruth adds the findings, tables and sections of a run on generated data.
func addAgainstTruth(page *report.Page, o *evaluate.Outcome) {
	page.Findings = append(accuracyFindings(o), LawFindings(o)...)
	one := Seeds{o}
	page.Tables = []report.Table{Starts(one), Rollouts(one), Comparison(one)}
	page.Sections = append(page.Sections,
		figureSection("Unseen starts", grid("unseen_starts", startsCaption(one), startsPanel(one, "")), rolloutsFigure(one)),
		dynamics(o, "The first start in detail", ""),
	)
}

func accuracyFindings(o *evaluate.Outcome) (findings []string) {
	for _, kind := range o.Metrics.Kinds() {
		findings = append(findings, startsFinding(Seeds{o}, kind))
		if m := o.Metrics.Of(kind); isSwayedFromBeyond(m) {
			findings = append(findings, beyondFinding(kind, m))
		}
	}
	switch larger := o.Metrics.Larger; {
	case larger == nil || o.MCLNN() == nil:
	case larger.MAE == nil:
		findings = append(findings, fmt.Sprintf("With %d particles MCLNN has no result: %s.",
			larger.Particles, larger.Failure))
	default:
		findings = append(findings, fmt.Sprintf("With %d particles, MCLNN's mean error in the Lagrangian is %s.",
			larger.Particles, report.Number(larger.MAE.Lagrangian)))
	}
	return findings
}

// LawFindings words a run's Lagrangian, and the formulas and the bonds that it found.
func LawFindings(o *evaluate.Outcome) (findings []string) {
	if m := o.Metrics; m.Dissipation != "" {
		findings = append(findings, "MCLNN's Lagrangian is "+m.Lagrangian+", and its dissipation "+m.Dissipation+".")
	} else if m.Lagrangian != "" {
		findings = append(findings, "MCLNN's Lagrangian is "+m.Lagrangian+".")
	}
	for _, e := range o.Metrics.Formulas {
		if isWorthTelling(o, e) {
			findings = append(findings, formulaFinding(o.MCLNN().Design, e))
		}
	}
	if o.HasLaw() {
		findings = append(findings, o.MCLNN().Findings()...)
	}
	if g := o.Metrics.PairCorrelation; g != nil {
		findings = append(findings, structureFinding(g))
	}
	if o.Config.MCLNN.LearnBonds && o.HasLaw() {
		bonds := sample.Each(o.Metrics.MCLNN.Bonds, func(b [2]int) string { return fmt.Sprint(b[0], "-", b[1]) })
		findings = append(findings, fmt.Sprintf("The pairs that interact, counting particles from 0, are %s.",
			strings.Join(bonds, ", ")))
	}
	return findings
}

// isWorthTelling reports whether a formula, or the lack of one, deserves a finding.
func isWorthTelling(o *evaluate.Outcome, e model.Explanation) bool {
	d, t := o.MCLNN().Design, o.MCLNN().Training
	neverSeen := len(e.Ranges) == 0
	otherTermsAreTheLaw := d.Terms().HasDensities() || (e.Text == "" && o.HasLaw() && !d.PairsOnly())
	verdictSaysWhy := e.Bond != "" && (t.Partial() || t.Failed())
	return !neverSeen && !otherTermsAreTheLaw && !verdictSaysWhy
}

// formulaFinding words the formula of one kind of pair or bond, or why it has none.
func formulaFinding(d model.Design, e model.Explanation) string {
	subject := formulaSubject(d, e)
	if !e.Good {
		return fmt.Sprintf("%s has no short formula: %s.", subject, e.Doubt)
	}
	formula, text := e.Formula, e.String()
	if e.InUnits != nil {
		formula, text = e.InUnits.Formula, e.InUnits.String()
	}
	finding := fmt.Sprintf("%s reads as %s (off the network's force by %s).", subject, text, report.Number(e.Error))
	if names := slices.Sorted(maps.Keys(formula.StandardErrors)); names != nil {
		constants := sample.Each(names, func(name string) string { return name + " = " + formula.Constant(name) })
		finding += fmt.Sprintf(" That is %s, with %s.", formula.Form, strings.Join(constants, " and "))
	}
	return finding
}

func formulaSubject(d model.Design, e model.Explanation) string {
	if e.Bond != "" {
		return "The law of bond " + e.Bond
	}
	subject := "The learned law"
	terms := d.Terms()
	if beside := terms.Pairs.Beside(); beside != "" {
		subject = "The law beside " + beside
	}
	if e.Pair != "" {
		subject += " for " + e.Pair
	}
	switch {
	case terms.Pairing.MassCoupled:
		subject += ", per unit mᵢmⱼ,"
	case terms.Pairing.ChargeCoupled:
		subject += ", per unit cᵢcⱼ,"
	}
	return subject
}
