package leastsq

import (
	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/kernel"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// A Field is a law of motion with fixed parameters.
type Field interface {
	// For returns the field for one system, to be used by the numbered worker alone, until its next call.
	For(system *data.System, worker int) sites.Accelerator
}

// NoForce is free flight.
type NoForce struct{}

// For implements Field.
func (NoForce) For(*data.System, int) sites.Accelerator { return NoForce{} }

// FeelsVelocities implements sites.Accelerator.
func (NoForce) FeelsVelocities() bool { return false }

// Linkage implements sites.Accelerator.
func (NoForce) Linkage() *sites.Linkage { return nil }

// Accelerate implements sites.Accelerator.
func (NoForce) Accelerate(m *sites.Motion) error {
	clear(m.A)
	clear(m.DA)
	m.Energy, m.DEnergy = 0, kernel.Zeros(m.DEnergy, m.Columns)
	return nil
}

// engines has an engine for each worker, with the values that it was last given.
type engines []struct {
	*sites.Engine
	values *sites.Values
}

// An engineField is any law, on the engine of sites.
type engineField struct {
	engines
	values *sites.Values
}

func (f engineField) For(system *data.System, worker int) sites.Accelerator {
	return f.engineFor(system, worker)
}

func (f engineField) engineFor(system *data.System, worker int) *sites.Engine {
	e := &f.engines[worker]
	if e.values != f.values {
		e.Load(*f.values)
		e.values = f.values
	}
	e.Use(system)
	return e.Engine
}
