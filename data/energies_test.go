package data

import (
	"archive/zip"
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/npy"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestTheEnergyOfAFrameIsTheOneNamedLikeItsForces(t *testing.T) {
	for _, c := range []struct {
		forces, comment string
		want            float64
		warning         string
	}{
		{"forces", "energy=-1.5 REF_energy=2", -1.5, ""},
		{"REF_forces", "energy=-1.5 REF_energy=2", 2, ""},
		{"dft_force", `Energy="-1.5" dft_energy=3e0`, 3, ""},
		{"REF_forces", "Energy = -1.5", -1.5, ""},
		{"forces", "free_energy=-4 kinetic_energy=1", -4, ""},
		{"forces", "kinetic_energy=1", 0, ""},
		{"forces", "energy=nan", 0, "not a finite number"},
	} {
		content := "1\nProperties=species:S:1:pos:R:3:" + c.forces + ":R:3 " + c.comment + "\nCu 0 0 0 1 2 3\n"
		r := testkit.Must(Read(testkit.WriteFile(t, "a.xyz", content), ReadOptions{}))[0]
		got, said := r.Frames[0].Energy, strings.Join(r.Warnings, "\n")
		if (got == nil) != (c.want == 0) || (got != nil && *got != c.want) || !strings.Contains(said, c.warning) {
			t.Errorf("%s with %s: %v, %q", c.forces, c.comment, got, said)
		}
	}
}

func TestAnArchiveHasAnEnergyForEachFrameOrSaysWhyNot(t *testing.T) {
	read := func(energies ...float64) *Recording {
		var content bytes.Buffer
		archive := zip.NewWriter(&content)
		testkit.Must(0, npy.WriteFloats(archive, "positions", []float64{0, 1, 0.1, 1.1}, 2, 2, 1))
		testkit.Must(0, npy.WriteFloats(archive, "forces", []float64{1, -1, 2, -2}, 2, 2, 1))
		testkit.Must(0, npy.WriteFloats(archive, "energies", energies, len(energies)))
		testkit.Must(0, archive.Close())
		return testkit.Must(Read(testkit.WriteFile(t, "a.npz", content.String()), ReadOptions{}))[0]
	}
	if frames := read(-7, math.NaN()).Frames; *frames[0].Energy != -7 || frames[1].Energy != nil {
		t.Errorf("the frames are %+v", frames)
	}
	if r := read(1, 2, 3, 4); r.Frames[0].Energy != nil || !strings.Contains(strings.Join(r.Notes, ""), "arrays not used: energ") {
		t.Errorf("energies of each atom give %+v", r)
	}
}
