package experiments

import (
	"context"
	"fmt"

	"github.com/mclnn-go/mclnn/data"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// GenerateOptions say which of a config's data are wanted.
type GenerateOptions struct {
	// Set overrides config keys, each as "key=value".
	Set []string
	// Validation asks for the trajectories that training does not see.
	Validation bool
}

// Generate returns the trajectories that a run of the config trains on, with any noise on their
// positions, and the true forces there. The notes say how they were made.
func Generate(
	ctx context.Context, configName string, options GenerateOptions,
) (trajectories []data.Trajectory, notes []string, err error) {
	source, err := open(configName, options.Set)
	if err != nil {
		return nil, nil, err
	}
	c, err := source.Resolve()
	if err != nil {
		return nil, nil, err
	}
	if c.FromFiles() {
		return nil, nil, fault.Input("%s reads data.files, and so generates nothing: give a config with a [system]",
			configName)
	}
	trajectories, notes, err = dataset.Trajectories(ctx, c, options.Validation)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", configName, err)
	}
	return trajectories, notes, nil
}
