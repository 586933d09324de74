package main

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// positive is a flag that takes a positive, finite number. Zero means unset.
type positive float64

func (p *positive) Type() string   { return "number" }
func (p *positive) String() string { return strconv.FormatFloat(float64(*p), 'g', -1, 64) }

func (p *positive) Set(text string) error {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !(x > 0) || math.IsInf(x, 1) {
		return errors.New("give a positive number, such as 0.5")
	}
	*p = positive(x)
	return nil
}

// interval is a flag that takes A:B.
type interval [2]float64

func (i *interval) Type() string   { return "A:B" }
func (i *interval) String() string { return "" }

func (i *interval) Set(text string) error {
	low, high, _ := strings.Cut(text, ":")
	if (*positive)(&i[0]).Set(low) != nil || (*positive)(&i[1]).Set(high) != nil || i[0] >= i[1] {
		return errors.New("give two positive numbers that rise, such as 0.5:2")
	}
	return nil
}
