package travel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

// randomPlaces are in clusters of very different sizes, and some repeat.
func randomPlaces(rng *rand.Rand, count, dimension int) [][]float64 {
	axes := make([][]float64, dimension)
	for range count {
		size := math.Pow(10, -float64(rng.IntN(4))) * float64(rng.IntN(5))
		for axis := range axes {
			axes[axis] = append(axes[axis], 20*size*(2*rng.Float64()-1))
		}
	}
	return axes
}

func haversine(lon1, lat1, lon2, lat2 float64) float64 {
	const radians = math.Pi / 180
	across, up := math.Sin((lon2-lon1)*radians/2), math.Sin((lat2-lat1)*radians/2)
	return 2 * geo.EarthRadius * math.Asin(math.Sqrt(up*up+math.Cos(lat1*radians)*math.Cos(lat2*radians)*across*across))
}

func TestStraightLinesAgainstPlainSums(t *testing.T) {
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 1))
		dimension, geographic := max(2-int(seed%4)/3, int(seed%3)*2), seed%3 == 1 && seed%4 != 3
		origins, destinations := randomPlaces(rng, 400, dimension), randomPlaces(rng, 70, dimension)
		s := NewStraight(origins, destinations, geographic)
		reach := make([]float64, s.Origins())
		for origin := range reach {
			reach[origin] = s.Between(origin, rng.IntN(s.Destinations())) - float64(rng.IntN(2))
		}
		find := s.Within(reach)
		var found Column
		for destination := range s.Destinations() {
			var within []int32
			for origin, got := range s.To(destination, nil) {
				want := 0.0
				for axis := range origins {
					want = math.Hypot(want, origins[axis][origin]-destinations[axis][destination])
				}
				if geographic {
					want = haversine(origins[0][origin], origins[1][origin], destinations[0][destination], destinations[1][destination])
				}
				if math.Abs(got-want) > 1e-11*(1+want) || got != s.From(origin, nil)[destination] {
					t.Fatalf("seed %d: from %d to %d is %v, want %v", seed, origin, destination, got, want)
				}
				if got <= reach[origin] {
					within = append(within, int32(origin))
				}
			}
			find(destination, &found)
			if got := slices.Sorted(slices.Values(found.Origins)); !slices.Equal(got, within) {
				t.Fatalf("seed %d: %v are within reach of %d, want %v", seed, got, destination, within)
			}
		}
	}
}

func TestNearestAgainstSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	s := NewStraight(randomPlaces(rng, 300, 2), randomPlaces(rng, 90, 2), false)
	all := rng.Perm(s.Destinations())
	nearest := Nearest(s, all, 3)
	for origin := range s.Origins() {
		costs := s.From(origin, nil)
		if want := slices.Index(costs, slices.Min(costs)); nearest.Destination(origin) != want {
			t.Errorf("the nearest of %d is %d, want %d", origin, nearest.Destination(origin), want)
		}
		slices.Sort(costs)
		if got := nearest.Cost(origin, 2); got != costs[2] {
			t.Errorf("the third nearest of %d is at %v, want %v", origin, got, costs[2])
		}
	}
}
