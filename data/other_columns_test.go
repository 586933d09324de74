package data

import (
	"reflect"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestAColumnIsKeptIfItHasOneNumberForEachParticle(t *testing.T) {
	const box = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS ff ff ff\n0 9\n0 9\n0 9\n"
	radii := map[string][]float64{"radius": {0.5, 0.25}}
	for name, c := range map[string]struct {
		content string
		want    map[string][]float64
	}{
		"steady.csv":    {"time,particle,x,radius\n0,a,0,0.5\n0,b,1,0.25\n1,a,0,0.5\n1,b,2,0.25\n", radii},
		"changing.csv":  {"time,particle,x,radius\n0,a,0,0.5\n0,b,1,0.25\n1,a,0,0.5\n1,b,2,0.26\n", nil},
		"words.csv":     {"time,particle,x,radius\n0,a,0,big\n0,b,1,0.25\n", nil},
		"commas.csv":    {"time;particle;x;radius\n0;a;0;0,5\n0;b;1;0,25\n", radii},
		"ambiguous.csv": {"time;particle;x;radius\n0;a;0;1,500\n0;b;1;1,250\n", nil},
		"grains.xyz":    {"2\nProperties=species:S:1:pos:R:3:radius:R:1\nA 0 0 0 0.5\nA 1 0 0 0.25\n", radii},
		"grains.dump":   {box + "ITEM: ATOMS id x y z radius\n2 2 1 1 0.25\n1 1 1 1 0.5\n", radii},
	} {
		recordings := testkit.Must(Read(testkit.WriteFile(t, name, c.content), ReadOptions{}))
		if got := recordings[0].System.Columns; !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s has the columns %v", name, got)
		}
	}
}
