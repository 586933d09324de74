// Package python writes a model as one Python file, for NumPy, PyTorch and JAX.
//
// The model's laws are printed from the graphs of its terms, so no term has Python of its own. They are followed
// by the runtime, which finds the sites and takes the derivatives, and by the tables that tie the two together.
package python

import (
	"embed"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/internal/symbolic"
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

//go:embed runtime/*.py
var runtime embed.FS

// runtimeFiles are in an order in which they can run. Their imports are left out, since the header has them all.
var runtimeFiles = []string{"api", "adapters", "description", "system", "engine", "mechanics", "wiring", "neighbours", "arrays", "dual"}

const header = `"""A law of force that mclnn has learned. It needs only NumPy.

energy, forces and accelerations take the arrays of NumPy, PyTorch or JAX,
and return the same kind. Calculator is for ASE, and Module for PyTorch.
save writes changed weights for mclnn. The law itself is at the end, with
its formula as LAGRANGIAN. Numbers are in the units of the training files.
"""

from __future__ import annotations

import functools
import importlib
import itertools
import sys
from functools import cached_property
from typing import Any, Callable, Iterator, NamedTuple

import numpy as np

Array = Any
`

const lawsHeader = `

# The law. Each function takes a column for each site, and the weights w.
`

var errOnlyPrinted = errors.New("a call of a Python function is only printed")

// A printer collects the functions of one model.
type printer struct {
	*trained.Model
	Tensors []curve.Tensor
	law     *sites.Law
	laws    strings.Builder
}

// Write writes the module. metadata is what goes with the model's weights.
func Write(w io.Writer, m *trained.Model, metadata string) (err error) {
	defer symbolic.Catch(&err)
	if m.Gates != nil {
		return fault.Input("python cannot hold the gates of a model that is still learning its bonds: let its run finish, or export npz")
	}
	p := &printer{Model: m, Tensors: m.Tensors(m.Weights), law: m.Law()}
	for _, c := range p.Curves {
		p.defineCurve(c)
	}
	tables := p.tables(metadata)
	var out strings.Builder
	out.WriteString(header)
	for _, name := range runtimeFiles {
		source, _ := runtime.ReadFile("runtime/" + name + ".py") // it is embedded
		head, body, _ := strings.Cut(string(source), "\n\n\n")
		purpose, _, _ := strings.Cut(strings.TrimPrefix(head, `"""`), `"""`)
		fmt.Fprintf(&out, "\n\n# %s\n\n\n%s", purpose, strings.TrimPrefix(body, "Array = Any\n\n\n"))
	}
	_, err = io.WriteString(w, out.String()+lawsHeader+p.laws.String()+tables)
	return err
}

var isShortName = regexp.MustCompile(`^\w{1,24}$`).MatchString

// nameOf returns what the functions of a curve end in. Its network's name may come from a user's formula.
func (p *printer) nameOf(c *sites.Curve) string {
	if isShortName(c.Name) {
		return "_" + c.Name
	}
	return fmt.Sprint(c.First)
}

// defineCurve adds the function of a curve within its data, and then that of the whole curve.
func (p *printer) defineCurve(c *curve.Learned) {
	name := p.nameOf(c.InLaw)
	p.define("def within_data"+name+"(x, w):", func(f *function) graph.Expr { return c.Plain(f.input("x", 1), f.graphWeights()) })
	p.define("@curve\ndef curve"+name+"(x, w):", func(f *function) graph.Expr {
		return c.SmoothFrom(curveCall("within_data"+name), f.input("x", 1))
	})
}

// defineOfSite adds the function of one group of a term's sites.
func (p *printer) defineOfSite(name string, t *sites.Term, group int, of func(sites.Site) graph.Expr) value {
	p.define("def "+name+"(s, w):", func(f *function) graph.Expr {
		input := func(source string, rows int) graph.Expr { return f.input("s."+source, rows) }
		return of(t.SiteFor(group, sites.Reader{Input: input, Read: f.read, Weights: f.graphWeights()}))
	})
	return atom("%s", name)
}

// term adds the functions of a term, and returns its entry in the tables.
func (p *printer) term(name string, t *sites.Term, of func(sites.Site) graph.Expr) value {
	functions := value{text: "[", closing: "]"}
	for group := range t.Groups() {
		if t.IsOfPairKinds() && p.CheckAllTrained() != nil && p.IsUntrained(group) {
			functions.items = append(functions.items, atom("None"))
		} else {
			functions.items = append(functions.items, p.defineOfSite(fmt.Sprint(name, "_", group), t, group, of))
		}
	}
	k := keywords{atom("%d", t.Kind+1), functions}
	k.add(len(t.Types) > 1, "types", listOf(t.Types, quoted))
	k.add(t.Listed != nil, "listed", listOf(t.Listed, names))
	k.add(t.Excluded != nil, "leaves_out_excluded", atom("True"))
	parts := t.Parts()
	k.add(parts != nil, "density", listOf(parts, func(part *sites.Term) value {
		return p.term(fmt.Sprint(name, "_density", slices.Index(parts, part)), part, part.Energy)
	}))
	return call("Term", k...)
}

func names(all []string) value { return listOf(all, quoted) }
