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
	var lowErr, highErr error
	i[0], lowErr = strconv.ParseFloat(low, 64)
	i[1], highErr = strconv.ParseFloat(high, 64)
	if lowErr != nil || highErr != nil || !(i[0] < i[1]) {
		return errors.New("give two numbers that rise, such as 0.5:2")
	}
	return nil
}

// units is a flag that takes data.Units.
type units data.Units

func (u *units) Type() string   { return "name" }
func (u *units) String() string { return string(*u) }

func (u *units) Set(text string) error {
	*u = units(text)
	return data.Units(*u).Check()
}

// masses is a flag that takes NAME=MASS, several with commas between them.
type masses map[string]float64

func (m *masses) Type() string   { return "A=MASS" }
func (m *masses) String() string { return "" }

func (m *masses) Set(list string) error {
	if *m == nil {
		*m = masses{}
	}
	for entry := range strings.SplitSeq(list, ",") {
		var mass positive
		at := strings.LastIndex(entry, "=")
		if at < 1 || mass.Set(strings.TrimSpace(entry[at+1:])) != nil {
			return errors.New("give each type or particle a positive mass, as in Ar=39.948,Kr=83.8")
		}
		(*m)[strings.TrimSpace(entry[:at])] = float64(mass)
	}
	return nil
}

// readingFlags adds the flags that supply what any trajectory file may lack.
func readingFlags(command *cobra.Command, options *data.ReadOptions) {
	flags := command.Flags()
	flags.Var((*units)(&options.Units), "units",
		`the units of files that name none: LAMMPS's name, such as metal, or as in "length=mm time=s"`)
	complete(command, "units", "metal", "real", "lj", "si", "cgs", "electron", "micro", "nano")
	flags.Var((*masses)(&options.Masses), "masses", "the masses of types or particles, as in Ar=39.948,Kr=83.8")
	flags.StringSliceVar(&options.Columns, "columns", nil, "the `names` of a table's columns, such as t,x1,x2, with _ to skip one")
}

// forceFlags adds the flags that say which forces a file holds.
func forceFlags(command *cobra.Command, options *data.ReadOptions) {
	flags := command.Flags()
	flags.StringVar(&options.ForceColumn, "force-column", "", "the `name` of the true forces, in files that have several")
	flags.BoolVar(&options.Gradients, "gradients", false, "the files' forces are gradients, with the opposite sign")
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

// An output is the one file that a command writes.
type output struct {
	path      string
	overwrite bool
}

func outputFlags(command *cobra.Command) *output {
	o := new(output)
	command.Flags().StringVarP(&o.path, "out", "o", "", "the `file` to write")
	command.Flags().BoolVar(&o.overwrite, "overwrite", false, "replace that file if it exists")
	require(command, "out")
	return o
}
