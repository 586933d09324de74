package fit

import (
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
)

var metals = strings.Fields(`Li Be Na Mg Al K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn
	Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Th Pa U Np Pu`)

// warnOfMetal completes the verdict on a pair law, which can fit a metal's forces well and still miss its pressure.
func (h assessment) warnOfMetal(v *Verdict) {
	d, species := h.model.Design, h.model.Training.Species
	if has(d, lagrangian.ManyBody) || v.Grade == None {
		return
	}
	isOther := func(s data.Species) bool { return !slices.Contains(metals, s.Type) }
	switch {
	case hasKind(v.Advice(), "embedding", "angular"):
		v.report(Finding{Kind: "many_body"})
	case species != nil && !slices.ContainsFunc(species, isOther) && h.mayEmbed():
		v.report(Finding{Kind: "metal"})
	}
}

// mayBeMatter reports whether the data could be those of atoms.
func (p *Problem) mayBeMatter() bool { return p.data.Design.Pairing.Cutoff > 0 || p.options.Forces }
