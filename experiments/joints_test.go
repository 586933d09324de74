package experiments

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/model"
)

func TestAModelTakesTheBondsOfAnotherSystem(t *testing.T) {
	spring := testkit.Must(model.Load(trainedSpring))
	row := &data.System{Masses: []float64{1, 1, 1, 1}}
	state := data.State{Q: []float64{0, 0, 0, 1.2, 0, 0, 2.4, 0, 0, 3.6, 0, 0}, V: make([]float64, 12)}
	bonded := spring.WithBonds(3, [][2]int{{0, 1}})
	_, err := bonded.Accelerations(row, state)
	testkit.BadInput(t, err, "--bonds")

	got := testkit.Must(testkit.Must(Joints{Bonds: "[[2,3]]"}.Apply(bonded, nil)).Accelerations(row, state))[0]
	testkit.Close(t, "accelerations", got, []float64{0, 0, 0, 0, 0, 0, 0.2, 0, 0, -0.2, 0, 0}, 1e-4)
	for says, j := range map[string]Joints{"no list of bonds": {Bonds: "[[0,1]]"}, "pairs of particles": {Links: "0-1"}, "itself": {Links: "[[1,1]]"}} {
		_, err := j.Apply(spring, nil)
		testkit.BadInput(t, err, says)
	}
}

func TestAModelTakesTheTopologyOfOtherMolecules(t *testing.T) {
	d := model.Design{Kind: model.MCLNN, Hidden: []int{2}, Activation: "tanh", Pairing: data.Pairing{Cutoff: 0.1}}
	d.Topology.Bonds = []data.Bonded{{Kind: "1", Sites: [][]string{{"1", "2"}}}, {Kind: "2", Sites: [][]string{{"2", "3"}}}}
	m := testkit.Must(model.New(d, 1))
	fileWith := func(bond string) Joints {
		return Joints{Topology: testkit.WriteFile(t, "other.data", "title\n\n1 bonds\n\nBonds\n\n1 "+bond+"\n")}
	}
	state := data.State{Q: []float64{0, 0, 0, 1, 0, 0, 2.5, 0, 0}, V: make([]float64, 9)}
	own := testkit.Must(m.Accelerations(&data.System{Masses: []float64{1, 1, 1}, Names: []string{"1", "2", "3"}}, state))[0][6]
	other := testkit.Must(fileWith("2 8 9").Apply(m, nil))
	got := testkit.Must(other.Accelerations(&data.System{Masses: []float64{1, 1, 1}, Names: []string{"7", "8", "9"}}, state))[0]
	testkit.Close(t, "accelerations", got, []float64{0, 0, 0, -own, 0, 0, own, 0, 0}, 1e-12)
	_, err := fileWith("3 8 9").Apply(m, nil)
	testkit.BadInput(t, err, `bond type "3"`)
}

func TestAScoreNamesTheRunsThatLeaveTheDataOrJump(t *testing.T) {
	m := testkit.Must(model.Load(trainedSpring))
	table := "run,t,particle,x,y,vx,vy\n"
	for run, apart := range map[string]string{"near": "1.2", "far": "9"} {
		for _, time := range []string{"0", "0.8"} {
			table += run + "," + time + ",a,0,0,0,0\n" + run + "," + time + ",b," + apart + ",0,0,0\n"
		}
	}
	file := testkit.WriteFile(t, "runs.csv", table)
	if s := scoreOf(m, file); !slices.Equal(s.Positions.Beyond, []string{"far"}) || s.Positions.Jumped != nil || math.Abs(s.Beyond.Frames-0.5) > 1e-12 {
		t.Error(s)
	}
	if s := testkit.Must(Score(context.Background(), m, []string{file}, ScoreOptions{Stride: 2})); !slices.Contains(s.Positions.Jumped, "near") {
		t.Error(s)
	}
}
