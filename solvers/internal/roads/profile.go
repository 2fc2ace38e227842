package roads

import "cmp"

// Mode is a way of travelling.
type Mode int

// The modes.
const (
	Car Mode = iota
	Bike
	Foot
	modeCount
)

// ModeNames lists the modes in order.
func ModeNames() []string { return []string{"car", "bike", "foot"} }

// modes is a set of them.
type modes uint8

const (
	cars modes = 1 << iota
	bikes
	walkers
	everyone = cars | bikes | walkers
)

func (mode Mode) set() modes         { return 1 << mode }
func (set modes) has(mode Mode) bool { return set&mode.set() != 0 }

// class indexes classes. It is stored, so a new one goes at the end.
type class uint8

// classes has the values of the tag "highway", with the modes that may use each unless its tags say otherwise, and a
// car's km/h where there is no limit.
var classes = [...]struct {
	name     string
	open     modes
	carSpeed float64
}{
	{"ferry", everyone, ferrySpeed},
	{"motorway", cars, 90},
	{"motorway_link", cars, 45},
	{"trunk", everyone, 85},
	{"trunk_link", everyone, 40},
	{"primary", everyone, 65},
	{"primary_link", everyone, 30},
	{"secondary", everyone, 55},
	{"secondary_link", everyone, 25},
	{"tertiary", everyone, 40},
	{"tertiary_link", everyone, 20},
	{"unclassified", everyone, 25},
	{"residential", everyone, 25},
	{"road", everyone, 25},
	{"living_street", everyone, 10},
	{"service", everyone, 15},
	{"track", bikes | walkers, 15},
	{"cycleway", bikes | walkers, 10},
	{"path", bikes | walkers, 10},
	{"pedestrian", walkers, 10},
	{"footway", walkers, 10},
	{"bridleway", walkers, 10},
	{"steps", walkers, 10},
}

const (
	ferry class = iota
	motorway
	motorwayLink
)

// The speeds are in km/h.
const (
	walkingSpeed = 5
	cyclingSpeed = 15
	// ferrySpeed is for one that states no duration.
	ferrySpeed = 10
	// shareOfLimit is how much of a speed limit a car makes on average.
	shareOfLimit = 0.8

	minutesAnHour = 60
)

// ClassNames lists the classes of road, in the order of Profile.Speeds.
func ClassNames() []string {
	names := make([]string, len(classes))
	for k, c := range classes {
		names[k] = c.name
	}
	return names
}

// Profile says what a route costs.
type Profile struct {
	Mode Mode
	// Kilometres is true for the shortest route's length, and false for the quickest one's minutes.
	Kilometres bool
	// WithoutAccess leaves out the straight legs between the places and the roads.
	WithoutAccess bool
	// Speeds replace the km/h of the classes, where they are not 0.
	Speeds [len(classes)]float64
}

// rate is the cost of a kilometre of a way.
func (p *Profile) rate(w *way, direction int32) float64 {
	if p.Kilometres {
		return 1
	}
	return minutesAnHour / p.speed(w, direction)
}

func (p *Profile) speed(w *way, direction int32) float64 {
	own := float64(w.Speed[direction])
	given := p.Speeds[w.Class]
	switch {
	case w.Class == ferry:
		return cmp.Or(own, given, ferrySpeed)
	case p.Mode == Car:
		return cmp.Or(shareOfLimit*own, given, classes[w.Class].carSpeed)
	case p.Mode == Bike:
		return cmp.Or(given, cyclingSpeed)
	default:
		return cmp.Or(given, walkingSpeed)
	}
}

// accessRate is the cost of a kilometre between a place and its road.
func (p *Profile) accessRate() float64 {
	switch {
	case p.WithoutAccess:
		return 0
	case p.Kilometres:
		return 1
	default:
		return minutesAnHour / walkingSpeed
	}
}
