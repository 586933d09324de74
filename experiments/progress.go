package experiments

import (
	"time"

	"github.com/mclnn-go/mclnn/graph/train"
)

// reporter passes epochs on as progress, without allocating for each.
func reporter(name string, progress func(Progress)) func(train.Stage, int) {
	var current, task string
	return func(s train.Stage, epochs int) {
		if s.Name != current {
			current, task = s.Name, name+": "+s.Name
		}
		progress(Progress{Task: task, Done: s.Epoch(), Total: epochs, Loss: s.BestLoss, Finished: s.Stop != train.Running})
	}
}

// slowReporter passes on the progress of a task that is no training, once it has taken a second.
func slowReporter(task string, progress func(Progress)) func(done, total int) {
	var began time.Time
	return func(done, total int) {
		if began.IsZero() {
			began = time.Now()
		}
		if time.Since(began) > time.Second {
			progress(Progress{Task: task, Done: done, Total: total, Finished: done == total})
		}
	}
}

// Progress is how far a task has come.
type Progress struct {
	Task string
	// Done and Total count epochs, cells, frames or starts. A task may end early.
	Done, Total int
	// Loss is the best training loss so far, or 0 for a sweep.
	Loss     float64
	Finished bool
}
