package main

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/data"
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
	first, second := (*positive)(&i[0]), (*positive)(&i[1])
	if first.Set(low) != nil || second.Set(high) != nil || *first >= *second {
		return errors.New("give two positive numbers that rise, such as 0.5:2")
	}
	return nil
}

// units is a flag that takes one of LAMMPS's names of units.
type units data.Units

func (u *units) Type() string   { return "name" }
func (u *units) String() string { return string(*u) }

func (u *units) Set(text string) error {
	*u = units(strings.ToLower(text))
	return data.Units(*u).Check()
}

func unitsFlag(command *cobra.Command, value *data.Units) {
	command.Flags().Var((*units)(value), "units",
		"LAMMPS's name for the units, such as metal or real, if the file lacks it")
	complete(command, "units", "metal", "real", "lj", "si", "cgs", "electron", "micro", "nano")
}

func setFlag(command *cobra.Command, values *[]string) {
	command.Flags().StringArrayVar(values, "set", nil, "override a config key, as `key=value` (repeatable)")
}

// complete offers the choices of a flag to the shell.
func complete(command *cobra.Command, flag string, choices ...string) {
	offer := cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)
	_ = command.RegisterFlagCompletionFunc(flag, offer) // the flag exists
}

// require makes the flags mandatory.
func require(command *cobra.Command, flags ...string) {
	for _, flag := range flags {
		_ = command.MarkFlagRequired(flag) // the flag exists
	}
}

func columnsFlag(command *cobra.Command, columns *[]string) {
	command.Flags().StringSliceVar(columns, "columns", nil, "the `names` of a table's columns, such as t,x1,x2, with _ to skip one")
}
