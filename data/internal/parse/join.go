package parse

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/fault"
	"github.com/mclnn-go/mclnn/internal/text"
)

// Files reads trajectory files, and all the files in any folders among them. Files
// that hold a frame each are joined into one table, and so are files that hold a
// particle each. Any other file is a table of its own.
func Files(paths []string, options Options) ([]*Table, error) {
	paths, err := expandFolders(paths)
	if err != nil {
		return nil, err
	}
	var each []*Table
	for _, path := range paths {
		t, err := readFile(path, options)
		if err != nil {
			return nil, err
		}
		each = append(each, t)
	}
	if each, err = joinCP2K(each); err != nil {
		return nil, err
	}
	var tables, frames, particles []*Table
	for _, t := range each {
		switch s := t.Series[0]; {
		case len(t.Series) == 1 && len(s.Particles) == 1:
			particles = append(particles, t)
		case len(t.Series) == 1 && len(s.Frames) == 1:
			frames = append(frames, t)
		default:
			tables = append(tables, t)
		}
	}
	for _, parts := range groupParticleFiles(sortByPath(particles)) {
		joined, err := joinParticles(parts)
		if err != nil {
			return nil, err
		}
		tables = append(tables, joined)
	}
	if frames != nil {
		joined, err := joinFrames(sortByPath(frames))
		if err != nil {
			return nil, err
		}
		tables = append(tables, joined)
	}
	for _, t := range tables {
		if t.unusableAlone != nil {
			return nil, t.unusableAlone
		}
	}
	return tables, nil
}

func expandFolders(paths []string) (files []string, err error) {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			files = append(files, path)
			continue
		}
		if err := refuseDeePMD(path); err != nil {
			return nil, err
		}
		entries, err := os.ReadDir(path)
		if err != nil {
			return nil, fault.Input("%w", err)
		}
		first := len(files)
		for _, entry := range entries {
			if !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") && !atomicfile.IsClutter(entry.Name()) {
				files = append(files, filepath.Join(path, entry.Name()))
			}
		}
		if len(files) == first {
			return nil, Errorf(path, 0, "this folder holds no files: name the trajectory files")
		}
		slices.SortFunc(files[first:], naturalOrder())
	}
	if len(files) == 0 {
		return nil, fault.Input("no trajectory file is named")
	}
	return files, nil
}

func sortByPath(tables []*Table) []*Table {
	compare := naturalOrder()
	slices.SortFunc(tables, func(a, b *Table) int { return compare(a.Path, b.Path) })
	return tables
}

// newJoined returns an empty table with what the parts say about themselves.
func newJoined(parts []*Table) (*Table, error) {
	first, last := parts[0], parts[len(parts)-1]
	t := source{path: fmt.Sprintf("%s … %s", first.Path, filepath.Base(last.Path))}.newTable(first.Format)
	t.Simulated, t.Thin, t.Unnamed, t.DefaultElement = first.Simulated, first.Thin, first.Unnamed, first.DefaultElement
	t.Axes = first.Axes
	for _, part := range parts {
		t.Axes = max(t.Axes, part.Axes)
		if part.setting != first.setting {
			return nil, part.errorf(0, "it is for %s, but %s is for %s: ask for all alike",
				cmp.Or(part.setting, "unknown axes"), first.Path, cmp.Or(first.setting, "unknown axes"))
		}
		t.Units = cmp.Or(t.Units, part.Units)
		if part.Units != "" && part.Units != t.Units {
			return nil, part.errorf(0, "its units are %s, but those of other parts of its recording are %s: convert them to one",
				part.Units, t.Units)
		}
		t.rows += part.rows
		t.Checksum, t.ForcesDoubt = checksumOfBoth(t, part), cmp.Or(t.ForcesDoubt, part.ForcesDoubt)
		for _, note := range part.Notes {
			t.note("%s", note)
		}
		for _, warning := range part.Warnings {
			t.warn("%s: %s", filepath.Base(part.Path), warning)
		}
	}
	if t.rows > MaxRows {
		return nil, t.errorf(0, "the files are over the limit of %d positions: keep fewer frames", MaxRows)
	}
	return t, nil
}

func checksumOfBoth(a, b *Table) string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(a.Checksum+b.Checksum)))
}

// joinFrames puts the frames in the order of their files. Where their particles
// contradict each other, another series begins.
func joinFrames(parts []*Table) (*Table, error) {
	if len(parts) == 1 {
		return parts[0], nil
	}
	t, err := newJoined(parts)
	if err != nil {
		return nil, err
	}
	t.note("%d files hold a frame each, and were joined in the natural order of their names", len(parts))
	frames := make([]*Frame, len(parts))
	for i, part := range parts {
		frames[i] = part.Series[0].Frames[0]
	}
	t.dropFalseTimes(frames)
	numbers := numbersInNames(parts)
	s := t.seriesNamed("0")
	for i, f := range frames {
		particles := parts[i].Series[0].Particles
		if slices.ContainsFunc(particles, s.contradicts) {
			s = t.seriesNamed(strconv.Itoa(len(t.Series)))
			t.note("the particles differ between the files, so they were read as separate trajectories")
		}
		for k, particle := range f.Present {
			f.Present[k] = s.index(particles[particle])
		}
		if f.IsBlank() && numbers != nil {
			f.Count = numbers[i]
			t.note("the numbers in the files' names count the frames")
		}
		s.Frames = append(s.Frames, f)
	}
	return t, t.finish()
}

func (s *Series) contradicts(p Particle) bool {
	index, known := s.particleIndex[p.Name]
	return known && s.Particles[index].differsFrom(p)
}

var lastNumber = regexp.MustCompile(`(?:(\d{1,15})\.)?(\d{1,15})\D*$`)

// numbersInNames returns the last number in each file's name, unless one has none or
// all have the same. It is a decimal as in t_0.25.xyz, but not as in run2.25.xyz.
func numbersInNames(parts []*Table) (numbers []float64) {
	var matches [][]string
	decimal, padded, ragged := false, false, false
	for _, part := range parts {
		match := lastNumber.FindStringSubmatch(filepath.Base(part.Path))
		if match == nil {
			return nil
		}
		matches = append(matches, match)
		decimal = decimal || match[1] == "0" || match[1] != matches[0][1]
		padded = padded || (len(match[2]) > 1 && strings.HasSuffix(match[2], "0"))
		ragged = ragged || len(match[2]) != len(matches[0][2])
	}
	// Decimals end in a zero only where all have the same length: run0.10 follows run0.9.
	decimal = decimal && (!padded || !ragged)
	for _, match := range matches {
		digits := match[2]
		if decimal && match[1] != "" {
			digits = match[1] + "." + digits
		}
		x, _ := number(digits) // the pattern admits only numbers
		numbers = append(numbers, x)
	}
	if slices.Min(numbers) == slices.Max(numbers) {
		return nil
	}
	return numbers
}

// groupParticleFiles takes each folder as a run of its own if the same particle, or
// the same file name, is in several folders that each hold more than one file.
func groupParticleFiles(parts []*Table) (runs [][]*Table) {
	if parts == nil {
		return nil
	}
	runOf := map[string]int{}       // by folder
	folderOf := map[string]string{} // the first that holds a particle's name
	recurs := false
	for _, part := range parts {
		folder := filepath.Dir(part.Path)
		if _, known := runOf[folder]; !known {
			runOf[folder] = len(runs)
			runs = append(runs, nil)
		}
		runs[runOf[folder]] = append(runs[runOf[folder]], part)
		name := cmp.Or(part.Series[0].Particles[0].Name, filepath.Base(part.Path))
		folderOf[name] = cmp.Or(folderOf[name], folder)
		recurs = recurs || folderOf[name] != folder
	}
	if !recurs || slices.ContainsFunc(runs, func(run []*Table) bool { return len(run) == 1 }) {
		return [][]*Table{parts}
	}
	return runs
}

// particleNamesOf names the one particle of each file. It takes the first of these that tells them
// apart: the names in the files, the names of the files, and the names of their folders.
func particleNamesOf(parts []*Table) ([]string, error) {
	stem := func(t *Table) string {
		name := strings.TrimSuffix(filepath.Base(t.Path), ".gz")
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	for _, nameOf := range []func(*Table) string{
		func(t *Table) string { return t.Series[0].Particles[0].Name },
		stem,
		func(t *Table) string { return filepath.Base(filepath.Dir(t.Path)) },
	} {
		var names []string
		owners := map[string]*Table{}
		var clash error
		for _, part := range parts {
			name := nameOf(part)
			if owner := owners[name]; owner != nil {
				clash = part.errorf(0, "its particle %q is also in %s: "+
					"give each file once, and put separate runs in separate folders", name, owner.Path)
			}
			names = append(names, name)
			owners[name] = part
		}
		switch {
		case clash == nil && owners[""] == nil:
			return names, nil
		case clash != nil && len(owners) > 1 && owners[""] == nil:
			return nil, clash
		}
	}
	return nil, parts[0].errorf(0, "the files' particles cannot be told apart: "+
		"give each file once, with a name of its own")
}

// joinParticles puts the particles together by their stamps.
func joinParticles(parts []*Table) (*Table, error) {
	if len(parts) == 1 {
		if s := parts[0].Series[0]; s.Particles[0].Name == "" {
			s.Particles[0].Name = "0"
		}
		return parts[0], nil
	}
	t, err := newJoined(parts)
	if err != nil {
		return nil, err
	}
	names, err := particleNamesOf(parts)
	if err != nil {
		return nil, err
	}
	t.note("%d files hold a particle each, and were joined: %s", len(parts), text.Some(names))
	s := t.seriesNamed("")
	for i, part := range parts {
		particle := part.Series[0].Particles[0]
		particle.Name = names[i]
		index := s.index(particle)
		for k, f := range part.Series[0].Frames {
			r := unorderedRow{Stamp: f.Stamp, particle: index, sighting: sighting{q: [3]float64(f.Q)}, facts: &frameFacts{box: f.Box}}
			if f.F != nil {
				r.force = (*[3]float64)(f.F)
			}
			if r.IsBlank() {
				r.Count = float64(k)
			}
			r.v.given = copy(r.v.value[:], f.V) > 0
			r.p.given = copy(r.p.value[:], f.P) > 0
			s.unordered = append(s.unordered, r)
		}
	}
	if err := t.finish(); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(s.Frames, func(f *Frame) bool { return len(f.Present) > 1 }) {
		return nil, t.errorf(0, "the files hold a particle each, but no two share a time: give them the same times, "+
			"or a column named frame")
	}
	return t, nil
}
