package record

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
)

// An Origin says which run a model came from.
type Origin struct {
	// Version is that of the mclnn that trained it.
	Version string `json:"version"`
	Seed    uint64 `json:"seed"`
	// The losses are nil if they are not finite, or if another program has changed the weights.
	TrainLoss      *float64 `json:"train_loss,omitempty"`
	ValidationLoss *float64 `json:"validation_loss,omitempty"`
	// Config is the run's, as TOML. Files have their names there, but no folders.
	Config string `json:"config"`
}

// Summary words all but the config, on one line.
func (o Origin) Summary() string {
	if o.Version == "" {
		return "The model does not record which run it came from."
	}
	summary := fmt.Sprintf("Trained by mclnn %q with seed %d", o.Version, o.Seed)
	if o.TrainLoss != nil {
		summary += fmt.Sprintf(", training loss %.6g", *o.TrainLoss)
	}
	if o.ValidationLoss != nil {
		summary += fmt.Sprintf(", validation loss %.6g", *o.ValidationLoss)
	}
	return summary + "."
}

// Comment returns the origin as short lines that each begin with a mark.
func (o Origin) Comment(mark string) string {
	const longest = 200 // LAMMPS reads no line of over 1,024 bytes
	var out strings.Builder
	for line := range strings.Lines(o.Summary() + "\n" + o.Config) {
		for piece := range slices.Chunk([]rune(text.Printable(strings.TrimSpace(line))), longest) {
			fmt.Fprintln(&out, mark, string(piece))
		}
	}
	return out.String()
}
