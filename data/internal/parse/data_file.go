package parse

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// A DataFile is the topology in a file for LAMMPS's read_data. Its maps list the atoms of each site, by the number of its type.
type DataFile struct {
	Bonds, Angles, Dihedrals map[string][][]string
	// Atoms has the ids of the section Atoms, in its order.
	Atoms []string
	// TypeOf has the number of each atom's type, by its id. It is empty if the style of the atoms is not known.
	TypeOf map[string]int
	// These are the header's counts.
	AtomTypes, BondTypes, AngleTypes, DihedralTypes int
	// Masses has the mass of each atom type, by its number and by any label.
	Masses map[string]float64
	Notes  []string
}

// A dataFileReader reads the lines after the title, as LAMMPS does.
type dataFileReader struct {
	DataFile
	section string
	// style is the remark on the section Atoms.
	style string
	// promised has the header's numbers, by what they count, and found the rows of each section.
	promised, found map[string]int
	// labels has the number of each type label, by its section and the label.
	labels map[[2]string]int
}

const giveDataFile = "give a LAMMPS data file, or the word auto"

// ReadDataFile reads the bonds, angles and dihedrals, and checks them against the file's header.
func ReadDataFile(path string) (*DataFile, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fault.Input("%w: check the path", err)
	}
	defer file.Close()
	content, err := unzipped(path, bufio.NewReader(file))
	if err != nil {
		return nil, err
	}
	d := &dataFileReader{promised: map[string]int{}, found: map[string]int{}, labels: map[[2]string]int{}}
	d.Masses, d.TypeOf = map[string]float64{}, map[string]int{}
	d.Bonds, d.Angles, d.Dihedrals = map[string][][]string{}, map[string][][]string{}, map[string][][]string{}
	lines := text.NewLines(io.LimitReader(content, maxTextBytes))
	lines.Next()
	isUntitled := strings.TrimSpace(lines.Text) == ""
	for lines.Next() {
		if err := d.readLine(lines, isUntitled); err != nil {
			return nil, Errorf(path, lines.Number, "%v", err)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, Errorf(path, lines.Number, "%v: %s", err, giveDataFile)
	}
	if len(d.Bonds) == 0 {
		return nil, Errorf(path, 0, "it has no section Bonds: %s", giveDataFile)
	}
	for _, name := range []string{"bonds", "angles", "dihedrals"} {
		if d.found[name] != d.promised[name] {
			return nil, Errorf(path, 0, "its header promises %d %s, but it lists %d: copy it again",
				d.promised[name], name, d.found[name])
		}
	}
	if count := d.promised["impropers"]; count > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("%s has %d impropers, for which the model has no term", path, count))
	}
	d.AtomTypes, d.BondTypes, d.AngleTypes = d.promised["atom types"], d.promised["bond types"], d.promised["angle types"]
	d.DihedralTypes = d.promised["dihedral types"]
	return &d.DataFile, nil
}

func (d *dataFileReader) readLine(lines *text.Lines, isUntitled bool) error {
	content, remark, _ := strings.Cut(lines.Text, "#")
	switch fields := strings.Fields(content); {
	case len(fields) == 0:
	case unicode.IsLetter(rune(fields[0][0])) && len(d.promised) == 0 && isUntitled:
		return fmt.Errorf("the first line is blank, and LAMMPS takes that for the title, so %q stands in the header: "+
			"remove the blank line", text.Clip(content))
	case unicode.IsLetter(rune(fields[0][0])):
		d.section, d.style = strings.ToLower(strings.Join(fields, " ")), strings.TrimSpace(remark)
		if lines.Next() && IsNumber(strings.Fields(lines.Text + " .")[0]) { // LAMMPS skips this line, whatever it holds
			lines.Back()
		}
	case d.section == "":
		d.readHeader(fields)
	case d.section == "atoms":
		d.addAtom(fields)
	case strings.HasSuffix(d.section, " type labels") && len(fields) == 2:
		d.labels[[2]string{strings.Fields(d.section)[0], fields[1]}], _ = strconv.Atoi(fields[0]) // 0 is among no types
	case d.section == "masses" && len(fields) >= 2:
		return d.addMass(fields[0], fields[1])
	case d.section == "bonds":
		return d.add(d.Bonds, "bond", 2, fields)
	case d.section == "angles":
		return d.add(d.Angles, "angle", 3, fields)
	case d.section == "dihedrals":
		return d.add(d.Dihedrals, "dihedral", 4, fields)
	}
	return nil
}

// readHeader reads a line like "8 bonds" or "2 bond types". Any words after those are a remark.
func (d *dataFileReader) readHeader(fields []string) {
	count, err := strconv.Atoi(fields[0])
	if err != nil || len(fields) < 2 {
		return
	}
	name := fields[1]
	if len(fields) > 2 && fields[2] == "types" {
		name += " types"
	}
	d.promised[name] = count
}

// addAtom files a row of atoms. In the styles that have bonds, the type follows the molecule, unless they are combined.
func (d *dataFileReader) addAtom(fields []string) {
	id, column := strings.TrimLeft(fields[0], "0"), 2
	d.Atoms = append(d.Atoms, id)
	if strings.HasPrefix(d.style, "hybrid") {
		column = 1
	}
	if column >= len(fields) || d.style == "template" {
		return
	}
	number, err := strconv.Atoi(fields[column])
	if err != nil {
		number = d.labels[[2]string{"atom", fields[column]}]
	}
	d.TypeOf[id] = number
}

func (d *dataFileReader) addMass(kind, field string) error {
	mass, ok := number(field)
	if !ok || !(mass > 0) || math.IsInf(mass, 1) {
		return fmt.Errorf("the mass %q is no positive number: mend it", text.Clip(field))
	}
	d.Masses[kind] = mass
	for label, number := range d.labels {
		if label[0] == "atom" && (label[1] == kind || strconv.Itoa(number) == kind) {
			d.Masses[label[1]], d.Masses[strconv.Itoa(number)] = mass, mass
		}
	}
	return nil
}

// add files a row of bonds, angles or dihedrals, which have so many atoms.
func (d *dataFileReader) add(sites map[string][][]string, what string, atoms int, fields []string) error {
	d.found[d.section]++
	if len(fields) != 2+atoms || slices.ContainsFunc(fields[2:], func(id string) bool { return !IsNumber(id) }) {
		return fmt.Errorf("a row of %s needs an id, a type and the whole-number ids of its atoms: mend it", d.section)
	}
	kind := fields[1] // a label that the file does not list may be one of the input script's
	number, err := strconv.Atoi(kind)
	if listed, isLabel := d.labels[[2]string{what, kind}]; isLabel {
		number, err = listed, nil
	}
	if err == nil {
		kind = strconv.Itoa(number)
	}
	most, counted := d.promised[what+" types"]
	if counted && ((err == nil && (number < 1 || number > most)) || (sites[kind] == nil && len(sites) == most)) {
		return fmt.Errorf("the %s type %s is not among the header's %d %[1]s types: mend one of them", what, text.Clip(kind), most)
	}
	var site []string
	for _, id := range fields[2:] {
		site = append(site, strings.TrimLeft(id, "0"))
	}
	sites[kind] = append(sites[kind], site)
	return nil
}
