package config

import (
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestKeysOfTasksAndBaselinesAreRefusedWithTheirMend(t *testing.T) {
	for words, want := range map[string]string{
		"spring system.layout=rign":                     "ring",
		"spring system.particles=2":                     "from 3",
		"spring system.bonds=[[0,1]]":                   "has its own",
		"spring system.lengths=[1]":                     `layout = "chain"`,
		"spring evaluation.sizes=[2]":                   "evaluation.sizes must be from 3 to 500",
		"spring evaluation.sizes=[501]":                 "evaluation.sizes must be from 3 to 500",
		"gravity evaluation.sizes=[8]":                  "needs random starts",
		"gravity data.pieces=2":                         "data.pieces needs",
		"two_body system.dimensions=3":                  "is plane",
		"pendulum lgnn.kinetic=true":                    "lgnn.kinetic does not go with links",
		"spring lgnn.rounds=0":                          "lgnn.rounds",
		"spring gnn.features=1025":                      "gnn.features",
		"spring hnn.dimensions=4":                       "hnn.dimensions",
		"spring gnn.loss=trajectory gnn.batch=10":       "gnn.batch counts samples",
		"spring gnn.schedule=linear":                    "cosine",
		"spring gnn.weight_decay=100":                   "under 1",
		"original_lnn original_lnn.activation=relu":     "no curvature",
		"spring system.particles=3 mclnn.bonds=[[0,1]]": "",
		"spring evaluation.sizes=[3,500]":               "",
		"spring gnn.loss=trajectory gnn.rounds=16":      "",
		"gravity mclnn.activation=relu":                 "staircase",
		"gravity baseline.activation=relu":              "",
	} {
		task, set, _ := strings.Cut(words, " ")
		source := testkit.Must(Open(task))
		testkit.Must(0, source.Set(strings.Fields(set)...))
		if _, err := source.Resolve(); want != "" {
			testkit.BadInput(t, err, want)
		} else if err != nil {
			t.Errorf("%s: %v", words, err)
		}
	}
}
