package parse

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/mclnn-go/mclnn/internal/text"
)

// A header is the line that names a table's columns.
type header struct {
	line      int
	delimiter rune // a space stands for any run of blanks
	fields    []string
	names     columns
	tracks    []*track
	comment   bool
	// hasParticleP says that columns like P_x are read as positions, and not as momenta.
	hasParticleP bool
}

// readHeader looks for a delimiter with which the line names positions. Three kinds of line could
// be prose, and so must also name the time: a comment (as NumPy writes a header), words between
// spaces, and a line with a single axis.
func readHeader(line string) (h header, ok bool) {
	names := strings.TrimLeft(line, "#%")
	h.comment = names != line
	names = width.Fold.String(names)
	for _, h.delimiter = range ",;\t| " {
		if h.delimiter == ' ' {
			names = blankBeforeUnit.ReplaceAllString(names, "$1")
		}
		h.fields, h.names = withoutSharedPrefix(split(names, h.delimiter)), columns{}
		for _, spell := range []func(string) string{columnName, fullName} { // "time" wins over "time_ms"
			for i, field := range slices.Backward(h.fields) {
				h.names[spell(field)] = i
			}
		}
		if slices.Contains(h.fields, "t") { // beside it, T is a temperature
			h.names["t"] = slices.Index(h.fields, "t")
		}
		h.findPositions()
		stamped := h.names.find(timeNames...) >= 0 || h.names.find(counterNames...) >= 0
		switch {
		case len(h.tracks) == 0 || slices.ContainsFunc(h.fields, isDecimal):
		case h.delimiter == ' ':
			if stamped && h.mostlyKnown() {
				return h, true
			}
		case stamped, !h.comment && slices.ContainsFunc(h.tracks, isPlanar):
			return h, true
		}
	}
	return h, false
}

// withoutSharedPrefix takes the name of a data set off its columns, as in Logger Pro's "VideoAnalysis: X".
func withoutSharedPrefix(fields []string) []string {
	var names, prefixes []string
	for _, field := range fields {
		prefix, name, prefixed := strings.Cut(field, ":")
		if prefixed {
			prefixes = append(prefixes, prefix)
		} else if _, isAxis := parseAxisColumn(field); isAxis {
			return fields
		} else {
			name = field
		}
		names = append(names, strings.TrimSpace(name))
	}
	if len(prefixes) < 2 || len(slices.Compact(prefixes)) > 1 {
		return fields
	}
	return names
}

// namedWidth is the number of fields, up to the last that has a name.
func (h header) namedWidth() int {
	n := len(h.fields)
	for n > 0 && h.fields[n-1] == "" {
		n--
	}
	return n
}

// findPositions sets the tracks. Spellings that could mean something else count only
// where the plain ones leave room for them.
func (h *header) findPositions() {
	h.tracks = findTracks(h.fields)
	if len(h.tracks) == 0 {
		h.tracks = findLetteredTracks(h.fields)
	}
	wide := h.names.find(particleNames...) < 0

	// Beside bx and by, the cx and cy of a wide table belong to a particle c.
	cIsParticle := wide && slices.ContainsFunc(h.fields, letterBeforeX.MatchString)
	hasXOrY := func(t *track) bool { return t.positionAxes()[0] || t.positionAxes()[1] }
	if !cIsParticle && !slices.ContainsFunc(h.tracks, hasXOrY) {
		tracks := findTracks(respell(h.fields, centroidAxis, "$1"))
		if slices.ContainsFunc(tracks, isPlanar) {
			h.tracks = tracks
		}
	}

	// P_x is a position if all other positions are spelled like it, as in Q_x or Sun_x.
	spelledOtherwise := func(t *track) bool {
		return t.owner == "" || !strings.HasPrefix(h.fields[t.firstColumn()], t.owner)
	}
	h.hasParticleP = wide && slices.ContainsFunc(h.fields, axisOfP.MatchString) &&
		!slices.ContainsFunc(h.tracks, spelledOtherwise)
	if h.hasParticleP {
		h.tracks = findTracks(respell(h.fields, axisOfP, "${1}_P"))
	}
}

// yieldsTo reports whether a line below the header is the true one. Further rows of
// labels, as TrackMate writes them, are as wide as the header.
func (h header) yieldsTo(line string) bool {
	next, ok := readHeader(strings.TrimLeft(line, " "))
	switch {
	case !ok:
		return false
	case next.comment:
		return h.comment && len(next.fields) >= len(h.fields)
	}
	return h.comment || next.namedWidth() != h.namedWidth()
}

func isPlanar(t *track) bool { return t.positionAxes()[0] && t.positionAxes()[1] }

// isDecimal reports whether a field is a number with a decimal point, which no column is called.
func isDecimal(field string) bool {
	_, isNumber := number(field)
	return isNumber && strings.Contains(field, ".")
}

// mostlyKnown tells names between spaces from a sentence that mentions x and time.
func (h header) mostlyKnown() bool {
	if h.names.find(particleNames...) >= 0 && isPlanar(h.tracks[0]) && h.names.find("and", "of", "the", "in") < 0 {
		return true
	}
	known := 0
	for _, field := range h.fields {
		_, isAxis := parseAxisColumn(field)
		if isAxis || slices.Contains(slices.Concat(timeNames, counterNames, particleNames), columnName(field)) {
			known++
		}
	}
	return 4*known >= 3*len(h.fields)
}

// A layout says what the columns of a table mean. Absent ones are -1.
type layout struct {
	header
	// A long table has a particle column and one track. A wide one has a track for each particle.
	particle int
	// otherParticle could name the particles, if particle turns out to number the spots.
	otherParticle                  int
	counter, kind, element, series int
	// instance tells the animals of a wide table apart, whose tracks are their body parts.
	instance int
	// force and energy are read only in a long table.
	force                       [3]int
	energy, lattice, unitColumn int
	// unitsBelow has, by column, the units in a row below the header.
	unitsBelow map[int]string
}

// newLayout reads a header, given the lines above it. spotIDs says that the usual
// column of particles numbers the spots.
func (t *Table) newLayout(h header, above []string, spotIDs bool) (*layout, error) {
	l := &layout{
		header:        h,
		particle:      h.names.find(particleNames...),
		otherParticle: h.names.find(trackNames...),
		counter:       h.names.find(counterNames...),
		kind:          h.names.find("type"),
		element:       h.names.find(elementNames...),
		series:        h.names.find(seriesNames...),
		instance:      -1, force: noAxes, energy: -1,
		lattice:    h.names.find("lattice"),
		unitColumn: h.names.find("units", "unit"),
		unitsBelow: map[int]string{},
	}
	if h.names.find("instance_score", "frame_idx") >= 0 && l.particle == h.names.find("track") && len(h.tracks) > 1 {
		t.Format, l.instance, l.particle = "SLEAP CSV", l.particle, -1
	}
	imaris := h.names.find("category") >= 0 && h.names.find("collection") >= 0
	numbersSpots := spotIDs || (imaris && l.particle == h.names.find("id"))
	if l.otherParticle >= 0 && (numbersSpots || (l.particle < 0 && len(h.tracks) == 1)) {
		l.particle, l.otherParticle = l.otherParticle, -1
		if l.series == l.particle {
			l.series = h.names.find(seriesNames[1:]...)
		}
		t.note("the column %s says which particle a row is", text.Clip(h.fields[l.particle]))
	}
	if h.hasParticleP {
		t.note("columns like P_x are taken as the position of a particle named P: if they are momenta, write px")
	}
	var err error
	if l.particle >= 0 {
		err = t.chooseTrack(l)
	} else {
		t.nameTracks(l, above)
	}
	if err != nil {
		return nil, err
	}
	l.assignTimesAndMasses()
	l.assignLikelihoods()
	if l.particle >= 0 {
		l.force = along(h.names.axes("f*", "force_*", "f_*"), l.tracks[0].axes[position])
	}
	if l.force != noAxes {
		l.energy = h.names.find("energy")
	}
	t.recogniseTracker(l, imaris)
	if err := t.checkAxes(l); err != nil {
		return nil, err
	}
	t.keepOtherColumns(l)
	return l, nil
}

// chooseTrack finds the position among the columns of a long table.
func (t *Table) chooseTrack(l *layout) error {
	plain := slices.IndexFunc(l.tracks, func(t *track) bool { return t.owner == "" })
	// A plain z beside centroid_x and centroid_y is not the whole position.
	partial := plain >= 0 && !l.tracks[plain].positionAxes()[0] && slices.ContainsFunc(l.tracks, isPlanar)
	if (plain < 0 || partial) && len(l.tracks) > 1 {
		first, second := l.fields[l.tracks[0].firstColumn()], l.fields[l.tracks[1].firstColumn()]
		return t.errorf(l.line, "the columns %s and %s could both be the position of a row's particle: "+
			"name the right ones x, y and z", text.Clip(first), text.Clip(second))
	}
	l.tracks = l.tracks[max(plain, 0):][:1]
	return nil
}

// nameTracks names the particles of a wide table: by their columns, or where those
// repeat, by the rows above the header.
func (t *Table) nameTracks(l *layout, above []string) {
	l.tracks = dropDerived(l.tracks)
	if len(l.tracks) == 1 {
		return
	}
	var names []string
	for i, track := range l.tracks {
		from := 0
		if i > 0 {
			from = slices.Max(l.tracks[i-1].axes[position][:]) + 1
		}
		to := slices.Max(track.axes[position][:])
		track.owner = cmp.Or(track.owner, labelAbove(above, l.delimiter, from, to))
		if track.owner == "" || slices.Contains(names, track.owner) {
			track.owner += unusedNumber(l.tracks, i)
		}
		names = append(names, track.owner)
	}
	l.kind, l.element = -1, -1
	t.note("the table has columns for each of %d particles: %s", len(names), text.Some(names))
}

// unusedNumber returns a number, from the track's own place on, that names no track.
func unusedNumber(tracks []*track, place int) string {
	for n := place; ; n++ {
		name := strconv.Itoa(n)
		if !slices.ContainsFunc(tracks, func(t *track) bool { return t.owner == tracks[place].owner+name }) {
			return name
		}
	}
}

// labelAbove joins the cells that stand over the columns from..to, as Tracker and
// DeepLabCut write them.
func labelAbove(above []string, delimiter rune, from, to int) string {
	var labels []string
	for _, line := range slices.Backward(above) {
		cells := split(line, delimiter)
		if len(cells) < 2 || strings.EqualFold(cells[0], "scorer") || cells[0] == "sep=" {
			break
		}
		for column := min(to, len(cells)-1); column >= from; column-- {
			if cells[column] != "" {
				labels = slices.Insert(labels, 0, cells[column])
				break
			}
		}
		if !strings.EqualFold(cells[0], "bodyparts") { // only that row has another over it
			break
		}
	}
	return strings.Join(labels, "_")
}

func (l *layout) assignTimesAndMasses() {
	time := l.names.find(timeNames...)
	var times []int // the columns of that name
	for column := time; time >= 0 && column < len(l.fields); column++ {
		if fullName(l.fields[column]) == fullName(l.fields[time]) {
			times = append(times, column)
		}
	}
	for i, t := range l.tracks {
		t.time, t.mass, t.charge = time, l.names.find("mass"), l.names.find("charge")
		if t.mass < 0 {
			t.m = l.names.find("m")
		}
		if l.particle >= 0 || len(l.tracks) == 1 {
			continue
		}
		owner := columnName(t.owner)
		t.mass = l.names.find("mass_"+owner, "mass"+owner, owner+"_mass", "m_"+owner, "m"+owner)
		t.charge = l.names.find("charge_"+owner, "charge"+owner, owner+"_charge")
		// Each particle may have a time column of its own, or share the last before its positions.
		before, _ := slices.BinarySearch(times, t.firstColumn())
		if len(times) == len(l.tracks) {
			t.time = times[i]
		} else if before > 0 {
			t.time = times[before-1]
		}
		if own := l.names.find("t"+owner, "t_"+owner, "time"+owner, "time_"+owner); own >= 0 && time < 0 {
			t.time = own
		}
	}
}

// assignLikelihoods finds the column that follows a position and says how surely it was seen, as DeepLabCut writes it.
func (l *layout) assignLikelihoods() {
	for _, t := range l.tracks {
		next := slices.Max(t.axes[position][:]) + 1
		if next < len(l.fields) && slices.Contains(strings.Split(columnName(l.fields[next]), "_"), "likelihood") {
			t.likelihood = next
		}
	}
}

// recogniseTracker knows the programs whose columns do not mean what they say.
func (t *Table) recogniseTracker(l *layout, imaris bool) {
	first := l.tracks[0]
	spots := l.names.find("id", "spot_id")
	t.tracked = spots >= 0 && l.particle >= 0 && spots != l.particle
	switch {
	case imaris:
		t.Format = "Imaris CSV"
		if l.counter < 0 && first.time >= 0 && !bracketedUnit.MatchString(l.fields[first.time]) {
			l.counter, first.time = first.time, -1
			t.note("Imaris's Time counts frames")
		}
	case l.names.find("position_x") >= 0 && l.names.find("track_id") >= 0:
		t.Format, t.tracked = "TrackMate CSV", true
	case l.names.find("coords") >= 0 && l.names.find("likelihood") >= 0:
		t.Format = "DeepLabCut CSV"
	case l.names.find("frame") >= 0 && l.names.find("ecc", "raw_mass", "signal", "ep") >= 0:
		t.readAsTrackpy(l)
	}
}

// readAsTrackpy names the format, and drops the column mass, which trackpy fills with brightness.
func (t *Table) readAsTrackpy(l *layout) {
	t.Format = "trackpy CSV"
	if l.tracks[0].mass >= 0 {
		t.note("trackpy's mass is brightness, so it is not used")
	}
	l.tracks[0].mass = -1
}

// checkAxes checks that all tracks have the same axes. It drops the velocities and
// momenta along axes that have no position.
func (t *Table) checkAxes(l *layout) error {
	first := l.tracks[0]
	t.Axes = countAxes(first.axes[position])
	for _, track := range l.tracks {
		if track.positionAxes() != first.positionAxes() {
			return t.errorf(l.line, "the particles %s and %s have different axes: give each the same position columns",
				text.Clip(first.owner), text.Clip(track.owner))
		}
		for axis, column := range track.axes[position] {
			if column < 0 {
				continue
			}
			if track.axes[velocity] != noAxes && track.axes[velocity][axis] < 0 {
				return t.errorf(l.line, "the header has only some of the velocity columns: "+
					"give one for each position column, or none")
			}
		}
		for _, q := range []quantity{velocity, momentum} {
			track.axes[q] = along(track.axes[q], track.axes[position])
		}
	}
	return nil
}

// used lists the columns that are read, with some -1 among them.
func (l *layout) used() []int {
	used := append([]int{l.particle, l.instance, l.counter, l.kind, l.element, l.series, l.energy, l.lattice, l.unitColumn}, l.force[:]...)
	for _, t := range l.tracks {
		used = append(used, t.time, t.mass, t.m, t.charge, t.likelihood)
		for _, axes := range t.axes {
			used = append(used, axes[:]...)
		}
	}
	return used
}

func (t *Table) keepOtherColumns(l *layout) {
	used := make([]bool, len(l.fields))
	for _, column := range l.used() {
		if column >= 0 {
			used[column] = true
		}
	}
	var others []namedColumn
	for column, field := range l.fields {
		if name := fullName(field); !used[column] && name != "" {
			if len(l.tracks) > 1 { // it could be that of any particle
				column = -1
			}
			others = append(others, namedColumn{name, column})
		}
	}
	t.keepOthers(others)
}
