package lagrangian

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/geometry"
	"github.com/mclnn-go/mclnn/internal/sites"
)

// links hold particles by rigid links and pins. They have nothing to learn.
type links struct{ data.Linkage }

// AddLinks adds the setting's links and pins.
func (l *List) AddLinks() { l.Terms = append(l.Terms, links{l.Linkage}) }

func (t links) Traits() Traits {
	if len(t.Fixed) > 0 {
		return Traits{Name: "pinned particles", Conserves: Energy, Fits: Baselines}
	}
	return Traits{Name: "rigid links", Conserves: allQuantities, Fits: Baselines}
}

func (t links) AddTo(law *sites.Law) { law.Linkage = t.Linkage }

// LinkLengths returns the length of each link at the positions q.
func (l *List) LinkLengths(system *data.System, q []float64) (lengths []float64) {
	links, _, _ := l.Linkage.In(system) // the system has passed the check
	space := geometry.NewSpace(system.Box.Vectors, system.Box.Periodic)
	for _, link := range links {
		lengths = append(lengths, r3.Norm(space.Between(q, link[0], link[1])))
	}
	return lengths
}
