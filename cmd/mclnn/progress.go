package main

import (
	"fmt"
	"math"
	"os"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/internal/text"
)

// Progress is redrawn this often on a terminal, and printed this often elsewhere.
const (
	barInterval  = 100 * time.Millisecond
	lineInterval = 10 * time.Second
)

// A display shows one task after another on standard error.
type display struct {
	terminal bool

	task    string
	first   int // how much was already done when the task was first shown
	began   time.Time
	shown   time.Time
	status  atomic.Pointer[string]
	bars    *mpb.Progress
	current *mpb.Bar
}

func newDisplay() *display { return &display{terminal: term.IsTerminal(int(os.Stderr.Fd()))} }

func (d *display) update(p experiments.Progress) {
	now := time.Now()
	if p.Task != d.task {
		d.close()
		d.task, d.first = p.Task, p.Done
		d.began, d.shown = now, now
		d.openBar(p)
	}
	switch {
	case p.Finished:
		d.close()
		d.log(fmt.Sprintf("%s  %s, %s", p.Task, count(p), now.Sub(d.began).Round(100*time.Millisecond)))
	case d.current != nil && now.Sub(d.shown) >= barInterval:
		d.shown = now
		d.status.Store(new(d.describe(p)))
		d.current.SetCurrent(int64(p.Done))
	case d.current == nil && now.Sub(d.shown) >= lineInterval:
		d.shown = now
		d.log(p.Task + "  " + d.describe(p))
	}
}

func (d *display) openBar(p experiments.Progress) {
	if !d.terminal || p.Finished {
		return
	}
	d.status.Store(new(d.describe(p)))
	d.bars = mpb.New(mpb.WithOutput(os.Stderr), mpb.WithWidth(24), mpb.WithRefreshRate(barInterval))
	d.current = d.bars.AddBar(int64(p.Total),
		mpb.PrependDecorators(decor.Name(text.Printable(p.Task))),
		mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return *d.status.Load() })))
}

func count(p experiments.Progress) string {
	if p.Loss == 0 || math.IsInf(p.Loss, 1) {
		return fmt.Sprintf("%d/%d", p.Done, p.Total)
	}
	return fmt.Sprintf("%d/%d, loss %.2e", p.Done, p.Total, p.Loss)
}

// describe gives the count, and an estimate of the time left.
func (d *display) describe(p experiments.Progress) string {
	if p.Done <= d.first {
		return count(p)
	}
	perUnit := time.Since(d.began) / time.Duration(p.Done-d.first)
	left := perUnit * time.Duration(p.Total-p.Done)
	return fmt.Sprintf("%s, %s left", count(p), left.Round(time.Second))
}

func (d *display) log(message string) {
	if d.bars != nil {
		_, _ = fmt.Fprintln(d.bars, text.Printable(message)) // above the bar
		return
	}
	fmt.Fprintln(os.Stderr, text.Printable(message))
}

// close takes the bar away.
func (d *display) close() {
	if d.current != nil {
		d.current.Abort(true)
		d.bars.Wait()
	}
	d.task, d.bars, d.current = "", nil, nil
}
