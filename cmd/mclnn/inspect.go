package main

import (
	"bufio"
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
		Use: "inspect FILE", Short: "Say what a trajectory file holds, and what is assumed", Args: cobra.ExactArgs(1),
		Example: `  mclnn inspect tracks.csv
  mclnn inspect liquid.lammpstrj --dt 0.02 --csv > liquid.csv`,
		RunE: func(_ *cobra.Command, args []string) error {
			recordings, err := data.Read(args[0], options)
			if err != nil {
				return err
			}
			if asCSV {
				return printCSV(recordings)
			}
			fmt.Printf("format      %s\n", recordings[0].Format)
			for _, r := range recordings[:min(len(recordings), describedTrajectories)] {
				fmt.Print(text.Printable(describeRecording(r)))
			}
			if more := len(recordings) - describedTrajectories; more > 0 {
				fmt.Printf("\nand %d more trajectories\n", more)
			}
			return nil
		},
	}
	command.Flags().Var((*positive)(&options.Interval), "dt", "the time between frames, if the file lacks it")
	command.Flags().BoolVar(&asCSV, "csv", false, "print what was read as trajectory CSV")
	return command
}

func printCSV(recordings []*data.Recording) error {
	var warnings []string
	for _, r := range recordings {
		warnings = append(warnings, r.Warnings...)
		if err := r.Check(); err != nil {
			warnings = append(warnings, err.Error())
		}
	}
	for _, warning := range slices.Compact(warnings) {
		fmt.Fprintln(os.Stderr, "Warning:", text.Printable(warning))
	}
	out := bufio.NewWriter(os.Stdout)
	return errors.Join(data.WriteRecordings(out, recordings), out.Flush())
}

func describeRecording(r *data.Recording) string {
	var out strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&out, "%-11s %s\n", label, fmt.Sprintf(format, args...))
	}
	if r.Name != "" {
		out.WriteString("\n")
		line("trajectory", "%s", r.Name)
	}
	s, frames := r.System, r.Frames
	line("particles", "%d, in %d dimensions", s.Len(), r.Dimensions)
	if r.Interval > 0 {
		line("frames", "%d, %.6g apart, from time %.6g to %.6g", len(frames), r.Interval, frames[0].Time, frames[len(frames)-1].Time)
	} else {
		line("frames", "%d, with no time step", len(frames))
	}
	if slices.ContainsFunc(frames, func(f data.Frame) bool { return f.V == nil }) {
		line("velocities", "not given; a fit estimates them")
	} else {
		line("velocities", "given")
	}
	if lightest, heaviest := slices.Min(s.Masses), slices.Max(s.Masses); lightest == heaviest {
		line("masses", "all %.6g", lightest)
	} else {
		line("masses", "%.6g to %.6g", lightest, heaviest)
	}
	if types := data.DistinctTypes(s); types != nil {
		line("types", "%d: %s", len(types), strings.Join(types[:min(len(types), 20)], ", "))
	}
	if s.Box.Periodic == [3]bool{} {
		line("box", "open space")
	}
	for a, periodic := range s.Box.Periodic {
		if periodic {
			line("box", "periodic along %.6g", s.Box.Vectors[a])
		}
	}
	segments, _ := r.Segments(2)
	usable := 0
	for _, segment := range segments {
		usable += len(segment.Frames) * segment.System.Len()
	}
	line("positions", "%d, of which %d lie in unbroken stretches (%d) and %d are left out", r.Positions(), usable, len(segments), r.Positions()-usable)
	for _, note := range r.Notes {
		line("note", "%s", note)
	}
	for _, warning := range r.Warnings {
		line("warning", "%s", warning)
	}
	if err := r.Check(); err != nil {
		line("cannot fit", "%v", err)
	}
	return out.String()
}
