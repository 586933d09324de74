package experiments

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/evaluate"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/experiments/internal/present"
	"github.com/mclnn-go/mclnn/model"
)

// A runState is how far the run in a folder has come.
type runState int

const (
	unfinished runState = iota
	damaged             // it was finished, but a result is gone or cut short
	outdated            // an earlier release judged its models, on other states
	whole
)

func stateOf(dir string, c *config.Config) runState {
	metrics, err := evaluate.ReadMetrics(filepath.Join(dir, folder.Metrics))
	if errors.Is(err, os.ErrNotExist) {
		return unfinished
	} else if err != nil {
		return damaged
	}
	for _, kind := range metrics.Kinds() {
		if _, err := model.Load(modelFile(dir, kind)); err != nil {
			return damaged
		}
	}
	report, _ := os.ReadFile(filepath.Join(dir, folder.Report)) // one that is gone has no end
	switch {
	case metrics.IsEarlier() && c.FromFiles(): // to write its report again, today's method would have to fit it anew
		return whole
	case metrics.IsEarlier():
		return outdated
	case folder.LacksFiles(dir) || !bytes.HasSuffix(bytes.TrimSpace(report), []byte("</html>")):
		return damaged
	}
	return whole
}

// needsOnlyJudging reports whether a folder has the config's trained models, from an earlier release.
func needsOnlyJudging(dir *folder.Folder, c *config.Config) bool {
	if dir.IsReplacement() || stateOf(dir.Path, c) != outdated {
		return false
	}
	earlier, err := checkContinues(dir, c)
	if err != nil {
		return false
	}
	moreEpochs, _ := c.Continues(earlier)
	return !moreEpochs
}

func modelFile(dir string, kind model.Kind) string { return filepath.Join(dir, string(kind)+".json") }

// resultOf reads how the run in a folder has ended.
func resultOf(dir string) present.Cell {
	metrics, err := evaluate.ReadMetrics(filepath.Join(dir, folder.Metrics))
	if err == nil {
		return present.Cell{Status: present.Done, Metrics: metrics, Cause: strings.Join(present.Failures(metrics), " ")}
	} else if !errors.Is(err, os.ErrNotExist) {
		return present.Cell{Status: present.Failed, Cause: err.Error()}
	} else if cause, err := os.ReadFile(filepath.Join(dir, folder.Failure)); err == nil {
		return present.Cell{Status: present.Failed, Cause: strings.TrimSpace(string(cause))}
	}
	return present.Cell{Status: present.Pending}
}
