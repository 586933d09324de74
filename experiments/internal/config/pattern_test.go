package config

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestKeysOfTasksAndBaselinesAreRefusedWithTheirMend(t *testing.T) {
	for words, want := range map[string]string{
		"spring system.layout=bocks":                    "box",
		"spring system.bonds=rign":                      `"ring" or "chain"`,
		"spring system.lengths=[1]":                     `links = "chain"`,
		"spring system.particles=-4":                    "system.particles",
		"spring system.particles=99999999999":           "system.particles",
		"spring system.particles=8":                     "",
		"pendulum system.links=ring":                    `only links = "chain"`,
		"pendulum system.fixed=[1]":                     "fixed = [0]",
		"pendulum mclnn.links=chain":                    "",
		"spring evaluation.sizes=[1]":                   "evaluation.sizes must be from 2 to 500",
		"spring evaluation.sizes=[501]":                 "evaluation.sizes must be from 2 to 500",
		"spring_ring evaluation.sizes=[8]":              `system.bonds = "ring"`,
		"extensions/pendulum evaluation.sizes=[8]":      "needs random starts",
		"gravity evaluation.sizes=[8]":                  "",
		"gravity data.pieces=2":                         "data.pieces needs",
		"two_body system.dimensions=3":                  "in a plane",
		"pendulum lgnn.kinetic=true":                    "lgnn.kinetic does not go with links",
		"spring lgnn.rounds=0":                          "lgnn.rounds",
		"spring gnn.features=1025":                      "gnn.features",
		"spring hnn.dimensions=4":                       "hnn.dimensions",
		"spring gnn.loss=trajectory gnn.batch_size=10":  "gnn.batch_size counts samples",
		"spring gnn.lr_schedule=linear":                 "cosine",
		"spring gnn.weight_decay=100":                   "under 1",
		"original_lnn original_lnn.activation=relu":     "no curvature",
		"spring system.particles=3 mclnn.bonds=[[0,1]]": "",
		"spring evaluation.sizes=[2,500]":               "",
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

func TestAPatternIsWrittenOutForTheParticlesAndStoredAsAWord(t *testing.T) {
	source := New("fit", "fit")
	testkit.Must(0, source.Set("data.files=a.csv", "mclnn.bonds=Ring", "mclnn.links=chain"))
	c := testkit.Must(source.Resolve()).For(&data.System{Masses: make([]float64, 4), Names: []string{"a", "b", "c", "d"}})
	if d := c.Design(4); fmt.Sprint(d.Pairing.Bonds, d.Linkage.Links) != "[[0 1] [1 2] [2 3] [3 0]] [[a b] [b c] [c d]]" {
		t.Error(d.Pairing.Bonds, d.Linkage.Links)
	}
	if stored := string(c.TOML()); !strings.Contains(stored, `bonds = "ring"`) || !strings.Contains(stored, `links = "chain"`) {
		t.Error(stored)
	}
}
