// Package parallel spreads sub-millisecond jobs over cores without allocating.
package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// linger is how long an idle helper polls for the next job before it exits.
// Waking a sleeping thread takes a good part of an epoch.
const linger = 500 * time.Microsecond

// A Team runs one job at a time, on its caller and on helper goroutines. It
// needs no closing.
type Team struct {
	helpers    []helper
	job        func(worker, task int)
	tasks      int64
	unclaimed  atomic.Int64
	unfinished atomic.Int64
}

type helper struct {
	running atomic.Bool
	start   func()
}

// NewTeam returns a team of the given size. Zero means all cores.
func NewTeam(workers int) *Team {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	t := &Team{helpers: make([]helper, workers-1)}
	for i := range t.helpers {
		t.helpers[i].start = func() { t.help(i + 1) }
	}
	return t
}

// Size returns the number of workers.
func (t *Team) Size() int { return len(t.helpers) + 1 }

// Run calls job once for each task and returns when all are done. Which worker
// gets a task varies, so a result must depend on the task alone. A nil team is the caller alone.
func (t *Team) Run(tasks int, job func(worker, task int)) {
	if t == nil {
		for task := range tasks {
			job(0, task)
		}
		return
	}
	t.job, t.tasks = job, int64(tasks)
	t.unfinished.Store(t.tasks)
	t.unclaimed.Store(t.tasks)
	for i := range min(len(t.helpers), tasks-1) {
		if h := &t.helpers[i]; h.running.CompareAndSwap(false, true) {
			go h.start()
		}
	}
	t.work(0)
	for t.unfinished.Load() > 0 {
		pause(&t.unfinished, true)
	}
}

// work claims tasks until none is left, and reports whether it got any.
func (t *Team) work(worker int) (worked bool) {
	for t.unclaimed.Load() > 0 {
		if left := t.unclaimed.Add(-1); left >= 0 {
			t.job(worker, int(t.tasks-1-left))
			t.unfinished.Add(-1)
			worked = true
		}
	}
	return worked
}

func (t *Team) help(worker int) {
	for busy := time.Now(); time.Since(busy) < linger; pause(&t.unclaimed, false) {
		if t.work(worker) {
			busy = time.Now()
		}
	}
	t.helpers[worker-1].running.Store(false)
}

// pause spins while the counter stays positive or, if whilePositive is false, until it becomes
// positive. After a few microseconds it gives up, and yields the processor.
func pause(counter *atomic.Int64, whilePositive bool) {
	for range 10_000 {
		if positive := counter.Load() > 0; positive != whilePositive {
			return
		}
	}
	runtime.Gosched()
}
