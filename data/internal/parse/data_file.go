package parse

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"

	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// A DataFile is the topology in a file for LAMMPS's read_data. Its maps list the atoms of each site, by its type.
type DataFile struct {
	Bonds, Angles map[string][][]string
	Notes         []string
}

// ReadDataFile reads the bonds and angles, and checks their numbers against the file's header.
func ReadDataFile(path string) (*DataFile, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fault.Input("%w: check the path", err)
	}
	defer file.Close()
	d := &DataFile{Bonds: map[string][][]string{}, Angles: map[string][][]string{}}
	promised, found := map[string]int{}, map[string]int{}
	section := ""
	lines := text.NewLines(io.LimitReader(file, maxTextBytes))
	lines.Next() // the first line is a title
	for lines.Next() {
		content, _, _ := strings.Cut(lines.Text, "#")
		switch fields := strings.Fields(content); {
		case len(fields) == 0:
		case unicode.IsLetter(rune(fields[0][0])):
			section = strings.ToLower(strings.Join(fields, " "))
		case section == "" && len(fields) == 2:
			promised[fields[1]], _ = strconv.Atoi(fields[0]) // 0 if it is no number, which the check below catches
		case section == "bonds" || section == "angles":
			found[section]++
			if !d.add(section, fields) {
				return nil, Errorf(path, lines.Number,
					"a row of %s needs an id, a type and the whole-number ids of its atoms: mend it", section)
			}
		}
	}
	if err := lines.Err(); err != nil {
		return nil, Errorf(path, lines.Number, "%v: give a LAMMPS data file as plain text, or the word auto", err)
	}
	if len(d.Bonds) == 0 {
		return nil, Errorf(path, 0, "it has no section Bonds: give a LAMMPS data file as plain text, or the word auto")
	}
	for _, name := range []string{"bonds", "angles"} {
		if found[name] != promised[name] {
			return nil, Errorf(path, 0, "its header promises %d %s, but it lists %d: copy it again",
				promised[name], name, found[name])
		}
	}
	if twists := promised["dihedrals"] + promised["impropers"]; twists > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("%s has %d dihedrals and impropers, for which the model has no term", path, twists))
	}
	return d, nil
}

// add files a row of the section, and reports whether the row is well formed.
func (d *DataFile) add(section string, fields []string) bool {
	sites, atoms := d.Bonds, 2
	if section == "angles" {
		sites, atoms = d.Angles, 3
	}
	if len(fields) != 2+atoms {
		return false
	}
	var site []string
	for _, field := range fields[2:] {
		id, err := strconv.Atoi(field)
		if err != nil {
			return false
		}
		site = append(site, strconv.Itoa(id))
	}
	sites[fields[1]] = append(sites[fields[1]], site)
	return true
}
