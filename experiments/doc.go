// Package experiments takes a config to a report: it makes or reads the data,
// trains the models, evaluates them and writes a run folder.
//
// [Run] does that for one config, [Fit] for trajectory files, [Sweep] for a grid
// of configs and [Reproduce] for the paper. [Generate] returns a config's data, and
// [Score] tries a model on files. A config is named by its path, or by one of the
// names in package configs. The numbers of a run are in its metrics.json.
package experiments
