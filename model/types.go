package model

import (
	"github.com/mclnn-go/mclnn/model/internal/curve"
	"github.com/mclnn-go/mclnn/model/internal/explain"
	"github.com/mclnn-go/mclnn/model/internal/export"
	"github.com/mclnn-go/mclnn/model/internal/lagrangian"
	"github.com/mclnn-go/mclnn/model/internal/plot"
	"github.com/mclnn-go/mclnn/model/internal/record"
	"github.com/mclnn-go/mclnn/model/internal/trained"
)

// These types are the model's, but are defined in the packages that do their work.

// Parts of a [Design].
type (
	// Scales are the typical sizes in a model's data.
	Scales = curve.Scales
	// Ends say how a learned function of one number goes on below and above its data.
	Ends = curve.Ends
	// External is the form of a learned field from outside.
	External = lagrangian.External
	// Messages is the shape of a graph network.
	Messages = lagrangian.Messages
	// Masses are the masses that a model learns.
	Masses = lagrangian.Masses
)

// AnySize stands for the number of particles, if bonds or links are given for whichever system has those that they name.
const AnySize = lagrangian.AnySize

// The record of a model's training.
type (
	// Training records the data that a model was trained on.
	Training = record.Training
	// An Origin says which run a model came from.
	Origin = record.Origin
	// Thermal is the heat bath that a model's data were in.
	Thermal = record.Thermal
	// A Motion is what moves particles beside the law of force.
	Motion = record.Motion
	// A Measurement is a number that a model has learned, with its standard error.
	Measurement = record.Measurement
)

// The kinds of motion.
const (
	Newtonian  = record.Newtonian  // no thermostat or heat bath
	Thermostat = record.Thermostat // all velocities are scaled alike, and so may the box be
	Langevin   = record.Langevin   // each particle has friction and random kicks
	Brownian   = record.Brownian   // the same, with so much friction that inertia plays no part
)

// What a model tells.
type (
	// An Explanation is the best formula for one kind of pair or bond.
	Explanation = explain.Explanation
	// A Formula is V(r), up to a constant.
	Formula = explain.Formula
	// A Field is a uniform or harmonic field in a physicist's terms.
	Field = trained.Field
	// A Plot shows what one part of a model has learned.
	Plot = plot.Plot
	// A Curve is one panel of a Plot.
	Curve = plot.Curve
	// ExportOptions say what to export: the Format, and for a table its Range, Points, Pair, Term, Band and Types.
	ExportOptions = export.Options
)
