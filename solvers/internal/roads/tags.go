package roads

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/locus-solver/locus/solvers/internal/osm"
)

// accessKeys has the access tags of each mode, the most specific first.
var accessKeys = [modeCount][]string{
	Car:  {"motorcar", "motor_vehicle", "vehicle", "access"},
	Bike: {"bicycle", "vehicle", "access"},
	Foot: {"foot", "access"},
}

// accessValues says whether a value of an access tag admits the public. Any other value says nothing.
var accessValues = map[string]bool{
	"yes": true, "permissive": true, "designated": true, "official": true, "destination": true, "customers": true,
	"no": false, "private": false, "permit": false, "agricultural": false, "forestry": false, "delivery": false,
	"emergency": false, "military": false, "psv": false, "bus": false, "use_sidepath": false,
}

// admits reads a value, or a list of them in which one that admits is enough.
func admits(value string) (admitted, known bool) {
	for part := range strings.SplitSeq(value, ";") {
		yes, listed := accessValues[strings.TrimSpace(part)]
		admitted = admitted || yes
		known = known || listed
	}
	return admitted, known
}

// admitted applies an element's access tags to the modes that its kind admits. The general tags open it to no more.
func admitted(tags osm.Tags, usual modes) modes {
	var open modes
	for mode := range modeCount {
		key, yes := decidingAccess(tags, mode)
		isGeneral := key == "" || key == "access" || key == "vehicle"
		if yes && (usual.has(mode) || !isGeneral) {
			open |= mode.set()
		}
	}
	return open
}

// decidingAccess returns the most specific of a mode's tags that says anything, or "", and whether it admits.
func decidingAccess(tags osm.Tags, mode Mode) (key string, yes bool) {
	for _, key := range accessKeys[mode] {
		if yes, known := admits(tags.Get(key)); known {
			return key, yes
		}
	}
	return "", true
}

var classByName = func() map[string]class {
	byName := map[string]class{}
	for k, c := range classes {
		byName[c.name] = class(k)
	}
	return byName
}()

// wayOf reads a way's tags, and reports whether any mode may use it.
func wayOf(tags osm.Tags) (w way, usable bool) {
	kind := tags.Get("highway")
	if tags.Get("route") == "ferry" {
		kind = "ferry"
	}
	if w.Class, usable = classByName[kind]; !usable {
		return w, false
	}
	usual := classes[w.Class].open
	if tags.Get("motorroad") == "yes" {
		usual &= cars
	}
	open := admitted(tags, usual)
	for mode := range modeCount {
		for direction, allowed := range directions(tags, w.Class, mode) {
			if allowed {
				w.Open[direction] |= open & mode.set()
			}
		}
	}
	isSet := func(key string) bool { return tags.Get(key) != "" && tags.Get(key) != "no" }
	w.Apart = w.Class == ferry || w.Class == motorway || w.Class == motorwayLink || isSet("tunnel") || isSet("bridge")
	if w.Class != ferry {
		w.Speed[forward] = speedLimit(tags.Get("maxspeed:forward", "maxspeed"))
		w.Speed[backward] = speedLimit(tags.Get("maxspeed:backward", "maxspeed"))
	}
	return w, w.Open != [2]modes{}
}

// directions says whether a mode may go forward and backward.
func directions(tags osm.Tags, c class, mode Mode) [2]bool {
	oneway := tags.Get("oneway")
	if junction := tags.Get("junction"); oneway == "" && (c == motorway || junction == "roundabout" || junction == "circular") {
		oneway = "yes"
	}
	switch own := tags.Get("oneway:bicycle"); {
	case mode == Foot:
		oneway = tags.Get("oneway:foot")
	case mode == Bike && own != "":
		oneway = own
	case mode == Bike && strings.HasPrefix(tags.Get("cycleway", "cycleway:left", "cycleway:right"), "opposite"):
		oneway = "no"
	}
	switch oneway {
	case "yes", "true", "1":
		return [2]bool{forward: true}
	case "-1", "reverse":
		return [2]bool{backward: true}
	case "reversible": // Its direction depends on the hour.
		return [2]bool{}
	}
	return [2]bool{true, true}
}

// speedLimit returns km/h, or 0 for a value that is no plausible number.
func speedLimit(value string) float32 {
	const kilometresAMile, slowest, fastest = 1.609344, 1, 300
	value, _, _ = strings.Cut(value, ";")
	number, inMiles := strings.CutSuffix(strings.TrimSpace(value), "mph")
	for _, unit := range []string{"km/h", "kmh", "kph"} {
		number = strings.TrimSuffix(number, unit)
	}
	limit, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if inMiles {
		limit *= kilometresAMile
	}
	if err == nil && slowest <= limit && limit <= fastest {
		return float32(limit)
	}
	return 0
}

// ferryHours reads a duration as minutes, HH:MM, HH:MM:SS or in ISO 8601. It is 0 for anything else.
func ferryHours(value string) float64 {
	spelt := strings.ToLower(strings.TrimPrefix(value, "PT"))
	if !strings.HasPrefix(value, "PT") {
		switch parts := strings.Split(value, ":"); len(parts) {
		case 1:
			spelt = parts[0] + "m"
		case 2:
			spelt = parts[0] + "h" + parts[1] + "m"
		default:
			spelt = parts[0] + "h" + parts[1] + "m" + parts[2] + "s"
		}
	}
	duration, err := time.ParseDuration(spelt)
	if err != nil || duration < time.Second {
		return 0
	}
	return duration.Hours()
}

// barriers has the modes that can pass each kind. Everyone can pass any other, such as a gate or a toll booth.
var barriers = map[string]modes{
	"bollard": bikes | walkers, "block": bikes | walkers, "cycle_barrier": bikes | walkers, "chain": bikes | walkers,
	"bus_trap": bikes | walkers, "sump_buster": bikes | walkers, "planter": bikes | walkers,
	"jersey_barrier": bikes | walkers, "motorcycle_barrier": bikes | walkers, "log": bikes | walkers,
	"stile": walkers, "turnstile": walkers, "full-height_turnstile": walkers, "kissing_gate": walkers, "debris": walkers,
	"fence": 0, "wall": 0,
}

// barredAt returns the modes that cannot pass a node.
func barredAt(tags osm.Tags) modes {
	kind := tags.Get("barrier")
	if kind == "" || kind == "no" {
		return 0
	}
	usual, listed := barriers[kind]
	if !listed && tags.Get("locked") != "yes" {
		usual = everyone
	}
	return everyone &^ admitted(tags, usual)
}

// turnRule returns what a relation says to a mode, such as "no_left_turn", or "".
func turnRule(tags osm.Tags, mode Mode) string {
	if mode == Foot || !strings.HasPrefix(tags.Get("type"), "restriction") {
		return ""
	}
	for excepted := range strings.SplitSeq(tags.Get("except"), ";") {
		if slices.Contains(accessKeys[mode], strings.TrimSpace(excepted)) {
			return ""
		}
	}
	for _, key := range accessKeys[mode] {
		if rule := tags.Get("restriction:" + key); rule != "" {
			return rule
		}
	}
	if tags.Get("type") != "restriction" { // It is for another kind of vehicle.
		return ""
	}
	return tags.Get("restriction")
}
