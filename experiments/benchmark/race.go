package main

import (
	"runtime"
	"time"

	"github.com/mclnn-go/mclnn/graph"
	"github.com/mclnn-go/mclnn/internal/sample"
)

// A side is one way to compute an epoch.
type side struct {
	name         string
	result       []float64 // the loss, then its gradient
	epoch        func() (seconds float64, err error)
	times        []float64
	otherNetwork bool // as in entry
}

func newSide(name string, loss graph.Loss, weights []float64) (*side, error) {
	s := &side{name: name, result: make([]float64, 1+len(weights))}
	s.epoch = func() (_ float64, err error) {
		began := time.Now()
		s.result[0], err = loss.Evaluate(weights, s.result[1:])
		return time.Since(began).Seconds(), err
	}
	_, err := s.epoch()
	return s, err
}

// race times the sides turn about, so that a busy spell of the machine hits all alike.
func race(sides ...*side) error {
	rounds, turn := 7, 150*time.Millisecond
	if *quick {
		rounds, turn = 1, time.Millisecond
	}
	for range rounds {
		for _, s := range sides {
			runtime.GC()
			time.Sleep(turn / 5) // the last side's threads stop spinning
			for began := time.Now(); time.Since(began) < turn; {
				seconds, err := s.epoch()
				if err != nil {
					return err
				}
				s.times = append(s.times, seconds)
			}
		}
	}
	return nil
}

func (s *side) median() float64 { return sample.Median(s.times) }
