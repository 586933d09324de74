package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// Resolve applies the defaults, and checks every value. It ignores the Axes.
func (s *Source) Resolve() (*Config, error) {
	_, fromFiles := s.values[filesKey]
	c := defaults(fromFiles)
	for _, f := range c.fields() {
		if value, given := s.values[f.key]; given {
			if err := f.set(value, fromFiles); err != nil {
				return nil, fault.Input("%s: %w", s.Origin, err)
			}
		}
	}
	if err := s.deriveLayers(c); err != nil {
		return nil, fault.Input("%s: %w", s.Origin, err)
	}
	c.listPatterns()
	s.deriveLearners(c)
	c.deriveLinkage()
	s.deriveBaselines(c)
	if !fromFiles {
		s.deriveSystem(c)
	}
	if err := cmp.Or(c.check(fromFiles), s.checkTuned(c)); err != nil {
		return nil, fault.Input("%s: %w", s.Origin, err)
	}
	return c, nil
}

func (f field) set(value any, fromFiles bool) error {
	switch {
	case f.appliesTo(fromFiles):
	case f.key == "data.dt":
		return fmt.Errorf("data.dt is the step of generated data: " +
			"with data.files, give the time between frames as data.interval")
	case fromFiles:
		return fmt.Errorf("%s applies only to generated data: remove it, or data.files", f.key)
	default:
		return fmt.Errorf("%s applies only to data from files: remove it, or add data.files", f.key)
	}
	given := value
	if _, isList := value.([]any); !isList && (f.key == filesKey || strings.HasSuffix(f.key, ".mass")) {
		value = []any{value}
	}
	if word, ok := value.(string); ok && f.key != "name" && !isPath(f.key) {
		value = normalised(word)
		if isWritten(f.key) || (f.key == potentialKey && named[normalised(word)] == nil) { // a formula's letter case matters
			value = strings.TrimSpace(word)
		}
	}
	if word, _ := value.(string); f.pattern != nil && (Pattern(word) == Ring || Pattern(word) == Chain) {
		*f.pattern = Pattern(word)
		return nil
	}
	if list, ok := value.([]any); ok && strings.HasSuffix(f.key, "system.types") {
		value = numbersAsText(list)
	}
	if !assign(f.value, value) {
		return fmt.Errorf("%s is %s, but must be %s", f.key, text.Clip(text.Literal(given)), expected(f))
	}
	return nil
}

// numbersAsText lets types be numbered, as LAMMPS has them.
func numbersAsText(list []any) []any {
	list = slices.Clone(list)
	for i, value := range list {
		if _, isWhole := value.(int64); isWhole {
			list[i] = fmt.Sprint(value)
		}
	}
	return list
}

func (s *Source) gives(key string) bool { return s.values[key] != nil }

// deriveLayers applies each model's width and depth to its hidden layers.
func (s *Source) deriveLayers(c *Config) error {
	const deepest = 100 // the design has the true limit
	for _, kind := range Kinds {
		l, width, depth := c.Learner(kind), string(kind)+".width", string(kind)+".depth"
		if s.gives(width) {
			if err := positive(width, l.Width); err != nil {
				return err
			}
			l.Hidden = slices.Repeat([]int{l.Width}, max(len(l.Hidden), 1))
		}
		if s.gives(depth) {
			err := cmp.Or(between(depth, l.Depth, 1, deepest), require(len(slices.Compact(slices.Clone(l.Hidden))) == 1,
				"%s needs layers of one width: give %s too", depth, width))
			if err != nil {
				return err
			}
			l.Hidden = slices.Repeat(l.Hidden[:1], l.Depth)
		}
		l.Width, l.Depth = 0, 0
	}
	return nil
}

// mostNoisyParticles bounds the default of Gauss-Newton under noise. With more, an epoch takes many seconds.
const mostNoisyParticles = 30

// deriveLearners fills in the models' defaults that follow other keys.
func (s *Source) deriveLearners(c *Config) {
	m := &c.MCLNN
	switch {
	case s.gives("mclnn.optimizer"):
	case m.Loss == AccelerationLoss:
		m.Optimizer = BFGS
	case c.Data.Noise > 0 && c.System.Len() <= mostNoisyParticles: // only Gauss-Newton fits the noisy starts too
		m.Optimizer = GaussNewton
	case c.System.Links != nil: // only Gauss-Newton can find that there is no pair force
		m.Optimizer = GaussNewton
	}
	if m.Loss == AccelerationLoss && m.Epochs == 0 && c.FromFiles() {
		m.Epochs = defaults(false).MCLNN.Epochs
	}
	if !s.gives("mclnn.keep") && m.Optimizer == GaussNewton {
		m.Keep = KeepTraining
	}
}

// deriveSystem fills in the defaults of generated data that follow other keys.
func (s *Source) deriveSystem(c *Config) {
	random := Random{Dimensions: cmp.Or(c.System.Axes(), 3), Spread: 1, Speed: 0.5}
	switch {
	case c.System.LinksPattern == Chain:
		random.Dimensions = 2
	case c.System.Layout == Orbit:
		random.Dimensions, random.Speed = 2, 0.05
	}
	s.deriveRandom("system", &c.System.Random, random)
	if c.System.Particles > 0 {
		random = c.System.atSameDensity(c.Larger.Particles)
	}
	s.deriveRandom("larger_system", &c.Larger.Random, random)

	s.deriveConstants(&c.System)
	if coordinates := 3 * c.System.Len(); !s.gives("original_lnn.hidden") && !s.gives("original_lnn.width") &&
		c.OriginalLNN.Enabled && coordinates > c.OriginalLNN.Hidden[0] {
		c.OriginalLNN.Hidden = slices.Repeat([]int{2 * coordinates}, len(c.OriginalLNN.Hidden))
	}
}

// deriveConstants lets a formula use k, r0 and G, the constants of the named laws, if the config gives them.
func (s *Source) deriveConstants(system *System) {
	for name, value := range map[string]*float64{"k": &system.K, "r0": &system.R0, "G": &system.G} {
		if _, has := system.Constants[name]; has || !s.gives("system."+name) || !system.uses(name) {
			continue
		}
		if system.Constants == nil {
			system.Constants = map[string]float64{}
		}
		system.Constants[name] = *value
		if !system.hasNamedLaw() {
			*value = 1 // its default, since check refuses another value beside formulas alone
		}
	}
}

func (s *Source) deriveRandom(table string, r *Random, defaults Random) {
	if r.Particles == 0 {
		return
	}
	if !s.gives(table + ".layout") {
		r.Layout = defaults.Layout
	}
	if !s.gives(table + ".dimensions") {
		r.Dimensions = defaults.Dimensions
	}
	if !s.gives(table + ".spread") {
		r.Spread = defaults.Spread
	}
	if !s.gives(table + ".speed") {
		r.Speed = defaults.Speed
	}
}

// checkTuned refuses a constant that would have no effect: one with a reserved name, or one that is
// set or swept but is in no formula.
func (s *Source) checkTuned(c *Config) error {
	for _, name := range []string{"r", "pi"} {
		if _, given := c.System.Constants[name]; given {
			return fmt.Errorf("%s.%s has a meaning of its own in a formula: rename the constant", constantsKey, name)
		}
	}
	for _, key := range s.tuned {
		if name, isConstant := strings.CutPrefix(key, constantsKey+"."); isConstant && !c.System.uses(name) {
			return fmt.Errorf("%s is in no formula: check its spelling, in which letter case matters", key)
		}
	}
	return nil
}
