package experiments

import (
	"path/filepath"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// begin checks the config and the data against what the folder holds, and stores the config.
func begin(dir *folder.Folder, c *config.Config, data source, log func(string)) (*folder.Checkpoint, error) {
	changed, refit := true, false
	if dir.Has(folder.Config) {
		earlier, err := checkContinues(dir, c)
		if err != nil {
			return nil, err
		}
		changed, _ = c.Continues(earlier)
		refit = earlier.IsFitV1() && (changed || !dir.Has(folder.Metrics))
	}
	checkpoint, err := dir.LoadCheckpoint()
	if err != nil {
		return nil, err
	}
	if !data.claim(checkpoint) {
		return nil, dataChanged(dir.Path)
	}
	if len(checkpoint.Stages) > 0 && checkpoint.Initial != data.initial() {
		return nil, fault.Input("cannot resume %s: %s has changed: restore it, or start afresh", dir.Path, initialModels(c))
	}
	checkpoint.Initial = data.initial()
	if refit {
		log("Note: this fit was begun by another method, so it is done again by least squares, which takes less time.")
		clear(checkpoint.Stages)
	}
	if err := dir.Remove(folder.Failure); err != nil || (!changed && !refit) {
		return checkpoint, err
	}
	if err := dir.Remove(folder.Metrics); err != nil {
		return nil, err
	}
	return checkpoint, dir.WriteBytes(folder.Config, c.TOML())
}

// checkInitIsOutside refuses to write over the model that a run begins from.
func checkInitIsOutside(c *config.Config, out string) error {
	out, err := filepath.Abs(out)
	if err != nil {
		return err
	}
	for _, kind := range c.Enabled() {
		if within, err := filepath.Rel(out, c.Learner(kind).Init); err == nil && filepath.IsLocal(within) {
			return fault.Input("%s.init is in the output folder %s, and would be replaced: choose another --out", kind, out)
		}
	}
	return nil
}

func storedConfig(dir *folder.Folder) (*config.Config, error) {
	stored, err := config.Open(dir.File(folder.Config))
	if err != nil {
		return nil, err
	}
	if len(stored.Axes) > 0 {
		return nil, fault.Input("%s holds a sweep: continue it with mclnn sweep, or choose another --out", dir.Path)
	}
	return stored.Resolve()
}

func dataChanged(dir string) error {
	return fault.Input("cannot resume %s: the data in data.files have changed: restore them, or start afresh", dir)
}

// checkContinues returns the stored config of a run. It refuses one from which c differs by more than its epochs.
func checkContinues(dir *folder.Folder, c *config.Config) (*config.Config, error) {
	earlier, err := storedConfig(dir)
	if err != nil {
		return nil, err
	}
	if _, differences := c.Continues(earlier); len(differences) > 0 {
		return nil, fault.Input("cannot resume %s, because the config differs: %s. "+
			"A resume allows only more epochs: undo that, or choose another --out", dir.Path, strings.Join(differences, "; "))
	}
	return earlier, nil
}

// initialModels words, for a message, the keys that name a model to go on from.
func initialModels(c *config.Config) string {
	var keys []string
	for _, kind := range c.Enabled() {
		if c.Learner(kind).Init != "" {
			keys = append(keys, string(kind)+".init")
		}
	}
	return "the model in " + strings.Join(keys, " or ")
}
