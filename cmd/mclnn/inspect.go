package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/internal/text"
)

// describedTrajectories is how many of a file's trajectories inspect describes.
const describedTrajectories = 5

func inspectCommand() *cobra.Command {
	var options data.ReadOptions
	var asCSV bool
	command := &cobra.Command{
		Use:   "inspect FILE...",
		Short: "Say what trajectory files hold, and what is unknown",
		Args:  cobra.MinimumNArgs(1),
		Example: `  mclnn inspect tracks.csv
  mclnn inspect frames/*.dump --dt 0.1
  mclnn inspect liquid.lammpstrj --dt 0.02 --csv > liquid.csv`,
		RunE: func(_ *cobra.Command, args []string) error {
			recordings, err := data.ReadAll(args, options)
			if err != nil {
				return err
			}
			joined, err := data.Join(data.Facts{}, recordings...)
			switch {
			case err != nil && !asCSV: // each file on its own shows what keeps them apart
				printRecordings(recordings, len(args) > 1)
			case asCSV && err == nil:
				err = printCSV(joined)
			case err == nil:
				printRecordings(joined, len(args) > 1)
			}
			return err
		},
	}
	command.Flags().Var((*positive)(&options.Interval), "dt", "the time between frames (default: that of the files)")
	readingFlags(command, &options)
	forceFlags(command, &options)
	command.Flags().BoolVar(&options.Forces, "forces", false, "read the frames as fit --forces does, with those of a minimisation")
	command.Flags().BoolVar(&asCSV, "csv", false, "print what was read as trajectory CSV")
	return command
}

// printRecordings describes the first few recordings, under the names of their files if there are several.
func printRecordings(recordings []*data.Recording, severalFiles bool) {
	fmt.Fprintf(stdout, "format      %s\n", recordings[0].Format)
	for i, r := range recordings[:min(len(recordings), describedTrajectories)] {
		startsFile := i == 0 || r.Path != recordings[i-1].Path
		if (severalFiles && startsFile) || r.Path != recordings[0].Path {
			fmt.Fprintf(stdout, "\nfile        %s\n", text.Printable(r.Path))
		}
		fmt.Fprint(stdout, text.Printable(describeRecording(r)))
	}
	if more := len(recordings) - describedTrajectories; more > 0 {
		fmt.Fprintf(stdout, "\nand %d more trajectories\n", more)
	}
}

// printCSV writes the recordings to standard output, and each distinct remark to standard error.
func printCSV(recordings []*data.Recording) error {
	said := map[string]bool{}
	say := func(label string, messages ...string) {
		for _, message := range messages {
			if !said[message] {
				said[message] = true
				fmt.Fprintln(os.Stderr, label, text.Printable(message))
			}
		}
	}
	for _, r := range recordings {
		say("Note:", r.Notes...)
		say("Warning:", r.Warnings...)
		if err := r.CheckForces(); err != nil {
			return err
		}
	}
	return data.WriteRecordings(stdout, recordings)
}

// A description is lines with a label each.
type description struct{ strings.Builder }

func (d *description) line(label, format string, args ...any) {
	fmt.Fprintf(&d.Builder, "%-11s %s\n", label, fmt.Sprintf(format, args...))
}

// fact adds a value with its origin, or what stands in the place of an unknown one.
func (d *description) fact(label string, origin data.Origin, value, unknown string) {
	switch origin {
	case data.Unknown:
		d.line(label, "%s", unknown)
	case data.Given:
		d.line(label, "%s", value)
	default:
		d.line(label, "%s (%s)", value, origin)
	}
}

func describeRecording(r *data.Recording) string {
	var d description
	if r.Name != "" {
		d.WriteString("\n")
		d.line("trajectory", "%s", r.Name)
	}
	d.line("particles", "%d, in %d dimensions", r.System.Len(), r.Dimensions)
	d.facts(r)
	d.contents(r)
	for _, note := range r.Notes {
		d.line("note", "%s", note)
	}
	for _, warning := range r.Warnings {
		d.line("warning", "%s", warning)
	}
	for _, err := range []error{r.Check(), r.CheckMasses(), r.CheckForces()} {
		if errors.Is(err, data.ErrUnevenTimes) || errors.Is(err, data.ErrChangingBox) {
			d.line("note", "%v", err)
		} else if err != nil {
			d.line("cannot fit", "%v", err)
		}
	}
	return d.String()
}

// facts adds what is known of a recording's units, time step, masses, types and box.
func (d *description) facts(r *data.Recording) {
	const namedTypes = 20
	f, frames := r.Facts(), r.Frames
	d.fact("units", f.Units.Origin, string(f.Units.Value), "unknown")
	d.fact("frames", f.Interval.Origin,
		fmt.Sprintf("%d, %.6g apart, from time %.6g to %.6g", len(frames), f.Interval.Value, frames[0].Time, frames[len(frames)-1].Time),
		fmt.Sprintf("%d, with no time step", len(frames)))
	lightest, heaviest := slices.Min(r.System.Masses), slices.Max(r.System.Masses)
	masses := fmt.Sprintf("%.6g to %.6g", lightest, heaviest)
	if lightest == heaviest {
		masses = fmt.Sprintf("all %.6g", lightest)
	}
	d.fact("masses", f.Masses.Origin, masses, "unknown")
	types := f.Types.Value
	d.fact("types", f.Types.Origin, fmt.Sprintf("%d: %s", len(types), strings.Join(types[:min(len(types), namedTypes)], ", ")), "none")
	if r.System.Columns != nil {
		d.line("columns", "%s", strings.Join(r.System.ColumnNames(), ", "))
	}
	if f.Box.Origin == data.Unknown {
		d.line("box", "open space")
	}
	for a, periodic := range f.Box.Value.Periodic {
		if periodic {
			d.line("box", "periodic along %.6g", f.Box.Value.Vectors[a])
		}
	}
}

// contents adds what a recording's frames hold.
func (d *description) contents(r *data.Recording) {
	if slices.ContainsFunc(r.Frames, func(f data.Frame) bool { return f.V == nil }) {
		d.line("velocities", "not given; a fit estimates them")
	} else {
		d.line("velocities", "given")
	}
	if r.HasForces() {
		d.line("forces", "given; fit --forces uses them")
	}
	if r.HasForces() && slices.ContainsFunc(r.Frames, func(f data.Frame) bool { return f.Energy != nil }) {
		d.line("energies", "given; it uses those too")
	}
	segments, _ := r.Segments(2)
	usable := 0
	for _, segment := range segments {
		usable += len(segment.Frames) * segment.System.Len()
	}
	d.line("positions", "%d, of which %d lie in unbroken stretches (%d) and %d are left out",
		r.Positions(), usable, len(segments), r.Positions()-usable)
}
