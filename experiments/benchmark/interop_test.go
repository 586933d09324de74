//go:build interop

package main

import (
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/experiments/internal/report"
	"github.com/mclnn-go/mclnn/model"
)

func TestInteropBaselinesHaveTheLossAndGradientOfJAX(t *testing.T) {
	*quick = true
	const mixture = ` system.types=["A","B"] system.mass=[1,2,0.5] system.speed=0.5`
	for _, c := range []struct {
		kind      model.Kind
		task, set string
	}{
		{model.HNN, "three_body", "hnn.width=20" + mixture},
		{model.HNN, "chain_pendulum", "hnn.activation=silu data.pieces=1"},
		{model.LGNN, "spring_drag", "system.dimensions=3 system.speed=1"},
		{model.LGNN, "three_body", "lgnn.rounds=2 lgnn.external=true" + mixture},
		{model.LGNN, "pendulum", "system.speed=1"},
		{model.GNN, "spring_drag", "gnn.activation=relu"},
		{model.GNN, "three_body", "gnn.rounds=3 gnn.activation=silu" + mixture},
	} {
		t.Run(string(c.kind)+" on "+c.task, func(t *testing.T) {
			t.Parallel()
			table := new(report.Table)
			if err := networkRows(table, c.kind, c.task, strings.Fields("evaluation.frames=2 "+c.set)...); err != nil {
				t.Error(err)
			}
			t.Log(table.Rows)
		})
	}
}
