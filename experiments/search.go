package experiments

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/mclnn-go/mclnn/experiments/internal/config"
	"github.com/mclnn-go/mclnn/experiments/internal/dataset"
	"github.com/mclnn-go/mclnn/experiments/internal/folder"
	"github.com/mclnn-go/mclnn/internal/sample"
	"github.com/mclnn-go/mclnn/model/fit"
)

// search returns the config of the model that mclnn.auto finds, which has no such key, and a line that says how to repeat it.
func search(ctx context.Context, source *config.Source, c *config.Config, options Options) (_ *config.Config, found string, err error) {
	if _, err := folder.Preview(options.Out, options.mode()); err != nil { // a search takes too long to be refused after it
		return nil, "", err
	}
	flags := func(moves []fit.Move) string { return strings.Join(sample.Each(moves, config.Flag), " ") }
	options.Announce(c.Name + ": searching for the model")
	moves, err := dataset.Search(ctx, c, options.Workers, func(moves []fit.Move, v fit.Verdict) {
		options.Log(fmt.Sprintf("Search: with %s, the verdict is %s, and the misfit %.1f%%.",
			cmp.Or(flags(moves), "the given flags"), v.Grade, 100*v.Misfit))
	})
	if err != nil {
		return nil, "", err
	}
	if err := source.Set(append(sample.Each(moves, config.Assignment), "mclnn.auto=false")...); err != nil {
		return nil, "", err
	}
	found = "The search found nothing to add. To repeat this fit, leave out --auto.\n"
	if moves != nil {
		found = "To repeat this fit, give " + flags(moves) + " in place of --auto.\n"
	}
	c, err = source.Resolve()
	return c, found, err
}
