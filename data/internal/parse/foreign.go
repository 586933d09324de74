package parse

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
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
	needsDt     = "Then give the time between frames with --dt"
	inAngstroms = "It is in ångströms and picoseconds, and has no masses"
)

// withMDAnalysis saves the frames that a Python expression lists, with any further arrays.
func withMDAnalysis(frames, arrays string) string {
	const box = `box=[numpy.zeros((3, 3)) if t.dimensions is None else t.triclinic_dimensions for t in f]`
	save := `numpy.savez(sys.argv[2], positions=[t.positions for t in f], ` + box + arrays + `)`
	return `python3 -c 'import io, sys, numpy, MDAnalysis as m; ` + frames + `; ` + save + `' $1 $2`
}

func framesOf(format string) string {
	return `u = m.Universe(sys.argv[1], format="` + format + `"); f = [t.copy() for t in u.trajectory]`
}

// groFrames splits the file itself, since MDAnalysis reads only its first frame.
const groFrames = `l = open(sys.argv[1]).readlines(); n = int(l[1]) + 3; ` +
	`us = [m.Universe(io.StringIO("".join(l[i:i + n])), format="GRO") for i in range(0, len(l) - n + 1, n)]; ` +
	`u = us[0]; f = [x.trajectory.ts for x in us]`

// timeArray is the argument of numpy.savez that saves the frames' times.
const timeArray = `, time=[t.time for t in f]`

var foreignFormats = []foreignFormat{
	{
		"GROMACS xtc", regexp.MustCompile(`^\x00\x00\x07[\xcb\xe7]`),
		withMDAnalysis(framesOf("XTC"), timeArray), ".npz", inAngstroms,
	},
	{
		"GROMACS trr", regexp.MustCompile(`^\x00\x00\x07\xc9`),
		withMDAnalysis(framesOf("TRR"), timeArray), ".npz", inAngstroms,
	},
	{
		"DCD", regexp.MustCompile(`^[\x00T]{4,8}CORD`),
		withMDAnalysis(framesOf("DCD"), ""), ".npz", needsDt,
	},
	{
		"HOOMD gsd", regexp.MustCompile(`^(\xdfe){4}`),
		withMDAnalysis(framesOf("GSD"), `, types=u.atoms.types.astype(str), masses=u.atoms.masses`), ".npz", needsDt,
	},
	{
		"GROMACS gro", regexp.MustCompile(`^.*\n\s*\d+\s*\n[ \d]{4}\d.{10}[ \d]{4}\d(\s*-?\d+\.\d+){3}`),
		withMDAnalysis(groFrames, `, types=u.atoms.names.astype(str)`), ".npz", "It is in ångströms. " + needsDt,
	},
	{
		"ASE traj", regexp.MustCompile(`^(- of Ulm|AFFormat)ASE-Trajectory`),
		`python3 -m ase convert -i traj -o extxyz $1 $2`, ".xyz", needsDt,
	},
	{
		"VASP XDATCAR", regexp.MustCompile(`^(.*\n){7}(?i:direct configuration=)`),
		`python3 -m ase convert -i vasp-xdatcar -o extxyz $1 $2`, ".xyz", needsDt,
	},
}

var yamlDump = regexp.MustCompile(`^---\s+creator: LAMMPS`)

// refuseForeign returns an error if head, the beginning of a file, is of a foreign format.
func refuseForeign(path string, head []byte) error {
	characters := make([]rune, len(head))
	for i, b := range head {
		characters[i] = rune(b)
	}
	if yamlDump.Match(head) {
		return Errorf(path, 0, "mclnn does not read LAMMPS's dump yaml: write the same columns with dump custom")
	}
	for _, f := range foreignFormats {
		if !f.signature.MatchString(string(characters)) {
			continue
		}
		converted := strings.TrimSuffix(path, filepath.Ext(path)) + "_converted" + f.extension
		command := strings.NewReplacer("$1", argument(path), "$2", argument(converted)).Replace(f.command)
		return Errorf(path, 0, "mclnn does not read %s files. Convert it with\n  %s\n%s", f.name, command, f.remark)
	}
	return nil
}

// argument quotes a path, and keeps it from being taken for an option.
func argument(path string) string {
	if strings.HasPrefix(path, "-") {
		path = fmt.Sprint(".", string(filepath.Separator), path)
	}
	return text.ShellWord(path)
}
