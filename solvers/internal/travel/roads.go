package travel

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/roads"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Roads are costs that are still to be found on a network.
type Roads struct {
	roads.Trips
	// Offset is added to every cost. FirstCandidate is the number of the first site of the last table.
	Offset         float64
	FirstCandidate int
	// rowTables and siteTables name the places in warnings.
	rowTables, siteTables []placeNames
}

// placeNames are those of one table's rows.
type placeNames struct {
	title string
	names []string
}

// RoadFields are the members that say how a network is travelled.
func RoadFields() []string {
	return []string{"mode", "measure", "direction", "include_access", "speeds"}
}

// ReadRoads reads the RoadFields of an object. It returns nil after a fault.
func ReadRoads(v input.Value, network *roads.Network, ends Ends) *Roads {
	faults := v.FaultCount()
	r := &Roads{Trips: roads.Trips{Network: network, Profile: readProfile(v)}}
	r.FromSites = v.Get("direction").ChoiceOr("direction", "to-site", "from-site") == "from-site"
	if v.FaultCount() == faults && !roads.Serves(network, r.Mode) {
		v.Get("mode").Faultf("the network has no way that is open to %q", roads.ModeNames()[r.Mode])
	}
	r.Rows = inDegrees(v, ends.Origins)
	r.rowTables = []placeNames{namesOf(ends.Origins)}
	for _, t := range ends.Destinations {
		if v.FaultCount() > faults {
			break
		}
		r.FirstCandidate = len(r.Sites)
		r.Sites = append(r.Sites, inDegrees(v, t)...)
		r.siteTables = append(r.siteTables, namesOf(t))
	}
	if v.FaultCount() > faults || v.Full() {
		return nil
	}
	return r
}

func readProfile(v input.Value) roads.Profile {
	const slowest, fastest = 0.1, 1000
	p := roads.Profile{
		Mode:          roads.Mode(slices.Index(roads.ModeNames(), v.Get("mode").ChoiceOr("mode", roads.ModeNames()...))),
		Kilometres:    v.Get("measure").ChoiceOr("measure", "minutes", "km") == "km",
		WithoutAccess: !v.Get("include_access").BoolOr(true),
	}
	speeds := v.Get("speeds")
	if !speeds.OptionalFields(roads.ClassNames()...) {
		return p
	}
	for class, name := range roads.ClassNames() {
		p.Speeds[class] = speeds.Get(name).FloatOr(0, input.Between(slowest, fastest))
	}
	if p.Kilometres {
		v.Warnf(`travel: the measure is "km", so the speeds have no effect`)
	}
	return p
}

// inDegrees returns a table's places, or records a fault at v.
func inDegrees(v input.Value, t *table.Table) []roads.Point {
	system := geo.FrameOf(v).Working.Known
	if t.Rows > 0 && (len(t.Coords) != 2 || (!t.Geographic && system == nil)) {
		v.Faultf(`roads need places on the earth: give %s "lon" and "lat", or "x" and "y" with their "crs"`, t.Title())
		return nil
	}
	places := make([]roads.Point, t.Rows)
	for row := range places {
		lon, lat := t.Coords[0][row], t.Coords[1][row]
		if !t.Geographic {
			lon, lat = system.ToDegrees(lon, lat)
		}
		if math.IsNaN(lon + lat) {
			t.Row(row).Faultf("has no place on the earth in %s", system.Name())
			return nil
		}
		places[row] = roads.Point{Lon: geo.WrapLongitude(lon, 0), Lat: lat}
	}
	return places
}

func namesOf(t *table.Table) placeNames { return placeNames{t.Title(), t.Names()} }

// describePlace names one of the rows of some tables, as in `candidates row 3 ("Quay")`.
func describePlace(tables []placeNames, row int) string {
	for row >= len(tables[0].names) {
		row -= len(tables[0].names)
		tables = tables[1:]
	}
	text := fmt.Sprintf("%s row %d", tables[0].title, row)
	if name := tables[0].names[row]; name != "" {
		text += " (" + input.Quote(name) + ")"
	}
	return text
}

// refuseZero records a fault for the first row that must not have a cost of 0, and has one. That is a row at a site, or
// without the legs of access, one that joins the roads where a site does.
func (r *Roads) refuseZero(v input.Value, refused func(row int) bool) {
	start := func(place roads.Point) roads.Point {
		if r.WithoutAccess {
			return roads.Join(r.Network, r.Mode, place).Road
		}
		return place
	}
	var sites map[roads.Point]int
	for row, place := range r.Rows {
		if !refused(row) {
			continue
		}
		if sites == nil {
			sites = map[roads.Point]int{}
			for site, place := range r.Sites {
				sites[start(place)] = site
			}
		}
		if site, shared := sites[start(place)]; shared {
			v.Faultf("the cost between %s and %s %s", describePlace(r.rowTables, row), describePlace(r.siteTables, site), zeroCost)
			return
		}
	}
}

// Find returns the costs, with warnings about the places. They are nil if ctx ends first.
func (r *Roads) Find(ctx context.Context, run *core.Run) (*roads.Routes, []string) {
	routes := r.Routes(ctx, run.Pool, run.ReportRouted)
	if routes == nil {
		return nil, nil
	}
	warnings := placeWarnings(r.rowTables, routes.Rows)
	if !slices.Equal(r.Rows, r.Sites) {
		warnings = append(warnings, placeWarnings(r.siteTables, routes.Sites)...)
	}
	return routes, warnings
}

// farFromRoads is the kilometres of access from which a place is named.
const farFromRoads = 0.5

func placeWarnings(tables []placeNames, joints []roads.Joint) []string {
	var unjoined, outside, far []int
	for k, j := range joints {
		switch {
		case !j.Joined():
			unjoined = append(unjoined, k)
		case j.Access <= farFromRoads:
		case j.Outside:
			outside = append(outside, k)
		default:
			far = append(far, k)
		}
	}
	var warnings []string
	warn := func(cause string, places []int) {
		const mostNamed = 10
		slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(joints[b].Access, joints[a].Access) })
		var named []string
		for _, k := range places[:min(len(places), mostNamed)] {
			text := describePlace(tables, k)
			if access := joints[k].Access; !math.IsInf(access, 1) {
				text += fmt.Sprintf(" at %.1f km", access)
			}
			named = append(named, text)
		}
		named = input.WithRest(named, len(places))
		if len(places) > 0 {
			warnings = append(warnings, "travel: "+cause+": "+strings.Join(named, ", "))
		}
	}
	warn("outside the extract or with no road to join, so there is no way to or from", unjoined)
	warn("outside the extract, and joined to its nearest road in a straight line", outside)
	warn("far from any road, and joined to the nearest in a straight line", far)
	return warnings
}

// Given is the costs that a problem's member "travel" gives: a matrix, or the roads to find one on.
type Given struct {
	matrix *Matrix
	roads  *Roads
}

// Roads is nil unless the costs are those on a network. The receiver may be nil.
func (g *Given) Roads() *Roads {
	if g == nil {
		return nil
	}
	return g.roads
}

// Matrix returns the costs, with warnings about the places. They are nil if ctx ends first.
func (g *Given) Matrix(ctx context.Context, run *core.Run) (*Matrix, []string) {
	if g.roads == nil {
		return g.matrix, nil
	}
	routes, warnings := g.roads.Find(ctx, run)
	if routes == nil {
		return nil, []string{"travel: the search stopped before the routes were found"}
	}
	m := &Matrix{origins: len(routes.Rows), offset: g.roads.Offset}
	for _, costs := range routes.Costs {
		m.columns = append(m.columns, column{costs: costs})
	}
	return m, warnings
}

// Stored is nil unless the problem holds the costs itself. The receiver may be nil.
func (g *Given) Stored() *Matrix {
	if g == nil {
		return nil
	}
	return g.matrix
}

// Memory is the bytes that Matrix needs.
func (g *Given) Memory(threads int) float64 {
	if g.roads == nil {
		return 0
	}
	return g.roads.Memory(threads)
}
