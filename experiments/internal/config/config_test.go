package config

import (
	"maps"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/mclnn-go/mclnn/configs"
	"github.com/mclnn-go/mclnn/internal/testkit"
)

const minimal = `[system]
potential = "gravity"
positions = [[0, 0], [1, 0]]
velocities = [[0, 0], [0, 1]]
[data]
dt = 1
`

func resolve(t *testing.T, content string, set ...string) (*Config, error) {
	source, err := Open(testkit.WriteFile(t, "my.toml", content))
	if err == nil {
		err = source.Set(set...)
	}
	if err != nil {
		return nil, err
	}
	return source.Resolve()
}

func TestBuiltInConfigsSurviveBeingWritten(t *testing.T) {
	for _, name := range configs.Names() {
		source := testkit.Must(Open(name))
		testkit.Must(0, source.Set(`name="a \"quoted\" <name>\n\\ é"`))
		want := testkit.Must(source.Resolve())
		for _, written := range [][]byte{want.TOML(), source.TOML()} {
			if got := testkit.Must(resolve(t, string(written))); !reflect.DeepEqual(got, want) {
				t.Errorf("%s changed on being written as\n%s", name, written)
			}
		}
	}
}

func TestConfigsAsPeopleSaveThem(t *testing.T) {
	want := testkit.Must(resolve(t, strings.Replace(minimal, "dt = 1", "dt = 1.0", 1)))
	for name, content := range map[string]string{
		"a whole number":  minimal,
		"byte-order mark": "\ufeff" + strings.ReplaceAll(minimal, "\n", "\r\n"),
		"UTF-16":          testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(minimal)),
		"Windows-1252":    "# caf\xe9\n" + minimal,
		"upper case":      strings.ToUpper(minimal),
	} {
		if got := testkit.Must(resolve(t, content)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s is read as\n%s", name, got.TOML())
		}
	}
}

func TestBadValuesNameTheirKey(t *testing.T) {
	for set, want := range map[string]string{
		"mclnn.hiden=[2]":                   "did you mean mclnn.hidden",
		"mclnn.optimiser=adam":              "did you mean mclnn.optimizer",
		"baseline.learning_rate=1":          "did you mean baseline.lr",
		"system.dt=1":                       "did you mean data.dt",
		"epochs=1":                          "did you mean mclnn.epochs",
		"mclnn.optimizer=adma":              `mclnn.optimizer is "adma": did you mean "adam"`,
		"mclnn.activation=gelu":             "mclnn.activation",
		"system.potential=spring":           "system.potential",
		"data.dt=fast":                      "data.dt is \"fast\", but must be a finite number",
		"data.dt=nan":                       "data.dt",
		"data.dt=0":                         "data.dt must be positive",
		"data.points=2.5":                   "data.points is 2.5, but must be a whole number",
		"data.trajectories=1e12":            "data.trajectories",
		"data.stride=1e9":                   "data.stride",
		"system.mass=[1, -1]":               "system.mass must be positive",
		"system.mass=[1, 1, 1]":             "system.mass has 3 entries",
		"mclnn.hidden=[4, 0]":               "mclnn.hidden",
		"baseline.hidden=[4096, 4096]":      "baseline.hidden",
		"system.velocities=[[0, 0]]":        "system.velocities has 1 rows",
		"system.positions=[[1, 2], [1, 2]]": "system.positions: particles 0 and 1 coincide",
		"system.positions=[[1, 2], [1]]":    "system.positions",
		"system.bonds=[[0, 2]]":             "system.bonds",
		"system.light_speed=0.5":            "light_speed",
		"larger_system.positions=[[0, 0]]":  "larger_system.positions",
		"data.interval=1":                   "only to data from files",
		"data.files=a.csv":                  "only to generated data",
		"sweep.seed=3":                      "must be a list",
		"sweep.mclnn.hiden=[[1]]":           "did you mean mclnn.hidden",
		"version=5":                         "version",
		"just a word":                       "key=value",
	} {
		_, err := resolve(t, minimal, set)
		testkit.BadInput(t, err, want)
	}
	for content, want := range map[string]string{
		minimal + "stride = 0,5\n":            "line 7",
		minimal + "DT = 2\n":                  "data.dt is given twice",
		"version = 9\nfuture = 1\n":           "newer",
		"x = " + strings.Repeat("[", 100_000): "nested",
	} {
		_, err := resolve(t, content)
		testkit.BadInput(t, err, "my.toml", want)
	}
}

func TestBaselineFollowsMCLNNsOptimiser(t *testing.T) {
	if c := testkit.Must(resolve(t, minimal, "mclnn.optimizer=adam", "mclnn.lr=0.5")); c.Baseline.Optimizer != "adam" || c.Baseline.LR != 0.5 {
		t.Errorf("the baseline has %s at %g", c.Baseline.Optimizer, c.Baseline.LR)
	}
}

func TestCellsFollowTheOrderOfTheFile(t *testing.T) {
	source := testkit.Must(Parse("my.toml", []byte(minimal+"[sweep]\nseed = [1, 2]\nmclnn.hidden = [[3], [4, 4], [5]]\n\"data.dt\" = [0.5]\n")))
	cells := testkit.Must(source.Configs())
	if c := cells[4]; len(cells) != 6 || c.Seed != 2 || len(c.MCLNN.Hidden) != 2 || c.Data.Dt != 0.5 {
		t.Errorf("cell 5 of %d is\n%s", len(cells), c.TOML())
	}
	many := "[" + strings.Repeat("1, ", 200) + "]"
	testkit.Must(0, source.Set("sweep.data.points="+many, "sweep.data.stride="+many))
	_, err := source.Configs()
	testkit.BadInput(t, err, "240000 cells", "limit")
}

func TestTheManualListsEveryKey(t *testing.T) {
	manual := testkit.ReadFile(t, testkit.Root(), "docs", "config.md")
	for _, key := range Keys() {
		if name := key[strings.LastIndex(key, ".")+1:]; !strings.Contains(manual, "`"+name+"`") {
			t.Errorf("docs/config.md lacks %s", key)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, name := range configs.Names() {
		f.Add(testkit.Must(configs.Text(name)))
	}
	f.Add([]byte("[data]\nfiles = 'a.csv'\nmasses = {A = 1}\n[[sweep.x]]\n"))
	f.Fuzz(func(t *testing.T, content []byte) {
		source, err := Parse("my.toml", content)
		if err != nil {
			return
		}
		if c, err := source.Resolve(); err == nil {
			if _, differences := c.Continues(testkit.Must(testkit.Must(Parse("my.toml", c.TOML())).Resolve())); len(differences) > 0 {
				t.Errorf("writing the config changed it: %v", differences)
			}
		}
	})
}

func TestKeysAndCommentsAreReadAsTOMLHasThem(t *testing.T) {
	comments := strings.Repeat("# r in [0, 1)\n", 40)
	source := testkit.Must(Parse("a.toml", []byte(comments+`name = "`+strings.Repeat("[", 40)+"\"\n[data]\nfiles = ['a.csv']\n")))
	testkit.Must(0, source.Set(`data.masses."big bead"=2`, `data.masses.'a=b' = 3`, "data.masses.Ar=4"))
	if got := testkit.Must(source.Resolve()).Data.Masses; !maps.Equal(got, map[string]float64{"big bead": 2, "a=b": 3, "Ar": 4}) {
		t.Errorf("the masses are %v", got)
	}
}
