package units

import (
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestKineticEnergiesAreThoseOfLAMMPS(t *testing.T) {
	for name, mvv2e := range map[string]float64{
		"metal": 1.0364269e-4, "real": 48.88821291 * 48.88821291, "electron": 1.06657236, "si": 1, "cgs": 1, "micro": 1, "nano": 1,
	} {
		got, ok := Systems[name].Kinetic()
		if testkit.Close(t, name, []float64{got}, []float64{mvv2e}, 1e-6); !ok {
			t.Errorf("%s has no sizes", name)
		}
	}
	if _, ok := Systems["lj"].Kinetic(); ok {
		t.Error("reduced units have sizes")
	}
}

func TestEverySetReadsBack(t *testing.T) {
	for _, s := range append([]Set{Atomic, {Length: "px"}, {Time: "a.u."}}, Systems["nano"], Systems["lj"], Systems["real"]) {
		if back := testkit.Must(Parse(s.String())); back != s {
			t.Errorf("%q reads back as %q", s, back)
		}
	}
	for _, text := range []string{"metl", "width=m", "time="} {
		_, err := Parse(text)
		testkit.BadInput(t, err, text)
	}
}

func TestOnlyUnitsWithASizeConvert(t *testing.T) {
	if factor, ok := Factor(Length, "Microns", "mm"); !ok || !(factor > 0.999e-3 && factor < 1.001e-3) {
		t.Errorf("a micron is %g mm", factor)
	}
	if _, ok := Factor(Length, "Mm", "m"); ok {
		t.Error("a megametre is taken for a millimetre")
	}
	if _, ok := Factor(Length, "px", "mm"); ok {
		t.Error("pixels convert")
	}
}
