package parse

import (
	"regexp"
	"slices"
	"strings"
)

// What the columns of a table are called, in order of preference and as columnName
// writes them.
var (
	timeNames = []string{
		"time", "t", "position_t", "timestamp", "time_stamp", "elapsed_time", "frame_time", "seconds",
	}
	counterNames = []string{
		"frame", "step", "timestep", "time_step", "frame_number", "frame_no", "frame_num", "frame_id", "frame_idx",
		"frame_index", "frames", "time_index", "timepoint", "time_point", "slice", "slice_n", "imagenumber",
		"coords", // DeepLabCut
	}
	particleNames = []string{
		"particle", "particle_id", "track_id", "trackid", "track", "track_n", "track_no", "track_number", "tid",
		"trajectory_id", "traj_id", "trackobjects_label", "id", "body", "atom", "name",
		"particleid", "particle_number", "object_id", "object", "atom_id", "body_id", "cell_id", "marker", "pid",
	}
	// trackNames name the particle in a table that has none of particleNames, or where such a column numbers the spots.
	trackNames   = []string{"parent", "trajectory", "traj", "label"}
	seriesNames  = []string{"trajectory", "run", "run_id"}
	elementNames = []string{"species", "element", "symbol"}
)

var (
	bracketedUnit   = regexp.MustCompile(`\s*[(\[][^(\[]*[)\]]$`)
	blankBeforeUnit = regexp.MustCompile(`\s+([(\[])`)
	notInNames      = regexp.MustCompile(`[^\pL\pN]+`)
	timeWithUnit    = regexp.MustCompile(
		`^(time|t|timestamp)_(in_)?(s|sec|secs|seconds|[mµμunpf]s|min|h|days?|yr|years?)$`)
)

// columnName writes "Position X (µm)" as "position_x", and "t/ms" as "t".
func columnName(field string) string { return timeWithUnit.ReplaceAllString(fullName(field), "$1") }

// fullName is columnName, but keeps the unit of "t/ms".
func fullName(field string) string {
	name := strings.ToLower(bracketedUnit.ReplaceAllString(strings.TrimSpace(field), ""))
	return strings.Trim(notInNames.ReplaceAllString(name, "_"), "_")
}

// A quantity is what a column for one axis measures.
type quantity int

const (
	position quantity = iota
	velocity
	momentum
	quantities
)

// quantityWords are the words and prefixes that name a quantity.
var quantityWords = map[string]quantity{
	"pos": position, "position": position, "coord": position, "coordinate": position,
	"v": velocity, "vel": velocity, "velocity": velocity, "momentum": momentum, "p": momentum,
}

// otherWords mark a column such as x_err, which has an axis but is no part of a particle's motion.
var otherWords = strings.Fields(`err error errors sigma std stdev sd var variance uncertainty unc precision
	acc accel acceleration force displacement delta drift size width`)

// An axisColumn is a column like "x", "vy_2" or "Sun z".
type axisColumn struct {
	quantity quantity
	axis     int
	// owner is what is left of the column's name: a particle, in a wide table.
	owner string
}

var (
	word          = regexp.MustCompile(`\p{Lu}+\p{Ll}*|\p{Ll}+|\pL+|\pN+`)
	axisWord      = regexp.MustCompile(`^(pos|position|v|vel|velocity|p|q|r|)([xyz])(pos|coord|vel|)$`)
	indexed       = regexp.MustCompile(`[(\[](\d+)[)\]]`)
	axisAndLetter = regexp.MustCompile(`^(v?[xyz])([a-w])$`)
)

// parseAxisColumn splits a column's name into words, and takes out those for its quantity and its one axis.
func parseAxisColumn(field string) (c axisColumn, ok bool) {
	field = bracketedUnit.ReplaceAllString(indexed.ReplaceAllString(strings.TrimSpace(field), "_$1"), "")
	places := word.FindAllStringIndex(field, -1)
	words := make([]string, len(places))
	for i, at := range places {
		words[i] = strings.ToLower(field[at[0]:at[1]])
	}
	axes := 0
	rest := []byte(field)
	remove := func(i int) { copy(rest[places[i][0]:], strings.Repeat("\x00", places[i][1]-places[i][0])) }
	for i, w := range words {
		if slices.Contains(otherWords, w) {
			return c, false
		}
		match := axisWord.FindStringSubmatch(w)
		if q, named := quantityWords[w]; named && (len(w) > 1 || nextToAxis(words, i)) {
			c.quantity = max(c.quantity, q)
			remove(i)
		} else if match != nil {
			c.quantity = max(c.quantity, quantityWords[match[1]], quantityWords[match[3]])
			c.axis = int(match[2][0] - 'x')
			axes++
			remove(i)
		}
	}
	var parts []string
	for part := range strings.SplitSeq(string(rest), "\x00") {
		part = strings.Trim(part, " \u00a0_-.:/{}#")
		if part != "" {
			parts = append(parts, part)
		}
	}
	c.owner = strings.Join(parts, "_")
	return c, axes == 1
}

// nextToAxis tells the v of "v_x" from the particle of "x_v" or "v1_x".
func nextToAxis(words []string, i int) bool {
	return i+1 < len(words) && slices.Contains([]string{"x", "y", "z"}, words[i+1])
}

// A track is the columns that hold one particle's motion. Absent ones are -1.
type track struct {
	owner                 string
	axes                  [quantities][3]int
	time, mass, m, charge int // m is a column of that name, which may be the mass
	likelihood            int
}

func newTrack(owner string) *track {
	axes := [quantities][3]int{noAxes, noAxes, noAxes}
	return &track{owner: owner, axes: axes, time: -1, mass: -1, m: -1, charge: -1, likelihood: -1}
}

// findTracks groups the columns of axes by their owner. A name that comes again
// starts another track.
func findTracks(header []string) (tracks []*track) {
	latest := map[string]*track{}
	for i, field := range header {
		c, ok := parseAxisColumn(field)
		if !ok {
			continue
		}
		id := strings.ToLower(c.owner)
		if latest[id] == nil || latest[id].axes[c.quantity][c.axis] >= 0 {
			latest[id] = newTrack(c.owner)
			tracks = append(tracks, latest[id])
		}
		latest[id].axes[c.quantity][c.axis] = i
	}
	return slices.DeleteFunc(tracks, func(t *track) bool { return t.axes[position] == noAxes })
}

// findLetteredTracks reads the spellings that could also mean something else: "xa, ya, xb, yb",
// ImageJ's "XM, YM", and "x_px", whose unit looks like a momentum.
func findLetteredTracks(header []string) []*track {
	spelled := make([]string, len(header))
	for i, field := range header {
		spelled[i] = axisAndLetter.ReplaceAllString(strings.TrimSuffix(columnName(field), "_px"), "${1}_$2")
	}
	if tracks := findTracks(spelled); len(tracks) > 1 || slices.ContainsFunc(tracks, isPlanar) {
		return tracks
	}
	return nil
}

var (
	// centroidAxis matches "cx" and "cy_2", and letterBeforeX the "bx" of a particle b.
	centroidAxis  = regexp.MustCompile(`(?i)^c([xyz](\PL.*)?)$`)
	letterBeforeX = regexp.MustCompile(`(?i)^[abd-oq-uw]x(\PL.*)?$`)
	// axisOfP matches "P_x" and "P y (m)".
	axisOfP = regexp.MustCompile(`^P[ _.:-]+([xyzXYZ])\s*([(\[]\D.*)?$`)
)

// respell returns a copy of a header with a pattern replaced in each field.
func respell(header []string, pattern *regexp.Regexp, replacement string) []string {
	spelled := make([]string, len(header))
	for i, field := range header {
		spelled[i] = pattern.ReplaceAllString(field, replacement)
	}
	return spelled
}

// derivedOwners are no particles: a centre of mass, or the same positions in pixels.
var derivedOwners = strings.Fields("cm com rel relative mean pix pixel pixels")

// dropDerived leaves out the tracks of a wide table that are computed from others,
// such as "x_smoothed" beside "x", or "x1_dot" and "a_x1" beside "x1".
func dropDerived(tracks []*track) []*track {
	owners := map[string]bool{}
	for _, t := range tracks {
		owners[t.owner] = true
	}
	kept := slices.DeleteFunc(slices.Clone(tracks), func(t *track) bool {
		ofAnother := func(w string) bool { return IsNumber(w) && owners[w] }
		if t.owner == "" || IsNumber(t.owner) {
			return false
		}
		return owners[""] || slices.Contains(derivedOwners, strings.ToLower(t.owner)) ||
			slices.ContainsFunc(word.FindAllString(t.owner, -1), ofAnother)
	})
	if len(kept) == 0 {
		return tracks[:1]
	}
	return kept
}

// firstColumn returns the leftmost of the track's positions.
func (t *track) firstColumn() int {
	return slices.Min(slices.DeleteFunc(slices.Clone(t.axes[position][:]), func(column int) bool { return column < 0 }))
}

// positionAxes reports along which axes the track has a position.
func (t *track) positionAxes() [3]bool { return present(t.axes[position]) }

// countAxes returns how many axes have a column.
func countAxes(columns [3]int) int {
	return len(slices.DeleteFunc(columns[:], func(column int) bool { return column < 0 }))
}
