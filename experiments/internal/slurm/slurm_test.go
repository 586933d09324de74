package slurm

import "testing"

func TestJobIDAmongBanners(t *testing.T) {
	for answer, want := range map[string]string{
		"42\n": "42", "42;cluster\n": "42", "Welcome; 3 nodes are down\n2026\n42\r\n": "42",
		"42\nYou have 900 hours left\n": "42", "sbatch: note\nSubmitted batch job 42 on cluster c\n": "42", "Welcome\n": "",
	} {
		if id, err := jobID("cells-1.sh", answer); id != want || (err == nil) != (want != "") {
			t.Errorf("%q gives the id %q and the error %v", answer, id, err)
		}
	}
}
