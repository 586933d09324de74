package folder

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// fill writes files with the given content through an open folder, and leaves it open.
func fill(out string, mode Mode, content string, names ...string) *Folder {
	f := testkit.Must(Open(out, mode))
	for _, name := range names {
		if isPart(name) {
			testkit.Must(0, f.Claim(name))
			fill(f.File(name), Resume, content, Metrics).Close()
		} else {
			testkit.Must(0, f.WriteBytes(name, []byte(content)))
		}
	}
	return f
}

func plant(dir, name string) {
	testkit.Must(0, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o777))
	testkit.Must(0, os.WriteFile(filepath.Join(dir, name), []byte("mine"), 0o600))
}

func expect(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	testkit.Must(0, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if !entry.IsDir() && !slices.Contains([]string{lockFile, listFile}, entry.Name()) {
			got[name] = testkit.ReadFile(t, dir, name)
		}
		return err
	}))
	if !maps.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
}

func TestAReplacementTakesOverOnlyWhenWholeAndSparesAllElse(t *testing.T) {
	out := t.TempDir()
	fill(out, Fresh, "old", Config, "figures/a.svg", "cell-0001/", "cell-0002/").Close()
	fill(filepath.Join(out, "other"), Fresh, "other", Config).Close()
	plant(out, History)
	plant(out, "cell-0002/notes.txt")
	want := map[string]string{History: "mine", "cell-0002/notes.txt": "mine", "other/config.toml": "other"}

	fill(out, Overwrite, "new", Config, CheckpointFile, "cell-0001/").Close()
	if testkit.ReadFile(t, out, Config) != "old" || testkit.ReadFile(t, out, "cell-0001", Metrics) != "old" {
		t.Fatal("an unfinished replacement has changed the results")
	}
	f := fill(out, Resume, "new", "figures/b.svg")
	testkit.Must(0, f.Finish())
	f.Close()
	for _, name := range []string{Config, CheckpointFile, "figures/b.svg", "cell-0001/" + Metrics} {
		want[name] = "new"
	}
	expect(t, out, want)
	if Has(out, replacement) {
		t.Error("the replacement's folder stays")
	}
	fill(out, Resume, "again", "cell-0002/").Close() // the user's notes do not make it another's
}

func TestAKillWhileTheResultsMoveLosesNothing(t *testing.T) {
	out := t.TempDir()
	fill(out, Fresh, "old", Config, Metrics, Report).Close()
	f := fill(out, Overwrite, "new", Config, Metrics, CheckpointFile)
	plant(f.Path, whole)
	testkit.Must(0, os.Rename(f.File(Config), filepath.Join(out, Config)))
	f.Close()
	testkit.Must(Open(out, Resume)).Close()
	expect(t, out, map[string]string{Config: "new", Metrics: "new", CheckpointFile: "new"})
}

func TestAFileOfTheUserInAReplacementDoesNotUndoIt(t *testing.T) {
	out := t.TempDir()
	fill(out, Fresh, "old", Config).Close()
	f := fill(out, Overwrite, "new", Config)
	plant(f.Path, ".DS_Store")
	testkit.Must(0, f.Finish())
	f.Close()
	f = testkit.Must(Open(out, Resume))
	defer f.Close()
	if f.IsReplacement() || testkit.ReadFile(t, out, Config) != "new" {
		t.Error("the results are not the new ones")
	}
}

func TestAFileInTheWayIsNeverReplaced(t *testing.T) {
	out := t.TempDir()
	f := fill(out, Fresh, "old", Config)
	plant(out, Report)
	testkit.BadInput(t, f.WriteBytes(Report, nil), Report, "in the way")
	testkit.Must(0, f.Remove(Report))
	f.Close()
	f = fill(out, Overwrite, "new", Config, Report)
	testkit.BadInput(t, f.Finish(), Report, "in the way")
	f.Close()
	expect(t, out, map[string]string{Config: "old", Report: "mine"})
}

func TestAnotherProgramsFolderIsRefusedAndClutterIsNot(t *testing.T) {
	for _, name := range []string{CheckpointFile, lockFile} {
		out := t.TempDir()
		plant(out, name)
		plant(out, Config)
		_, err := Open(out, Overwrite)
		testkit.BadInput(t, err, "did not write")
	}
	out := t.TempDir()
	plant(out, ".DS_Store")
	plant(out, "desktop.ini")
	testkit.Must(Open(out, Fresh)).Close()
}

func TestNothingIsReplacedWhileACellRuns(t *testing.T) {
	out := t.TempDir()
	fill(out, Fresh, "old", "cell-0001/", "cell-0002/").Close()
	defer testkit.Must(Open(filepath.Join(out, "cell-0002"), Resume)).Close()
	_, err := Open(out, Overwrite)
	testkit.BadInput(t, err, "cell-0002", "in use")
	expect(t, out, map[string]string{"cell-0001/" + Metrics: "old", "cell-0002/" + Metrics: "old"})
}

func TestFoldersWithNoListAreRecognised(t *testing.T) {
	for _, name := range []string{"v1/run", "v1/sweep", "v1/fit", "v2/fit", "v3/run"} {
		out := t.TempDir()
		testkit.Must(0, os.CopyFS(out, os.DirFS(filepath.Join("..", "..", "testdata", name))))
		plant(out, "figures/own.csv")
		plant(out, "later/"+lockFile)
		plant(out, "later/"+Config)
		f := fill(out, Overwrite, "new", Config)
		testkit.Must(0, f.Finish())
		f.Close()
		expect(t, out, map[string]string{Config: "new", "figures/own.csv": "mine", "later/" + Config: "mine"})
	}
}

func TestAListThatLeadsOutsideIsRefused(t *testing.T) {
	out := t.TempDir()
	testkit.Must(0, saveList(out, []string{"../tracks.csv"}))
	_, err := Open(out, Overwrite)
	testkit.BadInput(t, err, listFile, "damaged")
}
