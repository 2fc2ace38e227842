package roads

import (
	"testing"

	"github.com/locus-solver/locus/internal/osmtest"
)

// sketch is an extract whose places are in kilometres.
type sketch struct{ osmtest.Extract }

func (s *sketch) at(x, y float64) int64       { return s.Node(x*step1km, y*step1km, "") }
func (s *sketch) street(nodes ...int64) int64 { return s.Way("highway=residential", nodes...) }
func (s *sketch) oneWay(nodes ...int64) int64 {
	return s.Way("highway=residential oneway=yes", nodes...)
}

func (s *sketch) wantKilometres(t *testing.T, fromX, fromY, toX, toY, want float64) {
	t.Helper()
	from, to := Point{fromX * step1km, fromY * step1km}, Point{toX * step1km, toY * step1km}
	if got := cost(t, stored(t, &s.Extract), Profile{Kilometres: true}, from, to); !about(got, want) {
		t.Errorf("from %v, %v to %v, %v: got %v km, want %v", fromX, fromY, toX, toY, got, want)
	}
}

func TestAForbiddenTurnLeadsRoundTheBlock(t *testing.T) {
	var s sketch
	middle, east, north := s.at(0, 0), s.at(0.4, 0), s.at(0, 0.4)
	s.Restrict("restriction=no_left_turn", middle, s.street(s.at(-0.4, 0), middle), s.street(middle, north))
	s.street(middle, east)
	s.street(east, s.at(1.6, 0), s.at(1.6, 0.4), north)
	s.wantKilometres(t, -0.4, 0, 0, 0.4, 4)
	s.wantKilometres(t, 0, 0.4, -0.4, 0, 0.8)
}

func TestAStreetThatOnlyLeavesTheExtractIsADeadEnd(t *testing.T) {
	var s sketch
	middle, east := s.at(0, 0), s.at(0.3, 0)
	s.Restrict("restriction=no_left_turn", middle, s.street(s.at(-0.3, 0), middle), s.street(middle, s.at(0, 0.3)))
	s.street(middle, east)
	s.oneWay(east, s.at(0.4, 0))
	s.wantKilometres(t, -0.3, 0, 0, 0.3, 1.2)
}

func TestTheWaysOfARestrictionMayBeOutOfOrder(t *testing.T) {
	var s sketch
	a, b, c := s.at(1, 0), s.at(2, 0), s.at(3, 0)
	s.Restrict("restriction=no_straight_on", 0, s.oneWay(s.at(0, 0), a), s.oneWay(b, c), s.oneWay(a, b), s.oneWay(c, s.at(4, 0)))
	s.wantKilometres(t, 0, 0, 4, 0, noWay)
	s.wantKilometres(t, 1, 0, 4, 0, 3)
}

func TestALongOneWayStreetIsNoIsland(t *testing.T) {
	var s sketch
	middle := s.at(1, 0)
	s.street(s.at(0, 0), middle)
	s.oneWay(middle, s.at(2, 0))
	s.wantKilometres(t, 0, 0, 2, 0, 2)
	s.wantKilometres(t, 2, 0, 0, 0, noWay)
}

func TestPlacesAcrossAOneWayStreetAreNeighbours(t *testing.T) {
	var s sketch
	s.oneWay(s.at(0, 0), s.at(1, 0))
	s.wantKilometres(t, 0.50001, 0.01, 0.5, -0.01, 0.02)
}

func TestARoadThatOnlyPassesThroughIsDrawn(t *testing.T) {
	var s sketch
	s.street(s.at(0, 0), s.at(9, 0))
	trips := Trips{Network: stored(t, &s.Extract), Rows: []Point{{4 * step1km, 0}}, Sites: []Point{{5 * step1km, 0}}}
	if lines := trips.Lines(100); len(lines) != 1 {
		t.Errorf("the lines are %v", lines)
	}
}
