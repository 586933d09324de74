package config

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
	"github.com/mclnn-go/mclnn/internal/text"
)

func sweepOf(table string, set ...string) (*Source, error) {
	source, err := Parse("my.toml", []byte(minimal+"[sweep]\n"+table))
	if err != nil {
		return nil, err
	}
	return source, source.Set(set...)
}

// cellsOf writes the swept keys, and then the values of each cell.
func cellsOf(source *Source) string {
	var words []string
	for _, axis := range source.Axes {
		words = append(words, axis.Key)
	}
	for i := range testkit.Must(source.Count()) {
		words = append(words, text.Literal(source.Cell(i).Values))
	}
	return strings.Join(words, " ")
}

func TestLinkedKeysTakeTheirValuesTogether(t *testing.T) {
	const pair, seeds = `"system.k, system.G" = [1, 2]` + "\n", "seed = [7, 8]\n"
	const triple = `"system.k, system.G, system.r0" = [1, 2]`
	for _, c := range []struct{ name, table, set, want string }{
		{"alone", pair, "", "system.k system.G [1, 1] [2, 2]"},
		{"first", pair + seeds, "", "system.k system.G seed [1, 1, 7] [1, 1, 8] [2, 2, 7] [2, 2, 8]"},
		{"last", seeds + pair, "", "seed system.k system.G [7, 1, 1] [7, 2, 2] [8, 1, 1] [8, 2, 2]"},
		{"loosely written", "seed = [7]\n" + `" SYSTEM.K ,system.g " = [1]`, "", "seed system.k system.G [7, 1, 1]"},
		{"first key set", seeds + pair, "system.k=3", "seed system.G [7, 1] [7, 2] [8, 1] [8, 2]"},
		{"middle key set", triple, "system.G=3", "system.k system.r0 [1, 1] [2, 2]"},
		{"one key swept anew", pair, "sweep.system.k=[5]", "system.G system.k [1, 5] [2, 5]"},
		{"linked by --set", seeds, "sweep.system.k,seed=[3, 4]", "system.k seed [3, 3] [4, 4]"},
	} {
		t.Run(c.name, func(t *testing.T) {
			source := testkit.Must(sweepOf(c.table))
			if c.set != "" {
				testkit.Must(0, source.Set(c.set))
			}
			if got := cellsOf(source); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
			if again := testkit.Must(Parse("my.toml", source.TOML())); !reflect.DeepEqual(again.Axes, source.Axes) {
				t.Errorf("the sweep changed on being written as\n%s", source.TOML())
			}
		})
	}
}

func TestLinkedPathsLeaveOtherKeysAlone(t *testing.T) {
	source := testkit.Must(sweepOf(`"name, mclnn.init" = ["a"]`))
	if name, path := source.Axes[0].Values[0], source.Axes[1].Values[0]; name != "a" || path == "a" {
		t.Errorf("the name is %v, and the path %v", name, path)
	}
}

func TestBadLinkedKeys(t *testing.T) {
	for _, c := range []struct{ table, set, want string }{
		{`"system.k, mclnn.hiden" = [1]`, "seed=1", "did you mean mclnn.hidden"},
		{`"system.k, system.G" = 1`, "seed=1", "must be a list"},
		{`"system.k, system.G" = []`, "seed=1", "must be a list"},
		{`"system.k," = [1]`, "seed=1", "empty key"},
		{"seed = [1, 2, 3]\n" + `"system.k, system.K" = [1, 2]`, "name=a", "system.k is swept twice"},
		{"seed = [1, 2, 3]\n" + `"system.k, seed" = [1, 2]`, "name=a", "seed is swept twice"},
		{"seed = [1, 2, 3]", "sweep.system.k,system.k=[1, 2]", "system.k is swept twice"},
	} {
		t.Run(c.table, func(t *testing.T) {
			_, err := sweepOf(c.table, c.set)
			testkit.BadInput(t, err, c.want)
		})
	}
}

func TestWidthAndDepthChangeTheLayersThatCameBefore(t *testing.T) {
	for set, want := range map[string][]int{
		"mclnn.width=3": {3, 3}, "mclnn.depth=3": {10, 10, 10}, "mclnn.hidden=[2,5,7] mclnn.width=4": {4, 4, 4},
		"mclnn.width=4 mclnn.depth=1": {4}, "mclnn.width=4 mclnn.hidden=[2,5]": {2, 5},
	} {
		c := testkit.Must(resolve(t, minimal, strings.Fields(set)...))
		if stored := testkit.Must(resolve(t, string(c.TOML()))); !slices.Equal(stored.MCLNN.Hidden, want) {
			t.Errorf("%s gives the layers %v", set, stored.MCLNN.Hidden)
		}
	}
	_, err := resolve(t, minimal, "mclnn.hidden=[2,5]", "mclnn.depth=3")
	testkit.BadInput(t, err, "give mclnn.width too")
}

func TestTheOriginalLNNHasAUnitForEachCoordinate(t *testing.T) {
	const nine = "[system]\npotential = 'exp(-r)'\nparticles = 9\n[original_lnn]\nenabled = true\n"
	if c := testkit.Must(resolve(t, nine)); c.OriginalLNN.Hidden[0] != 54 {
		t.Errorf("its layers are %v", c.OriginalLNN.Hidden)
	}
	testkit.Must(resolve(t, nine, "original_lnn.width=27"))
	_, err := resolve(t, nine, "original_lnn.width=26")
	testkit.BadInput(t, err, "27 coordinates", "original_lnn.width")
}
