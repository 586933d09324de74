package dataset

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/npy"
	"github.com/mclnn-go/mclnn/model"
)

// HasDigest reports whether a stored digest is of these data.
func (o *Observed) HasDigest(stored string) bool {
	return stored == o.Digest || stored == digestV3(o.recordings, o.topology) ||
		stored == digestV2(o.recordings) || stored == digestV1(o.recordings)
}

// digest identifies the files by their bytes. What is read from them may differ in its last bits between processors.
func digest(recordings []*data.Recording, topology data.Topology) string {
	var checksums []string
	for _, r := range recordings {
		checksums = append(checksums, r.Checksum)
	}
	bonded := slices.Concat(topology.Angles, topology.Dihedrals)
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, slices.Compact(checksums), topology.Bonds, bonded)))
}

// digestV3 is that of a run of version 3. It is digestV2, extended by any charges, energies and topology.
func digestV3(recordings []*data.Recording, topology data.Topology) string {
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

// digested words a system for the digests. Checkpoints store those, so the wording must not change.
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

// digestV1 is the digest in version 1 of the checkpoint. It covers only whole, even stretches.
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

// initialDigest identifies the weights that a run goes on from, and is empty if there are none.
func initialDigest(fitted *model.Model, tasks []Task) (digest string) {
	add := func(m *model.Model) {
		if m != nil {
			digest += fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, m.Weights)))
		}
	}
	add(fitted)
	for _, l := range tasks {
		add(l.Initial)
	}
	return digest
}
