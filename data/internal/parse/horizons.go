package parse

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mclnn-go/mclnn/internal/text"
)

const (
	// j2000 is the Julian day from which times are counted, which keeps them precise.
	j2000         = 2451545
	secondsPerDay = 86400
)

var (
	horizonsSetting = regexp.MustCompile(`^\s*([A-Z][\w -]*?)\s*:\s*(.*?)\s*(\{.*)?$`)
	horizonsLabel   = regexp.MustCompile(`([A-Z]\w*)\s*=\s*([-+.\dE]+)`)
	parenthesis     = regexp.MustCompile(`\s*\(.*`)
)

// isHorizons recognises the line that names the body of a JPL Horizons table.
func isHorizons(line string) bool {
	return strings.HasPrefix(strings.ToLower(strings.TrimSpace(line)), "target body name:")
}

// A horizonsReader reads vector tables, of one body each, with or without commas and labels.
type horizonsReader struct {
	*Table
	lines     *text.Lines
	settings  map[string]string // of the present table, by lower-case name
	columns   []string          // the names above its rows
	universal bool              // its times are in UT, which lags TDB by about a minute
}

func readHorizons(from source, lines *text.Lines) (*Table, error) {
	h := &horizonsReader{Table: from.newTable("JPL Horizons"), lines: lines, settings: map[string]string{}}
	for lines.Next() {
		line := strings.Join(strings.Fields(lines.Text), " ")
		words := splitAtCommasAndBlanks(strings.ToUpper(line))
		switch match := horizonsSetting.FindStringSubmatch(line); {
		case strings.EqualFold(line, "$$SOE"):
			if err := h.readTable(); err != nil {
				return nil, err
			}
		case match != nil:
			h.settings[strings.ToLower(match[1])] = match[2]
		case len(words) > 0 && strings.HasPrefix(words[0], "JD"):
			h.columns, h.universal = nil, words[0] == "JDUT"
			fallthrough
		case len(words) > 0 && slices.Contains([]string{"X", "VX"}, words[0]):
			h.columns = append(h.columns, slices.DeleteFunc(words, func(name string) bool {
				return !slices.Contains([]string{"X", "Y", "Z", "VX", "VY", "VZ", "DELTA-T"}, name)
			})...)
		}
	}
	return h.Table, nil
}

func splitAtCommasAndBlanks(line string) []string {
	return strings.Fields(strings.ReplaceAll(line, ",", " "))
}

// checkSettings returns the length of a day in the table's unit of time.
func (h *horizonsReader) checkSettings() (day float64, err error) {
	line := h.lines.Number
	if !strings.Contains(strings.ToLower(h.settings["output type"]), "cartesian") || !slices.Contains(h.columns, "X") {
		return 0, h.errorf(line, "this Horizons table has no positions: ask for EPHEM_TYPE=VECTORS, with VEC_TABLE=2")
	}
	units, _, _ := strings.Cut(strings.ToUpper(h.settings["output units"]), ",")
	day, known := map[string]float64{"KM-S": secondsPerDay, "AU-D": 1, "KM-D": 1}[units]
	if !known {
		return 0, h.errorf(line, "the Output units %q are unknown: ask for KM-S, KM-D or AU-D", text.Clip(units))
	}
	centre := h.settings["center body name"]
	setting := strings.Join([]string{
		units, centre, h.settings["center-site name"], h.settings["reference frame"], h.settings["coordinate systm"],
	}, "; ")
	if h.universal {
		setting += "; UT"
	}
	if h.setting != "" && setting != h.setting {
		return 0, h.errorf(line, "this table is for %s, but an earlier one for %s: ask for all alike",
			setting, h.setting)
	}
	h.setting = setting
	length, time, _ := strings.Cut(strings.ToLower(units), "-")
	h.Units = fmt.Sprintf("length=%s time=%s", length, time)
	timeUnits := map[string]string{"s": "seconds", "d": "days"}
	h.note("lengths are in %s, and times in %s since J2000", length, timeUnits[time])
	if !strings.Contains(strings.ToLower(centre), "solar system barycenter") {
		h.warn("positions are measured from %s, which accelerates, and that is no force between pairs: "+
			"ask for CENTER=@0, the barycentre", text.Clip(centre))
	}
	if !strings.HasPrefix(strings.ToUpper(h.settings["output type"]), "GEOMETRIC") {
		return 0, h.errorf(line, "the positions are delayed by the time that light takes: ask for VEC_CORR=NONE")
	}
	return day, nil
}

// horizonsEpoch matches the start of a row: the Julian day, the calendar date, and what follows.
var horizonsEpoch = regexp.MustCompile(
	`(?i)^\s*([\d.]+)\s*[=,]\s*(A\.D\.|B\.C\.)\s+\S+\s+[\d:.]+(\s+[A-Z]{2,3}\b)?(.*)`)

// readTable reads the rows between $$SOE and $$EOE. Each begins with its date, and
// may go on over several lines.
func (h *horizonsReader) readTable() error {
	day, err := h.checkSettings()
	if err != nil {
		return err
	}
	var epoch []string
	var values string
	start := 0
	for h.lines.NextFilled() {
		next := horizonsEpoch.FindStringSubmatch(h.lines.Text)
		ended := strings.EqualFold(strings.TrimSpace(h.lines.Text), "$$EOE")
		if next == nil && !ended {
			values += " " + h.lines.Text
			continue
		}
		if epoch != nil {
			if err := h.addRow(start, epoch[1], values, day); err != nil {
				return err
			}
		}
		if ended {
			return nil
		}
		epoch, values = next, next[4]
		start = h.lines.Number
	}
	h.warnCutShort(start)
	return nil
}

func (h *horizonsReader) addRow(line int, julianDay, values string, day float64) error {
	rec, names := &record{table: h.Table, line: line}, columns{}
	if labelled := horizonsLabel.FindAllStringSubmatch(values, -1); len(labelled) >= 3 {
		for i, match := range labelled {
			names[strings.ToLower(match[1])] = i
			rec.fields = append(rec.fields, match[2])
		}
	} else {
		rec.fields = splitAtCommasAndBlanks(values)
		for i, name := range h.columns {
			names[strings.ToLower(name)] = i
		}
	}
	positions := names.axes("*")
	if slices.Contains(positions[:], -1) {
		rec.fail("the row lacks X, Y or Z")
	}
	target := h.settings["target body name"]
	r := row{Particle: Particle{Name: parenthesis.ReplaceAllString(target, "")}}
	if r.Name == "" { // an asteroid with only a designation
		r.Name = strings.Trim(target, "()")
	}
	r.line = line
	r.q = rec.vector(positions, "position")
	r.v = rec.optionalVector(along(names.axes("v*"), positions), "velocity")
	rec.fields = []string{julianDay}
	stamp := Stamp{(rec.float(0, "Julian day") - j2000) * day, math.NaN()}
	if rec.err != nil {
		return rec.err
	}
	return h.addUnordered(&stampedRow{row: r, Stamp: stamp})
}
