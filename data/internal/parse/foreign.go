package parse

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"al.essio.dev/pkg/shellescape"
)

// A foreignFormat is one that we do not read, but can say how to convert.
type foreignFormat struct {
	name string
	// signature matches the first bytes of a file, each read as a character.
	signature *regexp.Regexp
	// command converts the file $1 to $2, whose extension is the given one.
	command, extension string
	// remark says what the result still needs.
	remark string
}

const (
	needsDt    = "Then give the time between frames with --dt"
	fromDFT    = "Then fit it with --forces --units metal"
	hasNoTypes = "It has no types or masses, and its atoms are in the order of their ids"
)

// withMDAnalysis saves the frames that a Python expression lists, with any further arrays.
func withMDAnalysis(frames, arrays string) string {
	const box = `box=[numpy.zeros((3, 3)) if t.dimensions is None else t.triclinic_dimensions for t in f]`
	const others = `**{a: [getattr(t, a) if getattr(t, "has_" + a) else t.positions * numpy.nan for t in f] ` +
		`for a in ("velocities", "forces") if any(getattr(t, "has_" + a) for t in f)}`
	save := `numpy.savez(sys.argv[2], positions=[t.positions for t in f], ` + box + arrays + `, ` + others + `)`
	return `python3 -c 'import io, sys, numpy, MDAnalysis as m; ` + frames + `; ` + save + `' $1 $2`
}

func framesOf(format string) string {
	return `u = m.Universe(sys.argv[1], format="` + format + `"); f = [t.copy() for t in u.trajectory if t.has_positions]`
}

func withASE(format string) string { return `python3 -m ase convert -i ` + format + ` -o extxyz $1 $2` }

// groFrames splits the file itself, since MDAnalysis reads only its first frame.
const groFrames = `l = open(sys.argv[1]).readlines(); n = int(l[1]) + 3; ` +
	`us = [m.Universe(io.StringIO("".join(l[i:i + n])), format="GRO") for i in range(0, len(l) - n + 1, n)]; ` +
	`u = us[0]; f = [x.trajectory.ts for x in us]`

// These are arguments of numpy.savez: the units that MDAnalysis converts to, and those with the frames' times.
const (
	unitsArray = `, units="length=angstrom time=ps mass=Da energy=kJ/mol"`
	timeArrays = unitsArray + `, time=[t.time for t in f]`
)

const fromMATLAB = `python3 -c 'import sys, numpy, scipy.io; m = scipy.io.loadmat(sys.argv[1], squeeze_me=True); ` +
	`numpy.savez(sys.argv[2], **{k: a for k, a in m.items() if k[0] != "_"})' $1 $2`

var foreignFormats = []foreignFormat{
	{
		"GROMACS xtc", regexp.MustCompile(`^\x00\x00\x07[\xcb\xe7]`),
		withMDAnalysis(framesOf("XTC"), timeArrays), ".npz", hasNoTypes,
	},
	{
		"GROMACS trr", regexp.MustCompile(`^\x00\x00\x07\xc9`),
		withMDAnalysis(framesOf("TRR"), timeArrays), ".npz", hasNoTypes,
	},
	{
		"DCD", regexp.MustCompile(`^[\x00T]{4,8}CORD`),
		withMDAnalysis(framesOf("DCD"), ""), ".npz", hasNoTypes + ". " + needsDt,
	},
	{
		"AMBER NetCDF", regexp.MustCompile(`(?s)^CDF[\x01\x02].*AMBER`),
		withMDAnalysis(framesOf("NCDF"), timeArrays), ".npz", hasNoTypes,
	},
	{
		"HOOMD gsd", regexp.MustCompile(`^(\xdfe){4}`),
		withMDAnalysis(framesOf("GSD"), `, types=u.atoms.types.astype(str), masses=u.atoms.masses`), ".npz", needsDt,
	},
	{
		"GROMACS gro", regexp.MustCompile(`^.*\n\s*\d+\s*\n[ \d]{4}\d.{10}[ \d]{4}\d(\s*-?\d+\.\d+){3}`),
		withMDAnalysis(groFrames, unitsArray+`, types=u.atoms.names.astype(str)`), ".npz", needsDt + ", in ps",
	},
	{"ASE traj", regexp.MustCompile(`^(- of Ulm|AFFormat)ASE-Trajectory`), withASE("traj"), ".xyz", needsDt},
	{"ASE database", regexp.MustCompile(`^SQLite format 3`), withASE("db"), ".xyz", fromDFT},
	{"VASP XDATCAR", regexp.MustCompile(`^(.*\n){7}(?i:direct configuration=)`), withASE("vasp-xdatcar"), ".xyz", needsDt},
	{"VASP OUTCAR", regexp.MustCompile(`(?m)^ *(vasp\.\d+\.\d|POTCAR: +\w)`), withASE("vasp-out"), ".xyz", fromDFT},
	{"VASP vasprun.xml", regexp.MustCompile(`^\s*(<\?xml[^>]*>\s*)?<modeling>`), withASE("vasp-xml"), ".xyz", fromDFT},
	{
		"MATLAB", regexp.MustCompile(`^MATLAB 5\.0`), fromMATLAB, ".npz",
		"It needs a variable named positions, of the size frames × particles × axes",
	},
	{"bzip2", regexp.MustCompile(`^BZh\d1AY&SY`), `bzip2 -dc $1 > $2`, "", "Of compressed files, only gzip is read"},
	{"xz", regexp.MustCompile(`^\xfd7zXZ`), `xz -dc $1 > $2`, "", "Of compressed files, only gzip is read"},
}

// deePMD is a folder, so it has no signature.
var deePMD = foreignFormat{
	name: "DeePMD", extension: ".npz", remark: "Then fit it with --forces",
	command: `python3 -c 'import sys, numpy as n, pathlib; d = pathlib.Path(sys.argv[1]); ` +
		`t = n.loadtxt(d / "type.raw", int, ndmin=1); m = d / "type_map.raw"; ` +
		`g = lambda k: [n.load(p) for p in sorted(d.glob(f"set.*/{k}.npy"))] or [n.loadtxt(p, ndmin=2) for p in d.glob(k + ".raw")]; ` +
		`s = {"coord": (-1, len(t), 3), "force": (-1, len(t), 3), "energy": -1, "box": (-1, 3, 3)}; ` +
		`n.savez(sys.argv[2], **{k: n.concatenate(g(k)).reshape(s[k]) for k in s if g(k)}, units="metal", ` +
		`pbc=not (d / "nopbc").exists(), **({"symbols": n.array(m.read_text().split())[t]} if m.exists() else {"types": t}))' $1 $2`,
}

// unconvertible are for the formats that their own program must write anew.
var unconvertible = []struct {
	signature *regexp.Regexp
	message   string
}{
	{regexp.MustCompile(`^---\s+creator: LAMMPS`), "LAMMPS's dump yaml: write the same columns with dump custom"},
	{regexp.MustCompile(`^MATLAB 7\.3`), "MATLAB files: save the table with writematrix or writetable, as CSV"},
	{regexp.MustCompile(`^\x89HDF`), "HDF5 files: save the positions as npz or CSV"},
	{regexp.MustCompile(`^\xd0\xcf\x11\xe0`), "spreadsheets: save it as CSV"},
}

// refuseForeign returns an error if head, the beginning of a file, is of a foreign format.
func refuseForeign(path string, head []byte) error {
	characters := make([]rune, len(head))
	for i, b := range head {
		characters[i] = rune(b)
	}
	for _, r := range unconvertible {
		if r.signature.MatchString(string(characters)) {
			return Errorf(path, 0, "mclnn does not read %s", r.message)
		}
	}
	for _, f := range foreignFormats {
		// MATLAB's oldest format has no signature.
		isOldMATLAB := f.name == "MATLAB" && strings.EqualFold(filepath.Ext(path), ".mat") && slices.Contains(head, 0)
		if f.signature.MatchString(string(characters)) || isOldMATLAB {
			return f.refuse(path)
		}
	}
	return nil
}

// refuseDeePMD returns an error for a folder of DeePMD's arrays.
func refuseDeePMD(dir string) error {
	if _, err := os.Stat(filepath.Join(dir, "type.raw")); err != nil {
		return nil
	}
	return deePMD.refuse(filepath.Clean(dir))
}

func (f foreignFormat) refuse(path string) error {
	converted := strings.TrimSuffix(path, filepath.Ext(path)) + "_converted" + f.extension
	command := strings.NewReplacer("$1", argument(path), "$2", argument(converted)).Replace(f.command)
	return Errorf(path, 0, "mclnn does not read %s files. Convert it with\n  %s\n%s", f.name, command, f.remark)
}

// argument quotes a path, and keeps it from being taken for an option.
func argument(path string) string {
	if strings.HasPrefix(path, "-") {
		path = fmt.Sprint(".", string(filepath.Separator), path)
	}
	return shellescape.Quote(path)
}
