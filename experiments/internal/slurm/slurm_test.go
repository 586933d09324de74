package slurm

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestJobIDAmongBanners(t *testing.T) {
	for answer, want := range map[string]string{
		"42\n": "42", "42;cluster\n": "42cluster", "Welcome; 3 nodes are down\n2026\n42\r\n": "42",
		"42\nYou have 900 hours left\n": "42", "sbatch: note\nSubmitted batch job 42 on cluster c\n": "42c", "Welcome\n": "",
	} {
		if id, cluster, err := jobID("cells-1.sh", answer); id+cluster != want || (err == nil) != (want != "") {
			t.Errorf("%q gives the id %q, the cluster %q and the error %v", answer, id, cluster, err)
		}
	}
}

// A queue has room for so many jobs, and remembers those that it took.
type queue struct {
	room int
	jobs []string
}

func (q *queue) submit(s script, arguments []string) (id, cluster string, err error) {
	last := 0
	_, _ = fmt.Sscanf(strings.Join(s.options, " "), "--array=0-%d", &last) // the last job is no array
	if last >= q.room {
		return "", "", errQueueFull
	}
	q.room -= last + 1
	q.jobs = append(q.jobs, strings.Join(arguments, " ")+"\n"+s.content)
	return fmt.Sprint(len(q.jobs)), "east", nil
}

func cellsUpTo(n int) (cells []int) {
	for i := range n {
		cells = append(cells, i+1)
	}
	return cells
}

func TestCellsThatTheQueueHasNoRoomForAreLeftToTheLastJob(t *testing.T) {
	for room, left := range map[int]int{41: 0, 39: 21, 8: 36} {
		q := &queue{room: room}
		r := testkit.Must(Plan{Cells: cellsUpTo(40), ArraySize: 100, Options: []string{"--time=5"}}.each(q.submit))
		want := "--collect"
		if left > 0 {
			want = fmt.Sprintf("--slurm --resume --cell %d --jobs 0 --checkpoint-every 0s --sbatch=--time=5", 41-left)
		}
		if r.Left != left || len(q.jobs) != 2 || !strings.Contains(q.jobs[1], want) {
			t.Errorf("with room for %d jobs, %d cells are left, after %q", room, r.Left, q.jobs)
		}
	}
	if r, err := (Plan{Cells: cellsUpTo(40), ArraySize: 100}).each(new(queue).submit); err == nil || r.IDs != nil {
		t.Errorf("a full queue gives %+v and %v", r, err)
	}
}

func TestLimitedArraysTakeTurnsOnTheClusterOfTheFirst(t *testing.T) {
	q := &queue{room: 100}
	testkit.Must(Plan{Cells: cellsUpTo(5), ArraySize: 3, Jobs: 2, Options: []string{"--clusters=east,west"}}.each(q.submit))
	wanted := []string{"west --array=0-2%2 s", "--array=0-1%2 --dependency=afterany:1 --clusters=east ", "afterany:1:2 --clusters=east "}
	if !slices.EqualFunc(q.jobs, wanted, strings.Contains) {
		t.Errorf("the jobs are %q", q.jobs)
	}
}
