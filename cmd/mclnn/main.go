// Command mclnn learns the law of force between particles from their trajectories.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/mclnn-go/mclnn/experiments"
	"github.com/mclnn-go/mclnn/internal/text"
	"github.com/mclnn-go/mclnn/internal/version"
)

// The exit codes.
const (
	exitFailure  = 1
	exitBadInput = 2
)

// patience is how long an interrupted command may take to finish its epoch and save.
const patience = 900 * time.Millisecond

func main() {
	if os.Getenv("GOGC") == "" { // the heap is mostly plain numbers, which cost next to nothing to collect
		debug.SetGCPercent(50)
	}
	os.Exit(execute())
}

// execute runs the command line, and returns the exit code.
func execute() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	cancelWatchdog := context.AfterFunc(ctx, func() {
		stop() // a second Ctrl-C ends the process at once
		time.Sleep(patience)
		fmt.Fprintln(os.Stderr, "mclnn: interrupted in the middle of a long step; what was saved before it is whole")
		os.Exit(exitFailure)
	})
	defer cancelWatchdog()

	root := newRoot()
	began := false // if not, the command line was wrong
	for _, command := range root.Commands() {
		work := command.RunE
		command.RunE = func(cmd *cobra.Command, args []string) error {
			began = true
			return work(cmd, args)
		}
	}
	root.SetOut(stdout)
	command, err := root.ExecuteContextC(ctx)
	if lost := stdout.Flush(); lost != nil {
		fmt.Fprintln(os.Stderr, "mclnn: the output was lost:", lost)
		return exitFailure
	}
	switch {
	case err == nil:
		return 0
	case !began:
		fmt.Fprintf(os.Stderr, "mclnn: %v\nUsage: %s\n", err, command.UseLine())
		fmt.Fprintf(os.Stderr, "Run '%s --help' for examples.\n", command.CommandPath())
		return exitBadInput
	}
	message := strings.ReplaceAll(err.Error(), context.Canceled.Error(), "interrupted")
	fmt.Fprintln(os.Stderr, "mclnn:", text.Printable(message))
	if experiments.IsBadInput(err) {
		return exitBadInput
	}
	return exitFailure
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "mclnn",
		Short: "Learn the law of force between particles from their trajectories",
		Long: `mclnn learns the law of force between particles from their trajectories, with
energy and momentum conserved by construction.

Results go to standard output, and progress to standard error. The exit code is
0 on success, 2 for bad input and 1 for any other failure.`,
		Example: `  mclnn reproduce
  mclnn fit tracks.csv --out runs/mine
  mclnn explain runs/mine`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	cobra.EnableCommandSorting = false
	root.AddCommand(
		reproduceCommand(),
		runCommand(),
		sweepCommand(),
		evaluateCommand(),
		reportCommand(),
		configCommand(),
		generateCommand(),
		inspectCommand(),
		fitCommand(),
		scoreCommand(),
		explainCommand(),
		simulateCommand(),
		exportCommand(),
	)
	return root
}
