package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// An error in the energy per particle counts as much as a force, on each particle, that does such
// work over energyLength of the typical distance. An energy is doubtful from tolerableWork times
// the work of the typical force on.
const energyLength, tolerableWork = 1.0 / 28, 0.4

// weighEnergies returns how those of the training windows count.
func weighEnergies(d *dataset.Observed, factor float64) leastsq.Energies {
	var squares, count float64
	for _, w := range d.Train {
		for _, force := range w.Frames[0].A {
			squares, count = squares+force*force, count+1
		}
	}
	length := energyLength * d.Design.Scales.Length
	return leastsq.Energies{Weight: factor / (length * length), Tolerance: tolerableWork * length * math.Sqrt(squares/count)}
}

// vetEnergies returns how the frames' energies count, and says so in the survey. They are left out unless
// they belong to the forces, which a pair law is good enough to show.
func (p *Problem) vetEnergies(factor float64) (leastsq.Energies, error) {
	frames, _ := framesWithEnergies(p.data.Train)
	survey := &p.data.Survey
	if len(frames) < 2 {
		return leastsq.Energies{}, nil
	}
	energies := weighEnergies(p.data, factor)
	doubt, err := p.doubtOfEnergies(weighEnergies(p.data, 1), frames)
	if doubt != "" || err != nil {
		survey.Warnings = append(survey.Warnings, "the energies are left out, since "+doubt)
		return leastsq.Energies{}, err
	}
	survey.Notes = append(survey.Notes, fmt.Sprintf("the energies are fitted too, with an offset for each type and a weight of %g: "+
		"--energy-weight changes that, and 0 leaves them out", factor))
	return energies, nil
}

func (p *Problem) doubtOfEnergies(energies leastsq.Energies, frames []data.Trajectory) (string, error) {
	const mostLeft, mostHarm = 0.8, 2
	differs := func(t data.Trajectory) bool { return t.System.Len() != frames[0].System.Len() }
	if p.data.Design.Pairing.Cutoff == 0 && slices.ContainsFunc(frames, differs) {
		return "frames of different sizes can be compared only under a cutoff: give --cutoff", nil
	}
	pairs, err := model.New(tabular(p.data.Design), 0)
	if err != nil {
		return "", err
	}
	pairs.Training = p.data.Training
	r := p.residualsOf(p.data.Train, p.motion)
	alone, _, err := fitter{}.guess(draft{model: *pairs}, r)
	if err != nil {
		return "", err
	}
	r.energies = energies
	both, _, err := fitter{}.guess(draft{model: *pairs}, r)
	if err != nil {
		return "", err
	}
	none := both.estimate.at(make([]float64, len(both.parameters)))
	var scores []*leastsq.Evaluation
	for _, e := range []estimate{none, alone.estimate, both.estimate} {
		score, err := e.score(e.matching())
		if err != nil {
			return "", err
		}
		scores = append(scores, score)
	}
	spread, left := typicalMiss(scores[0].EnergyMisses), typicalMiss(scores[2].EnergyMisses)
	forceLoss := func(i int) float64 { return scores[i].Loss - scores[i].EnergyLoss }
	switch {
	case spread < leastsq.FinestForce*energies.Tolerance:
		return "they are the same in most frames, as placeholders or total energies are: give potential energies", nil
	case left > mostLeft*spread:
		return "they do not rise and fall as the forces say: check that they are the potential energies of " +
			"these frames, in the unit of the forces times that of the lengths", nil
	case forceLoss(2) > mostHarm*forceLoss(1)+leastsq.FinestForce*leastsq.FinestForce*forceLoss(0):
		return "no law fits both them and the forces: check their unit, and that the potential is shifted to end at zero", nil
	}
	return "", nil
}

func typicalMiss(misses []leastsq.EnergyMiss) float64 {
	var sizes []float64
	for _, m := range misses {
		sizes = append(sizes, math.Abs(m.Value()))
	}
	slices.Sort(sizes)
	return sizes[len(sizes)/2]
}

func rmsOf(misses []leastsq.EnergyMiss) (rms float64) {
	for _, m := range misses {
		rms = math.Hypot(rms, m.Value()/math.Sqrt(float64(len(misses))))
	}
	return rms
}

// framesWithEnergies returns each as a trajectory, and its energy.
func framesWithEnergies(windows []*leastsq.Window) (frames []data.Trajectory, energies []float64) {
	for _, w := range windows {
		for k, f := range w.Frames {
			if system, state := w.Snapshot(k); f.Energy != nil {
				frames, energies = append(frames, data.Trajectory{System: system, Frames: []data.State{state}}), append(energies, *f.Energy)
			}
		}
	}
	return frames, energies
}

// energyMisses returns those of a model in the windows, with its offsets.
func energyMisses(m *model.Model, windows []*leastsq.Window) (misses []leastsq.EnergyMiss, err error) {
	inOwnUnit := *m
	inOwnUnit.Training.ForceUnit = 1
	frames, given := framesWithEnergies(windows)
	energies, err := inOwnUnit.PotentialEnergies(frames...)
	for i, energy := range energies {
		system := frames[i].System
		misses = append(misses, leastsq.NewEnergyMiss(system, energy+m.Training.EnergyOffset(system)-given[i]))
	}
	return misses, err
}
