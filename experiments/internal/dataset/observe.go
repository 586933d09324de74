package dataset

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/internal/npy"
	"github.com/mclnn-go/mclnn/model"
	"github.com/mclnn-go/mclnn/model/fit"
)

// Observed is data from files, ready to be fitted.
type Observed struct {
	*fit.Problem
	// Lessons are for the models that the Problem does not fit, and Initial identifies all that are gone on from.
	Lessons []Lesson
	Initial string
	// HeldOut is what those models are all tried on.
	HeldOut Part
	Notes   []string
	// Digest identifies the data as they were read.
	Digest     string
	recordings []*data.Recording
}

// Observe reads the config's files, and prepares their fit on the given number of cores.
func Observe(c *config.Config, workers int) (*Observed, error) {
	recordings, err := data.ReadAll(c.Data.Files, c.ReadOptions())
	if err != nil {
		return nil, err
	}
	o, design := &Observed{recordings: recordings}, c.Design(0)
	if design.Topology, err = topologyOf(c, recordings[0]); err != nil {
		return nil, fmt.Errorf("mclnn.topology: %w", err)
	}
	o.Digest = digest(recordings, design.Topology)
	options := c.FitOptions(workers)
	if c.MCLNN.Enabled {
		if options.Initial, err = loadInitial(c, model.MCLNN); err != nil {
			return nil, err
		}
	}
	if o.Problem, err = fit.Prepare(recordings, design, options); err != nil {
		return nil, blamed(c, model.MCLNN, err)
	}
	if !c.Fits() || len(c.Enabled()) > 1 {
		err = o.addLessons(c, options.Initial)
	}
	o.Initial = initialDigest(options.Initial, o.Lessons)
	return o, err
}

// topologyOf reads any file that the config names. The recording gets the notes on it.
func topologyOf(c *config.Config, r *data.Recording) (data.Topology, error) {
	if c.MCLNN.Topology == "" || c.MCLNN.Topology == config.Auto {
		return data.Topology{}, nil
	}
	t, notes, err := data.ReadTopology(c.MCLNN.Topology)
	r.Notes = append(r.Notes, notes...)
	return t, err
}

// HasDigest reports whether a stored digest is of these data.
func (o *Observed) HasDigest(stored string) bool {
	return stored == o.Digest || stored == digestV2(o.recordings) || stored == digestV1(o.recordings)
}

// digest extends that of version 2 by any charges, energies and topology.
func digest(recordings []*data.Recording, topology data.Topology) string {
	var further []float64
	for _, r := range recordings {
		further = append(further, r.System.Charges...)
		for _, f := range r.Frames {
			if f.Energy != nil {
				further = append(further, *f.Energy)
			}
		}
	}
	if further == nil && topology.Bonds == nil {
		return digestV2(recordings)
	}
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, digestV2(recordings), further, topology.Bonds, topology.Angles)))
}

// digested is what stored digests hold of a system. It must not change.
func digested(s *data.System) string {
	return fmt.Sprintf("{%v %v %v %v}", s.Masses, s.Types, s.Names, s.Box)
}

func digestV2(recordings []*data.Recording) string {
	hash := sha256.New() // writing to it cannot fail
	for _, r := range recordings {
		_, _ = fmt.Fprint(hash, digested(r.System))
		for _, f := range r.Frames {
			numbers := slices.Concat([]float64{f.Time}, f.Q, f.V, f.Forces)
			if edges := f.Box.Vectors; f.Box != r.System.Box {
				numbers = slices.Concat(numbers, edges[0][:], edges[1][:], edges[2][:])
			}
			for _, particle := range f.Present {
				numbers = append(numbers, float64(particle))
			}
			_ = npy.Put(hash, numbers...)
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}

// digestV1 is that of version 1 of the checkpoint, which covers only whole, even stretches.
func digestV1(recordings []*data.Recording) string {
	hash := sha256.New()
	var systems []*data.System // each stands for the later ones that differ only in names
	for _, r := range recordings {
		segments, _ := r.Segments(4)
		for _, segment := range segments {
			systems = append(systems, segment.System)
			first := slices.IndexFunc(systems, func(s *data.System) bool {
				own := segment.System
				return s.Box == own.Box && slices.Equal(s.Masses, own.Masses) && slices.Equal(s.Types, own.Types)
			})
			_, _ = fmt.Fprint(hash, digested(systems[first]), " ", segment.Interval)
			for _, frame := range segment.Frames {
				_ = npy.Put(hash, slices.Concat(frame.Q, frame.V)...)
			}
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}
