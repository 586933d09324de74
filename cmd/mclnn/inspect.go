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
		Use:   "inspect FILE...",
		Short: "Say what trajectory files hold, and what is assumed",
		Args:  cobra.MinimumNArgs(1),
		Example: `  mclnn inspect tracks.csv
  mclnn inspect frames/*.dump --dt 0.1
  mclnn inspect liquid.lammpstrj --dt 0.02 --csv > liquid.csv`,
		RunE: func(_ *cobra.Command, args []string) error {
			recordings, err := data.ReadAll(args, options)
			if err != nil {
				return err
			}
			if asCSV {
				return printCSV(recordings)
			}
			printRecordings(recordings, len(args) > 1)
			return nil
		},
	}
	command.Flags().Var((*positive)(&options.Interval), "dt", "the time between frames (default: that of the files)")
	unitsFlag(command, &options.Units)
	columnsFlag(command, &options.Columns)
	command.Flags().BoolVar(&asCSV, "csv", false, "print what was read as trajectory CSV")
	return command
}

// printRecordings describes the first few recordings, under the names of their files if there are several.
func printRecordings(recordings []*data.Recording, severalFiles bool) {
	fmt.Printf("format      %s\n", recordings[0].Format)
	for i, r := range recordings[:min(len(recordings), describedTrajectories)] {
		startsFile := i == 0 || r.Path != recordings[i-1].Path
		if (severalFiles && startsFile) || r.Path != recordings[0].Path {
			fmt.Printf("\nfile        %s\n", text.Printable(r.Path))
		}
		fmt.Print(text.Printable(describeRecording(r)))
	}
	if more := len(recordings) - describedTrajectories; more > 0 {
		fmt.Printf("\nand %d more trajectories\n", more)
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
		say("Warning:", slices.Concat(r.Warnings, lostInCSV(r))...)
		if err := r.Check(); err != nil && !errors.Is(err, data.ErrUnevenTimes) {
			say("Warning:", err.Error())
		}
	}
	out := bufio.NewWriter(os.Stdout)
	return errors.Join(data.WriteRecordings(out, recordings), out.Flush())
}

// lostInCSV says what would not read back the same from trajectory CSV.
func lostInCSV(r *data.Recording) (losses []string) {
	if r.Interval == 0 && len(r.Frames) > 1 {
		losses = append(losses, "the time column holds frame numbers, which would read back as times: give --dt")
	}
	if box := r.System.Box; box.Periodic != [3]bool{} {
		losses = append(losses, "CSV cannot hold the periodic box, so that is lost: "+adviceOnLostBox(box))
	}
	if r.HasForces() {
		losses = append(losses, "CSV cannot hold the forces, so they are lost: for --forces, fit the original file")
	}
	if r.Units != "" {
		losses = append(losses, "CSV cannot hold the units, so they are lost: fit it with --units "+string(r.Units))
	}
	return losses
}

// adviceOnLostBox says how a fit to the CSV can get its periodic box back.
func adviceOnLostBox(box data.Box) string {
	x, y, z := box.Vectors[0][0], box.Vectors[1][1], box.Vectors[2][2]
	rectangular := box.Vectors == [3][3]float64{{x}, {1: y}, {2: z}}
	switch {
	case rectangular && box.Periodic == [3]bool{true, true, true}:
		return fmt.Sprintf("fit it with --set 'data.box=[%v, %v, %v]'", x, y, z)
	case rectangular && box.Periodic == [3]bool{true, true, false}:
		return fmt.Sprintf("fit it with --set 'data.box=[%v, %v]'", x, y)
	}
	return "fit the original file"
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
	if r.Units != "" {
		line("units", "%s", r.Units)
	}
	if r.Interval > 0 {
		first, last := frames[0].Time, frames[len(frames)-1].Time
		line("frames", "%d, %.6g apart, from time %.6g to %.6g", len(frames), r.Interval, first, last)
	} else {
		line("frames", "%d, with no time step", len(frames))
	}
	if slices.ContainsFunc(frames, func(f data.Frame) bool { return f.V == nil }) {
		line("velocities", "not given; a fit estimates them")
	} else {
		line("velocities", "given")
	}
	if r.HasForces() {
		line("forces", "given; fit --forces uses them")
	}
	if r.HasForces() && slices.ContainsFunc(r.Frames, func(f data.Frame) bool { return f.Energy != nil }) {
		line("energies", "given; it uses those too")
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
	line("positions", "%d, of which %d lie in unbroken stretches (%d) and %d are left out",
		r.Positions(), usable, len(segments), r.Positions()-usable)
	for _, note := range r.Notes {
		line("note", "%s", note)
	}
	for _, warning := range r.Warnings {
		line("warning", "%s", warning)
	}
	if err := r.Check(); errors.Is(err, data.ErrUnevenTimes) || errors.Is(err, data.ErrChangingBox) {
		line("note", "%v", err)
	} else if err != nil {
		line("cannot fit", "%v", err)
	}
	return out.String()
}
