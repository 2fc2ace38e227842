package cli

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/locus-solver/locus/solvers"
)

// submissionFlags make a submission from a problem type and some files, or change one that is in a file.
type submissionFlags struct {
	flags *pflag.FlagSet
	sets  []string
}

// fileFlags have the path of the member that each names a file for. The demand is a type's first table, whatever its name.
var fileFlags = map[string]struct{ path, help string }{
	"demand":     {"demand", "the demand, or the points"},
	"facilities": {"facilities", "the existing stores"},
	"candidates": {"candidates", "the possible sites"},
	"repel":      {"repel", "the places to be far from"},
	"flows":      {"flows", "the customers' trips"},
	"costs":      {"travel.table", "the costs of travel"},
	"roads":      {"travel.network", "an OpenStreetMap extract to travel on"},
}

var firstTables = map[string]string{"ordered-median": "points", "ordered-rational": "points", "semi-obnoxious": "attract"}

// valueFlags have the path that each sets.
var valueFlags = map[string]struct{ path, help string }{
	"count":  {"problem.count", "the most sites to open, as a `NUMBER`"},
	"radius": {"problem.radius", "the reach of a site, as a `NUMBER`"},
	"budget": {"problem.budget", "the most that the plan may cost, as a `NUMBER`"},
	"gap":    {"options.gap", "the relative `GAP` at which a proof may stop, such as 0.01"},
	"method": {"options.method", "the `NAME` of the method"},
}

const submissionHelp = "FILE is a submission in JSON, or - for standard input. Its tables may be {\"file\": \"towns.csv\"}, " +
	"relative to it.\nIn its place, give a problem TYPE, and the files by their flags.\n" +
	"The exit code is 2 for a submission that is not valid."

func (f *submissionFlags) register(flags *pflag.FlagSet) {
	f.flags = flags
	for name, flag := range fileFlags {
		flags.String(name, "", "`FILE` of "+flag.help)
	}
	for name, flag := range valueFlags {
		flags.String(name, "", flag.help)
	}
	flags.String("chain", "", "`NAME` of your own chain among the stores")
	flags.String("quality", "", "`SIZE` of a new store")
	flags.String("crs", "", "coordinate `SYSTEM` of the demand's file, such as EPSG:27700")
	flags.String("time-limit", "", "`TIME` in seconds, or such as 5m")
	flags.StringArrayVar(&f.sets, "set", nil,
		"`PATH=VALUE` for any member of the problem or the options, such as attraction.decay_rate=1.5 or options.seed=2")
}

// given returns a flag's value, and whether it was given.
func (f *submissionFlags) given(name string) (string, bool) {
	flag := f.flags.Lookup(name)
	return flag.Value.String(), flag.Changed
}

// isType reports whether the argument names a problem type. A file of that name comes first.
func isType(argument string) bool {
	about, err := os.Stat(argument)
	return (err != nil || about.IsDir()) && slices.Contains(typeNames(), argument)
}

// read returns the submission that an argument and the flags stand for, and the folder that its files are relative to.
func (f *submissionFlags) read(cmd *cobra.Command, argument string) (body []byte, folder string, err error) {
	folder = "."
	switch {
	case isType(argument):
		body = fmt.Appendf(nil, `{"type": %q, "problem": {}}`, argument)
	case argument == "-":
		body, err = io.ReadAll(cmd.InOrStdin())
	default:
		folder = filepath.Dir(argument)
		body, err = os.ReadFile(argument)
	}
	if err != nil {
		if errors.Is(err, os.ErrNotExist) && filepath.Ext(argument) == "" {
			err = fmt.Errorf("%w; nor is it a problem type: %s", err, strings.Join(typeNames(), ", "))
		}
		return nil, "", err
	}
	if isTable(argument, body) {
		return nil, "", invalidf("%s is a table, not a submission; say what to ask of it, as in: "+
			"locus %s p-median --demand %[1]s --count 5", argument, cmd.Name())
	}
	changes, err := f.changes(body, folder)
	if err != nil {
		return nil, "", err
	}
	body, err = applyChanges(body, changes)
	return body, folder, err
}

func typeNames() []string {
	var names []string
	for _, t := range solvers.ProblemTypes() {
		names = append(names, t.Name)
	}
	return names
}

// isTable tells a file of places from a submission, by its name and its start.
func isTable(name string, content []byte) bool {
	extension := strings.ToLower(filepath.Ext(name))
	startsAsJSON := bytes.HasPrefix(bytes.TrimLeft(content, "\ufeff \t\r\n"), []byte("{"))
	return extension == ".geojson" ||
		(!startsAsJSON && slices.Contains(strings.Fields(".csv .tsv .txt .xlsx .zip .gpkg .kml .kmz"), extension))
}

// change gives the member at a path, which has dots between its names, a value that JSON can hold.
type change struct {
	path  string
	value any
}

// changes lists what the flags set, with --set last.
func (f *submissionFlags) changes(body []byte, folder string) ([]change, error) {
	var kind string
	if slices.ContainsFunc([]string{"demand", "quality", "crs"}, f.flags.Changed) {
		_ = json.Unmarshal(memberAt(body, "type"), &kind) // Validation reports a type that is wrong.
	}
	changes, err := f.fileChanges(kind, folder)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(valueFlags)) {
		if value, given := f.given(name); given {
			changes = append(changes, change{valueFlags[name].path, jsonOrText(value)})
		}
	}
	if chain, given := f.given("chain"); given {
		changes = append(changes, change{"problem.chain", chain})
	}
	if quality, given := f.given("quality"); given {
		changes = append(changes, qualityChanges(kind, jsonOrText(quality))...)
	}
	if limit, given := f.given("time-limit"); given {
		seconds := jsonOrText(limit)
		if duration, err := time.ParseDuration(limit); err == nil {
			seconds = duration.Seconds()
		}
		changes = append(changes, change{"options.time_limit_s", seconds})
	}
	for _, set := range f.sets {
		path, value, hasValue := strings.Cut(set, "=")
		if !hasValue || slices.Contains(strings.Split(path, "."), "") {
			return nil, invalidf("--set must be PATH=VALUE, such as attraction.decay_rate=1.5; got %q", set)
		}
		if first, _, _ := strings.Cut(path, "."); !slices.Contains(outerMembers, first) {
			path = "problem." + path
		}
		changes = append(changes, change{path, jsonOrText(value)})
	}
	return changes, nil
}

// outerMembers are those that a path of --set may start with. Any other is the problem's.
var outerMembers = []string{"type", "name", "problem", "options", "webhook", "solution", "sweep", "scenarios"}

func (f *submissionFlags) fileChanges(kind, folder string) ([]change, error) {
	first := "problem." + cmp.Or(firstTables[kind], "demand")
	var changes []change
	for _, name := range slices.Sorted(maps.Keys(fileFlags)) {
		file, given := f.given(name)
		if !given {
			continue
		}
		if folder != "." { // The flag's path starts here, and the submission's own in its folder.
			var err error
			if file, err = filepath.Abs(file); err != nil {
				return nil, err
			}
		}
		path := "problem." + fileFlags[name].path
		if name == "demand" {
			path = first
		}
		changes = append(changes, change{path, map[string]string{"file": file}})
	}
	if system, given := f.given("crs"); given {
		changes = append(changes, change{first + ".crs", system})
	}
	return changes, nil
}

// qualityChanges fix the size of every new store that a type has.
func qualityChanges(kind string, quality any) []change {
	fixed := map[string]any{"min": quality, "max": quality}
	switch kind {
	case "huff", "franchise", "expansion":
		return []change{{"problem.new_facility.quality", fixed}}
	case "leader-follower":
		return []change{{"problem.new_facility.quality", fixed}, {"problem.follower.quality", fixed}}
	}
	return []change{{"problem.quality", quality}}
}

// jsonOrText takes a value on the command line as JSON if it is that, and otherwise as text.
func jsonOrText(value string) any {
	if json.Valid([]byte(value)) {
		return json.RawMessage(value)
	}
	if number, err := strconv.ParseFloat(value, 64); err == nil && !math.IsNaN(0*number) { // Such as .5
		return number
	}
	return value
}

// applyChanges leaves a text as it is if there are none.
func applyChanges(body []byte, changes []change) ([]byte, error) {
	if len(changes) > 0 {
		body = bytes.TrimPrefix(body, []byte("\ufeff"))
	}
	if len(changes) > 0 && !json.Valid(body) {
		_, err := solvers.Decode(body) // It says where, and names a NaN by its place.
		return nil, cmp.Or(err, invalidf("the submission is not valid JSON"))
	}
	for _, c := range changes {
		value, err := json.Marshal(c.value)
		if err == nil {
			body, err = withMember(body, strings.Split(c.path, "."), value)
		}
		if err != nil {
			return nil, invalidf("cannot set %s: %v", c.path, err)
		}
	}
	return body, nil
}

// withMember returns some JSON with a value at a path of names and indexes. It makes the objects on the way.
func withMember(text json.RawMessage, path []string, value json.RawMessage) (json.RawMessage, error) {
	if len(path) == 0 {
		return value, nil
	}
	var elements []json.RawMessage
	if index, err := strconv.Atoi(path[0]); err == nil && json.Unmarshal(text, &elements) == nil && elements != nil {
		if index < 0 || index >= len(elements) {
			return nil, fmt.Errorf("there is no entry %d among %d", index, len(elements))
		}
		if elements[index], err = withMember(elements[index], path[1:], value); err != nil {
			return nil, err
		}
		return json.Marshal(elements)
	}
	members := map[string]json.RawMessage{}
	if text != nil && string(text) != "null" && json.Unmarshal(text, &members) != nil {
		return nil, fmt.Errorf("what would hold %q is no object", path[0])
	}
	member, err := withMember(members[path[0]], path[1:], value)
	if err != nil {
		return nil, err
	}
	members[path[0]] = member
	return json.Marshal(members)
}

// memberAt returns the JSON at a path of names, or nil.
func memberAt(text json.RawMessage, path ...string) json.RawMessage {
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	for _, name := range path {
		var members map[string]json.RawMessage
		_ = json.Unmarshal(text, &members) // What is no object has no members.
		text = members[name]
	}
	return text
}
