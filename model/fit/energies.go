package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mclnn-go/mclnn/internal/option"

	"gonum.org/v1/gonum/mat"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit/internal/dataset"
	"github.com/mclnn-go/mclnn/model/fit/internal/leastsq"
)

// An error e in the energy per particle counts as much as an error e/L in the force on each particle, where L
// is energyLength of the typical distance. The energy is doubted if e exceeds the typical force times L.
const energyLength = 1.0 / 28

// weighEnergies returns how the energies of the training windows count, with a factor on their weight.
func weighEnergies(d *dataset.Observed, factor float64) leastsq.Energies {
	var squares, count float64
	for _, w := range d.Train {
		for _, force := range w.Frames[0].A {
			squares += force * force
			count++
		}
	}
	length := energyLength * d.Design.Scales.Length
	return leastsq.Energies{Weight: factor / (length * length), Tolerance: length * math.Sqrt(squares/count)}
}

// vetEnergies returns how the frames' energies count, and says so in the survey. They are left out
// unless they belong to the forces.
func (p *Problem) vetEnergies(factor float64) (leastsq.Energies, error) {
	frames, _ := framesWithEnergies(p.data.Train)
	if len(frames) < 2 {
		return leastsq.Energies{}, nil
	}
	survey := &p.data.Survey
	doubt, err := p.doubtOfEnergies(frames, p.data.Train)
	if err != nil {
		return leastsq.Energies{}, err
	}
	if doubt != "" {
		if reversed, err := p.doubtOfEnergies(frames, withEnergiesReversed(p.data.Train)); err == nil && reversed == "" {
			return leastsq.Energies{}, fault.Input("%s: the energies rise where the forces say that they fall. %s",
				p.recordings[0].Path, dataset.TurnGradients)
		}
		survey.Warnings = append(survey.Warnings, "the energies are left out, since "+doubt)
		return leastsq.Energies{}, nil
	}
	survey.Notes = append(survey.Notes, fmt.Sprintf("the energies are fitted too, with an offset for each type and a weight of %g: "+
		option.EnergyWeight+" changes that, and 0 leaves them out", factor))
	return weighEnergies(p.data, factor), nil
}

func withEnergiesReversed(windows []*leastsq.Window) (reversed []*leastsq.Window) {
	for _, w := range windows {
		w = new(*w)
		w.Frames = slices.Clone(w.Frames)
		if energy := w.Frames[0].Energy; energy != nil {
			w.Frames[0].Energy = new(-*energy)
		}
		reversed = append(reversed, w)
	}
	return reversed
}

// doubtOfEnergies says why the energies do not belong to the forces, or nothing. It tries a pair law, which is
// quick. If that raises a doubt, a sketch of any embedding energy has the last word.
func (p *Problem) doubtOfEnergies(frames []data.Trajectory, windows []*leastsq.Window) (string, error) {
	const secondOpinionPositions = 4000
	d, r := p.data.Design, p.residualsOf(windows, p.motion)
	differs := func(t data.Trajectory) bool { return t.System.Len() != frames[0].System.Len() }
	if d.Pairing.Cutoff == 0 && slices.ContainsFunc(frames, differs) {
		return "frames of different sizes can be compared only under a cutoff: give " + option.Cutoff, nil
	}
	r.energies = weighEnergies(p.data, 1)
	ofPairs := func(r residuals) (tableFit, error) {
		g, err := guessPairs(d, p.data.Training, r)
		t := g.fit
		for step := 0; err == nil && step < 2; step++ { // at first, the large energies had little say
			t, _, err = t.regressed()
		}
		return t, err
	}
	doubt, err := compareWithForces(r, ofPairs, pairTrialError)
	if doubt == "" || err != nil || !hasChannels(d) {
		return doubt, err
	}
	ofChannel := func(r residuals) (t tableFit, err error) {
		if t, err = ofPairs(r); err == nil {
			t, _, err = tryChannel(t, d.Terms().Embedding.Angular)
		}
		return t, err
	}
	if second, err := compareWithForces(r.sampleOf(secondOpinionPositions), ofChannel, channelTrialError); err == nil {
		return second, nil
	}
	return doubt, nil
}

// Even on exact forces, a quick trial may leave these relative errors.
const pairTrialError, channelTrialError = 1e-3, smallMisfit

// compareWithForces fits a law with and without the energies, and says why they do not belong, or nothing.
func compareWithForces(r residuals, fit func(residuals) (tableFit, error), trialError float64) (doubt string, err error) {
	forcesAlone := r
	forcesAlone.energies = leastsq.Energies{}
	none, err := r.matching().Score(leastsq.NoForce{}, nil)
	if err != nil || none.EnergyMisses == nil {
		return "", cmp.Or(err, errNoForce)
	}
	if typicalMiss(none.EnergyMisses) < leastsq.FinestForce*r.energies.Tolerance {
		return "they are the same in most frames, as placeholders or total energies are: give potential energies", nil
	}
	var scores [2]*leastsq.Evaluation
	for i, given := range []residuals{forcesAlone, r} {
		t, err := fit(given)
		if err == nil {
			scores[i], err = t.score(t.matching())
		}
		if err != nil {
			return "", err
		}
	}
	return judgeEnergies(none, scores[0], scores[1], trialError), nil
}

// judgeEnergies takes the scores of no force, of a fit to the forces alone, and of one to both.
func judgeEnergies(none, alone, both *leastsq.Evaluation, trialError float64) (doubt string) {
	const mostLeftOfEnergies, mostHarmToForces = 0.8, 2
	switch {
	case typicalMiss(both.EnergyMisses) > mostLeftOfEnergies*typicalMiss(none.EnergyMisses):
		return "they do not rise and fall as the forces say: check that they are the potential energies of " +
			"these frames, in the unit of the forces times that of the lengths"
	case both.Loss-both.EnergyLoss > mostHarmToForces*alone.Loss+trialError*trialError*(none.Loss-none.EnergyLoss):
		return "no law of this form fits both them and the forces: check their unit, and that the potential ends at zero"
	}
	return ""
}

// farthestEnergy returns the miss from which a frame's energy is remarked on.
func farthestEnergy(misses []leastsq.EnergyMiss, tolerance float64) float64 {
	const typicalMissesInFar = 20
	return max(typicalMissesInFar*typicalMiss(misses), tolerance)
}

// fitOffsets gives a model that was fitted to energies their offsets. It remarks on frames whose energies stay far off.
func (p *Problem) fitOffsets(m *model.Model) (remarks []Finding, err error) {
	if p.energies.Weight == 0 {
		return nil, nil
	}
	misses, err := energyMisses(m, p.data.Train)
	if err != nil {
		return nil, err
	}
	m.Training.EnergyOffsets = p.energies.RemoveOffsets(misses)
	frames, _ := framesWithEnergies(p.data.Train)
	if m.Training.OpenOffsets = openOffsets(frames); m.Training.OpenOffsets != nil {
		remarks = append(remarks, Finding{Kind: "open_offsets"})
	}
	most := farthestEnergy(misses, p.energies.Tolerance)
	var far []*leastsq.Window
	lacksEnergy := func(w *leastsq.Window) bool { return w.Frames[0].Energy == nil }
	for i, w := range slices.DeleteFunc(slices.Clone(p.data.Train), lacksEnergy) {
		if math.Abs(misses[i].Value()) > most {
			far = append(far, w)
		}
	}
	if far == nil {
		return remarks, nil
	}
	file := p.data.Incident("", far[0].Tracks[0], 0).File
	energy := *far[0].Frames[0].Energy * m.Training.EnergyFactor()
	found := Finding{Kind: "far_energies", Numbers: numbers{"count": float64(len(far)), "energy": energy}, Names: names{"file": file}}
	return append(remarks, found), nil
}

// openOffsets returns the changes of the types' offsets that change no frame's energy: the null space of the compositions.
func openOffsets(frames []data.Trajectory) (changes []map[string]float64) {
	var systems []*data.System
	for _, f := range frames {
		systems = append(systems, f.System)
	}
	types := data.DistinctTypes(systems...)
	if len(types) < 2 {
		return nil
	}
	shares := mat.NewDense(len(systems), len(types), nil)
	for i, system := range systems {
		composition := leastsq.Composition(system)
		for k, name := range types {
			shares.Set(i, k, composition[name])
		}
	}
	const rounding = 1e-9
	var svd mat.SVD
	var directions mat.Dense
	if !svd.Factorize(shares, mat.SVDFullV) {
		return nil
	}
	svd.VTo(&directions)
	for open := svd.Rank(rounding); open < len(types); open++ {
		change := map[string]float64{}
		for k, name := range types {
			change[name] = directions.At(k, open)
		}
		changes = append(changes, change)
	}
	return changes
}

func typicalMiss(misses []leastsq.EnergyMiss) float64 {
	var sizes []float64
	for _, m := range misses {
		sizes = append(sizes, math.Abs(m.Value()))
	}
	return sample.Median(sizes)
}

func rmsOf(misses []leastsq.EnergyMiss) (rms float64) {
	for _, m := range misses {
		rms = math.Hypot(rms, m.Value()/math.Sqrt(float64(len(misses))))
	}
	return rms
}

// framesWithEnergies returns each frame that has an energy as a trajectory, and the energies.
func framesWithEnergies(windows []*leastsq.Window) (frames []data.Trajectory, energies []float64) {
	for _, w := range windows {
		for k, f := range w.Frames {
			if system, state := w.Snapshot(k); f.Energy != nil {
				frames = append(frames, data.Trajectory{System: system, Frames: []data.State{state}})
				energies = append(energies, *f.Energy)
			}
		}
	}
	return frames, energies
}

// energyMisses returns by how much a model, with its offsets, misses the energies of the windows.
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
