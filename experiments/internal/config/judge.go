package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/fault"
)

// JudgeAnew applies overrides to the config of trained models. It refuses any that would need training.
func (s *Source) JudgeAnew(assignments ...string) error {
	configs, err := s.Configs()
	if len(s.Axes) == 0 {
		configs = make([]*Config, 1)
		configs[0], err = s.Resolve()
	}
	if err != nil {
		return err
	}
	if configs[0].FromFiles() {
		return fault.Input("%s was fitted to files, which have no true law to be judged by: try it on other files with mclnn score", s.Origin)
	}
	for _, assignment := range assignments {
		key, _, _ := strings.Cut(assignment, "=")
		table, _, _ := strings.Cut(dottedKey(key), ".")
		if !slices.Contains([]string{"evaluation", "larger_system", reportTable}, table) || s.findAxis(dottedKey(key)) >= 0 {
			return fault.Input("--set %s: evaluate trains nothing and keeps every cell, so it takes only the keys of "+
				"[evaluation], [larger_system] and [report] that are not swept", assignment)
		}
	}
	if late := slices.IndexFunc(configs, (*Config).TrainsLate); late >= 0 {
		assignments = append(slices.Clip(assignments), fmt.Sprint("evaluation.reserved_frames=", configs[late].FramesJudgedInTraining()))
	}
	return s.Set(assignments...)
}

// WithoutWarmStarts returns a copy that needs no model to go on from, as those of a finished run may be gone.
func (c *Config) WithoutWarmStarts() *Config {
	cold := *c
	for _, kind := range Kinds {
		cold.Learner(kind).Init = ""
	}
	return &cold
}
