//go:build interop

package main

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// typeset sets every table and figure under a folder in a column of so many inches, and returns the text on the pages.
func typeset(t *testing.T, dir string, inches float64, folders ...string) string {
	shell(t, dir, `width=$1; shift
{
	printf '\\documentclass{article}\\usepackage{booktabs,amsmath,graphicx}\\setlength{\\textwidth}{%sin}\\begin{document}\n' "$width"
	find "$@" -name '*.tex' -printf '\\input{%p}\n' -o -name '*.pdf' -printf '\\noindent\\includegraphics{%p}\\par\n'
	printf '\\end{document}\n'
} > all.tex
pdflatex -halt-on-error all.tex`, append([]string{fmt.Sprint(inches)}, folders...)...)
	if log := testkit.ReadFile(t, filepath.Join(dir, "all.log")); strings.Contains(log, "Overfull") || strings.Contains(log, "Missing character") {
		t.Errorf("at %g inches:\n%s", inches, regexp.MustCompile(`(?m)^(Overfull|Missing character).*`).FindAllString(log, -1))
	}
	sizes := regexp.MustCompile(`<fontspec id="\d+" size="(\d+)"`).FindAllStringSubmatch(shell(t, dir, "pdftohtml -xml -i -zoom 1 -stdout all.pdf"), -1)
	for _, size := range sizes {
		if testkit.Must(strconv.Atoi(size[1])) < 7 {
			t.Errorf("some text has %s points", size[1])
		}
	}
	if sizes == nil {
		t.Error("the pages have no text")
	}
	return shell(t, dir, "pdftotext all.pdf -")
}

func TestInteropPdflatexSetsEveryTableAndFigure(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	shell(t, dir, smallSizes+`mclnn reproduce --out paper
mclnn sweep lennard_jones --set 'sweep.mclnn.width=[2, 3]' --set 'sweep.mclnn.depth=[1, 2]' --seeds 2 --out sweep
mclnn report sweep paper --set 'report.labels={"mclnn.width" = "Größe σ & 100% \\x"}' --out both
mclnn report sweep --set report.width=3.3 --set report.statistic=mean --out narrow`)
	pages := typeset(t, dir, 5.5, "paper/paper", "paper/tables", "paper/figures", "sweep/tables", "sweep/figures", "both")
	for _, want := range []string{"(a) linear spring", "−", "ße", "σ", "&", "100%", `\x`} {
		if !strings.Contains(pages, want) {
			t.Errorf("the pages lack %q", want)
		}
	}
	typeset(t, dir, 3.3, "narrow")
}
