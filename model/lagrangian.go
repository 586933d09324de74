package model

import (
	"cmp"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/parallel"
	"github.com/mclnn-go/mclnn/internal/sites"
	"github.com/mclnn-go/mclnn/model/internal/dynamics"
)

// Lagrangian returns the model's Lagrangian for a system that it Accepts. It takes the model's
// Weights. It is one plain graph with all pairs, also under a cutoff, and so suits small systems.
func (d Design) Lagrangian(system *data.System) graph.Lagrangian { return d.Terms().Lagrangian(system) }

// onEngine returns the same Lagrangian for a law of the design, computed from its sites. Only a simulation takes a team.
func (d Design) onEngine(law *sites.Law, team *parallel.Team) func(*data.System) graph.Lagrangian {
	if d.Kind != MCLNN {
		return d.Lagrangian
	}
	return law.Compile(sites.Options{Team: team}).Lagrangian
}

// forceUnit returns the unit of the model's forces, in mass × length / time².
func (m *Model) forceUnit() float64 { return cmp.Or(m.Training.ForceUnit, 1) }

// Accelerations returns the particles' accelerations in each state of a system, without any heat bath.
// With a cutoff, that takes time in proportion to the particles.
func (m *Model) Accelerations(system *data.System, states ...data.State) ([][]float64, error) {
	return m.NewStarter().Accelerations(system, states...)
}

// Accelerations are those of the starter's model.
func (s Starter) Accelerations(system *data.System, states ...data.State) ([][]float64, error) {
	if len(states) == 0 {
		return nil, nil
	}
	for _, state := range states {
		if err := canMove(s.terms, system, state); err != nil {
			return nil, err
		}
	}
	if s.model.Design.Kind != MCLNN {
		return s.model.Design.Lagrangian(system).Accelerations(s.model.Weights, states...)
	}
	engine := s.engine()
	engine.Use(system)
	accelerations := make([][]float64, len(states))
	for k, state := range states {
		motion := sites.Motion{Q: state.Q, V: state.V, A: make([]float64, len(state.Q)), Time: state.T}
		if err := motion.Accelerate(engine); err != nil {
			return nil, err
		}
		accelerations[k] = motion.A
	}
	return accelerations, nil
}

// PotentialEnergies returns an MCLNN model's potential energy in each frame of the trajectories, in
// mass × length² / time². It leaves out the Training's EnergyOffsets.
func (m *Model) PotentialEnergies(trajectories ...data.Trajectory) (energies []float64, err error) {
	if m.Design.Kind != MCLNN {
		return nil, fault.Input("a %s model has no potential energy that could be compared: use an MCLNN model", m.Design.Kind)
	}
	terms := m.Design.Terms()
	engine, err := dynamics.NewSites(terms.Law().Scaled(m.forceUnit()), dynamics.NewCurves(m.Weights), nil)
	if err != nil {
		return nil, err
	}
	for _, t := range trajectories {
		for _, state := range t.Frames {
			if err := canMove(terms, t.System, data.State{Q: state.Q, V: make([]float64, len(state.Q))}); err != nil {
				return nil, err
			}
			engine.Use(t.System)
			engine.SetTime(state.T)
			energy, err := engine.Energy(state.Q)
			if err != nil {
				return nil, err
			}
			energies = append(energies, energy)
		}
	}
	return energies, nil
}
