//go:build interop

package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// These tests need the programs that .ci/run installs.

var python = testkit.Python

func helper(name string) string {
	return filepath.Join(testkit.Root(), "cmd", "mclnn", "testdata", "interop", name)
}

func node(t *testing.T, dir, script string, args ...string) {
	t.Helper()
	shell(t, dir, `NODE_PATH="$1/.ci/tools/node_modules" node "${@:2}"`, append([]string{testkit.Root(), helper(script)}, args...)...)
}

var (
	springModel = filepath.Join(testkit.Root(), "model", "testdata", "linear_spring.json")
	storedV1    = filepath.Join(testkit.Root(), "experiments", "testdata", "v1")
)

const exportAll = `for format in npz safetensors; do mclnn export "$1" --format $format --out weights.$format; done
mclnn export "$1" --format onnx --out law.onnx --pair "$2"
mclnn export "$1" --format csv --out law.csv --pair "$2" --range 0.8:2.7
`

func TestInteropExportsGiveOurNumbersInOtherPrograms(t *testing.T) {
	t.Parallel()
	for _, c := range [][2]string{{springModel, ""}, {filepath.Join(storedV1, "mixture.json"), "2:1"}} {
		dir := t.TempDir()
		shell(t, dir, exportAll+`"$3" "$4" law.onnx`, c[0], c[1], python, helper("check_weights.py"))
		node(t, dir, "check_onnx.js")
	}
	for _, activation := range []string{"softplus", "tanh"} {
		dir := t.TempDir()
		shell(t, dir, `mclnn run gravity --out run --set mclnn.activation=$3 --set mclnn.epochs=20 --set baseline.enabled=false`+"\n"+exportAll, "run", "", activation)
		node(t, dir, "check_onnx.js")
	}
	for _, name := range []string{"mclnn.json", "baseline.json", "original_lnn.json"} {
		shell(t, t.TempDir(), `for format in npz safetensors; do mclnn export "$1" --format $format --out weights.$format; done; "$2" "$3"`,
			filepath.Join(storedV1, "run", name), python, helper("check_weights.py"))
	}
}

func TestInteropGeneratedDataMatchNumPy(t *testing.T) {
	t.Parallel()
	shell(t, t.TempDir(), `mclnn generate "$1" --out generated.npz; "$2" "$3" verlet
mclnn generate "$1" --out generated.npz --overwrite --set data.substeps=200; "$2" "$3" rk4`, helper("own_law.toml"), python, helper("check_generated.py"))
}

func TestInteropAWrittenSystemMatchesSciPy(t *testing.T) {
	t.Parallel()
	shell(t, t.TempDir(), `mclnn generate extensions/magnetic --out generated.npz --set data.trajectories=3 --set data.points=100 \
--set 'system.dissipation="particles(0.2*v2/2)"'; "$1" "$2"`, python, helper("check_magnetic.py"))
}

func TestInteropGraphvizDrawsEveryModel(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"run/mclnn.json", "run/baseline.json", "run/original_lnn.json", "mixture.json"} {
		const draw = `mclnn export "$1" --format dot --out model.dot; dot -Tsvg model.dot`
		if svg := shell(t, t.TempDir(), draw, filepath.Join(storedV1, name)); !strings.Contains(svg, "Lagrangian L") {
			t.Errorf("%s: the drawing has no result", name)
		}
	}
}

// ASE 3.22 fails on a dump's charges, so it gets that column under another name.
const compareWithASE = `mclnn inspect "$1" --csv > read.csv; sed '/^ITEM: ATOMS/s/ q / c /' "$1" > copy; "$3" "$4" copy "$2" read.csv`

func TestInteropASEAndNumPyReadOurTrajectories(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	shell(t, dir, `for format in xyz npz csv; do mclnn simulate "$1" --from linear_spring --frames 5 --out moved.$format; done`, springModel)
	shell(t, dir, compareWithASE, "moved.xyz", "extxyz", python, helper("check_ase.py"))
	shell(t, dir, `"$1" -c "$2"; cmp <(mclnn inspect moved.csv --csv) <(mclnn inspect saved.npz --csv)`, python, `import numpy as np
a = np.load("moved.npz")
np.savez_compressed("saved.npz", positions=np.asfortranarray(a["positions"]), velocities=a["velocities"].astype(">f8"), dt=0.1, masses=a["masses"].astype(int))`)
}

func TestInteropWeReadPublicFilesAsASEDoes(t *testing.T) {
	t.Parallel()
	for name, format := range map[string]string{
		"chemfiles_trajectory.xyz": "xyz", "chemfiles_extended.xyz": "extxyz", "janus_lj-traj.xyz": "extxyz",
		"mdanalysis_WIN_wat.lammpstrj": "lammps-dump-text", "mdanalysis_albite_triclinic.dump": "lammps-dump-text",
		"mdanalysis_chain_dump_1.lammpstrj": "lammps-dump-text", "mdanalysis_image_vf.lammpstrj": "lammps-dump-text",
	} {
		t.Run(name, func(t *testing.T) {
			shell(t, t.TempDir(), compareWithASE, testkit.PublicFile(t, "formats/"+name), format, python, helper("check_ase.py"))
		})
	}
}

// smallSizes makes the commands that train take a moment each.
const smallSizes = `small="--set mclnn.epochs=30 --set baseline.epochs=10 --set original_lnn.epochs=3 --set neural_ode.epochs=3 --set baseline.samples=100 --set data.points=4 --set data.validation_trajectories=10 --set evaluation.starts=2"
mclnn() {
	[[ $* != *"--seeds 10"* ]] || set -- "$@" --seeds 1
	case "$1 ${2-}" in
	fit* | sweep\ runs/*) command mclnn "$@" --set mclnn.epochs=30 ;;
	sweep* | run* | reproduce*) command mclnn "$@" $small ;;
	*) command mclnn "$@" ;;
	esac
}
go() { [ "$1 $2" = "run ./cmd/mclnn" ] && mclnn "${@:3}"; }
`

// The manual's sh blocks are mclnn's commands. Its bash blocks need a cluster or a
// checkout, and have tests of their own.
func TestInteropTheManualsCommandsWork(t *testing.T) {
	t.Parallel()
	for _, page := range append(testkit.Must(filepath.Glob(filepath.Join(testkit.Root(), "docs", "*.md"))), filepath.Join(testkit.Root(), "README.md")) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			for _, block := range strings.Split(testkit.ReadFile(t, page), "```sh\n")[1:] {
				commands, _, _ := strings.Cut(block, "```")
				shell(t, dir, smallSizes+commands)
			}
		})
	}
}

func TestInteropReportsInABrowser(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	shell(t, dir, smallSizes+`mclnn reproduce --out paper
mclnn simulate "$1" --from linear_spring --out moved.csv
sed -e '1s/$/,type/' -e '2,$s/$/,<\/script><script>alert(1)<\/script>/' -e '2~3s/$/2/' moved.csv > typed.csv
mclnn fit typed.csv --out fit --set 'name=<img src=x onerror=alert(1)>'`, springModel)
	node(t, dir, "check_report.js", strings.TrimSpace(shell(t, dir, "command -v chromium")), "paper/report.html", "paper/width/report.html", "fit/report.html")
}

func TestInteropBenchmarkAgreesWithPyTorch(t *testing.T) {
	t.Parallel()
	for _, table := range []string{"epoch", "scaling", "terms", "simulate", "fit"} {
		if output := shell(t, testkit.Root(), `go run ./experiments/benchmark -quick "$1"`, table); strings.Count(output, "\n|") < 2 {
			t.Errorf("%s: no table:\n%s", table, output)
		}
	}
}

// Git is told that the module's URL is a local repository. Go then installs it as
// it would from the real one, with the dependencies from the local module cache.
func TestInteropInstallingFromGitAnArchiveAndAsALibrary(t *testing.T) {
	t.Parallel()
	output := shell(t, t.TempDir(), `module=github.com/mclnn-go/mclnn work=$PWD
git init -q source
(cd "$1" && git ls-files -z --cached --others --exclude-standard | tar -c --null -T -) | tar -x -C source
git -C source add -A
git -C source -c user.name=test -c user.email=test@example.invalid commit -qm snapshot
git -C source tag v0.0.1
small="--set mclnn.epochs=10 --set baseline.epochs=5 --set data.trajectories=4"

source/.ci/release v0.0.1 "$(go env GOOS)/$(go env GOARCH)"
tar -xzf source/dist/*.tar.gz
mclnn-v0.0.1-*/mclnn --version
mclnn-v0.0.1-*/mclnn reproduce $small | tail -n 1

(cd source && go mod download)
export GOPROXY="file://$(go env GOMODCACHE)/cache/download" GOMODCACHE=$work/modules GOFLAGS="-modcacherw -trimpath" GOBIN=$work/bin
export GOPRIVATE=$module GOSUMDB=off GIT_ALLOW_PROTOCOL=file
export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="url.file://$work/source.insteadOf" GIT_CONFIG_VALUE_0=https://$module
go install $module/cmd/mclnn@v0.0.1
bin/mclnn --version
bin/mclnn reproduce $small | tail -n 1

cp -r "$1/cmd/mclnn/testdata/consumer" consumer && cd consumer
go mod init consumer && go get $module@v0.0.1 && go run -mod=mod .`, testkit.Root())
	const want = "mclnn version v0.0.1\nReport: runs/reproduce/report.html\nmclnn version v0.0.1\nReport: runs/reproduce.2/report.html\n1.100\n0.900\n"
	if !strings.HasSuffix(output, want) {
		t.Errorf("output:\n%s\nwant:\n%s", output, want)
	}
}
