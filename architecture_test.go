package mclnn_test

import (
	"io/fs"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

func TestImportsPointDownTheListOfTheManual(t *testing.T) {
	const module = "github.com/mclnn-go/mclnn/"
	list, _, _ := strings.Cut(testkit.ReadFile(t, "docs/architecture.md"), "\n## ")
	var folders []string
	for _, row := range regexp.MustCompile("(?m)^\\| `(.*?)` ").FindAllStringSubmatch(list, -1) {
		folders = append(folders, module+row[1]+"/")
	}
	placeOf := func(path string) int {
		holding := slices.DeleteFunc(slices.Clone(folders), func(folder string) bool { return !strings.HasPrefix(path+"/", folder) })
		if len(holding) == 0 {
			t.Fatalf("the list lacks %s", path)
		}
		return slices.Index(folders, slices.Max(holding))
	}
	packages := testkit.Must(exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output())
	for line := range strings.Lines(string(packages)) {
		paths := strings.Fields(line)
		for _, imported := range paths[1:] {
			if strings.HasPrefix(imported, module) && placeOf(imported) < placeOf(paths[0]) && !strings.HasSuffix(paths[0], "testkit") {
				t.Errorf("%s imports %s", paths[0], imported)
			}
		}
	}
}

func TestTheLibrarySpellsNoFlag(t *testing.T) {
	flag := regexp.MustCompile(`(?m)^[^/\n]*"[^"\n]*--[a-z]{2}`)
	err := filepath.WalkDir("model", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") && flag.MatchString(testkit.ReadFile(t, path)) {
			t.Errorf("%s does: take the flag from internal/option", path)
		}
		return err
	})
	if err != nil {
		t.Error(err)
	}
}
