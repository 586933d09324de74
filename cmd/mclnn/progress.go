package main

import (
	"fmt"
	"math"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/internal/text"
)

// Progress is redrawn this often on a terminal. Elsewhere a line ends any silence of lineInterval.
const (
	barInterval  = 100 * time.Millisecond
	lineInterval = 5 * time.Second
)

// A display shows one task after another on standard error. Between tasks it shows what work is going on.
type display struct {
	terminal bool
	stop     chan struct{}
	drawing  sync.WaitGroup

	lock sync.Mutex
	// progress has no Total between tasks.
	progress experiments.Progress
	first    int // how much was already done when the task was first shown
	// began is when the task did, and printed when the last line was written.
	began, printed time.Time

	status  atomic.Pointer[string]
	bars    *mpb.Progress
	current *mpb.Bar
}

// newDisplay returns one that redraws itself until it is closed.
func newDisplay() *display {
	d := &display{terminal: term.IsTerminal(int(os.Stderr.Fd())), stop: make(chan struct{}), printed: time.Now()}
	d.announce(unnamedWork)
	d.drawing.Go(func() {
		for ticks := time.Tick(barInterval); ; {
			select {
			case <-ticks:
				d.redraw(time.Now())
			case <-d.stop:
				return
			}
		}
	})
	return d
}

const unnamedWork = "working"

// announce begins work that has no count.
func (d *display) announce(work string) { d.update(experiments.Progress{Task: work}) }

func (d *display) update(p experiments.Progress) {
	d.lock.Lock()
	defer d.lock.Unlock()
	if p.Task != d.progress.Task {
		d.removeBar()
		d.first, d.began = p.Done, time.Now()
	}
	d.progress = p
	if p.Finished {
		d.removeBar()
		d.print(fmt.Sprintf("%s  %s, %s", p.Task, count(p), time.Since(d.began).Round(100*time.Millisecond)))
		d.progress, d.began = experiments.Progress{Task: unnamedWork}, time.Now()
	}
}

func (d *display) redraw(now time.Time) {
	d.lock.Lock()
	defer d.lock.Unlock()
	switch p := d.progress; {
	case d.terminal && now.Sub(d.began) >= barInterval:
		d.status.Store(new(d.describe(now)))
		if d.current == nil {
			d.openBar()
		}
		d.current.SetCurrent(int64(p.Done))
	case !d.terminal && now.Sub(d.printed) >= lineInterval:
		d.print(p.Task + "  " + d.describe(now))
	}
}

func (d *display) openBar() {
	var style mpb.BarFillerBuilder = mpb.BarStyle()
	if d.progress.Total == 0 {
		style = mpb.SpinnerStyle()
	}
	d.bars = mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(24), mpb.WithRefreshRate(barInterval))
	d.current = d.bars.New(int64(d.progress.Total), style,
		mpb.PrependDecorators(decor.Name(text.Printable(d.progress.Task))),
		mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return *d.status.Load() })))
}

func count(p experiments.Progress) string {
	if p.Loss == 0 || math.IsInf(p.Loss, 1) {
		return fmt.Sprintf("%d/%d", p.Done, p.Total)
	}
	return fmt.Sprintf("%d/%d, loss %.2e", p.Done, p.Total, p.Loss)
}

// describe gives the count and an estimate of the time left, or else the time so far.
func (d *display) describe(now time.Time) string {
	p, elapsed := d.progress, now.Sub(d.began)
	switch {
	case p.Total == 0:
		return fmt.Sprintf("%s so far", elapsed.Round(time.Second))
	case p.Done <= d.first:
		return count(p)
	}
	left := elapsed / time.Duration(p.Done-d.first) * time.Duration(p.Total-p.Done)
	return fmt.Sprintf("%s, %s left", count(p), left.Round(time.Second))
}

func (d *display) log(message string) {
	d.lock.Lock()
	defer d.lock.Unlock()
	d.print(message)
}

func (d *display) print(message string) {
	d.printed = time.Now()
	if d.bars != nil {
		if _, err := fmt.Fprintln(d.bars, text.Printable(message)); err == nil { // above the bar
			return
		}
	}
	fmt.Fprintln(os.Stderr, text.Printable(message))
}

func (d *display) removeBar() {
	if d.current != nil {
		d.current.Abort(true)
		d.bars.Wait()
	}
	d.bars, d.current = nil, nil
}

// close takes any bar away, and ends the redrawing.
func (d *display) close() {
	close(d.stop)
	d.drawing.Wait()
	d.lock.Lock()
	defer d.lock.Unlock()
	d.removeBar()
}
