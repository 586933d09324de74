//go:build unix

package main

import (
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func resumable(out string, set ...string) []string {
	args := []string{"run", "gravity", "--resume", "--out", out}
	for _, assignment := range append([]string{"data.trajectories=20", "mclnn.epochs=500", "mclnn.stop_loss=0", "baseline.epochs=500", "baseline.samples=1000", "evaluation.starts=2"}, set...) {
		args = append(args, "--set", assignment)
	}
	return args
}

// signalWhenSaving starts mclnn, and signals it a while after its next checkpoint.
// It returns the exit code, which is -1 after a kill.
func signalWhenSaving(out string, args []string, delay time.Duration, signal os.Signal) int {
	saved := func() (at time.Time) {
		if info, err := os.Stat(filepath.Join(out, "checkpoint.bin")); err == nil {
			at = info.ModTime()
		}
		return at
	}
	before, process, ended := saved(), exec.Command("mclnn", append(args, "--checkpoint-every", "5ms")...), make(chan error, 1)
	testkit.Must(0, process.Start())
	go func() { ended <- process.Wait() }()
	for saved().Equal(before) && len(ended) == 0 {
		time.Sleep(time.Millisecond)
	}
	time.Sleep(delay)
	_ = process.Process.Signal(signal)
	if exit := new(exec.ExitError); errors.As(<-ended, &exit) {
		return exit.ExitCode()
	}
	return 0
}

func TestKilledRunsResumeBitForBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, optimizer := range []string{"bfgs", "adam"} {
		whole, killed, set := t.TempDir(), t.TempDir(), "mclnn.optimizer="+optimizer
		shell(t, ".", `GOMAXPROCS=1 mclnn "$@"`, resumable(whole, set)...)
		if code := signalWhenSaving(killed, resumable(killed, set), 0, syscall.SIGTERM); code != exitFailure {
			t.Fatalf("SIGTERM gave exit code %d", code)
		}
		kills := 0
		for kills < 12 && signalWhenSaving(killed, resumable(killed, set), time.Duration(rng.IntN(60))*time.Millisecond, os.Kill) == -1 {
			kills++
		}
		shell(t, ".", `mclnn "$@"`, resumable(killed, set)...)
		for _, file := range []string{"mclnn.json", "baseline.json", "history.csv"} {
			if kills == 0 || testkit.ReadFile(t, whole, file) != testkit.ReadFile(t, killed, file) {
				t.Errorf("%s: %s differs after %d kills", optimizer, file, kills)
			}
		}
	}
}

// A limit on the size of files makes writes fail as a full disk does.
func TestAFullDiskLosesNoEarlierFile(t *testing.T) {
	out := t.TempDir()
	shell(t, ".", `mclnn "$@"`, resumable(out, "mclnn.epochs=20", "baseline.enabled=false")...)
	before := testkit.ReadFile(t, out, "checkpoint.bin") + testkit.ReadFile(t, out, "mclnn.json")
	complaint := shell(t, ".", `ulimit -f 16; ! mclnn "$@" 2>&1`, resumable(out, "mclnn.epochs=30", "baseline.enabled=false")...)
	if !strings.Contains(complaint, "cannot write "+filepath.Join(out, "checkpoint.bin")) || testkit.ReadFile(t, out, "checkpoint.bin")+testkit.ReadFile(t, out, "mclnn.json") != before {
		t.Errorf("the earlier files changed, or the message is unclear: %s", complaint)
	}
}
