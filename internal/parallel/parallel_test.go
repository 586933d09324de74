package parallel

import "testing"

func TestEveryTaskRunsOnce(t *testing.T) {
	for _, workers := range []int{1, 2, 5} {
		team := NewTeam(workers)
		for tasks := range 100 {
			runs := make([]int, tasks)
			team.Run(tasks, func(_, task int) { runs[task]++ })
			for task, n := range runs {
				if n != 1 {
					t.Fatalf("%d workers ran task %d of %d %d times", workers, task, tasks, n)
				}
			}
		}
	}
}
