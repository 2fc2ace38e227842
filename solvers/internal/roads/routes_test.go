package roads

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/locus-solver/locus/internal/osmtest"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// stored reads an extract, and takes it through the stored form.
func stored(t testing.TB, e *osmtest.Extract) *Network {
	t.Helper()
	read, err := Read(t.Context(), e.PBF())
	if err != nil {
		t.Fatal(err)
	}
	n, err := Open(bytes.NewReader(read.Bytes()))
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func find(t testing.TB, trips Trips) *Routes {
	pool := parallel.New(2)
	defer pool.Close()
	return trips.Routes(t.Context(), pool, func(float64) {})
}

func near(a, b float64) bool { return a == b || math.Abs(a-b) <= 1e-6 }

// street is a directed one between neighbouring nodes.
type street struct {
	way      int64
	from, to int
	minutes  float64
}

// town is a grid so small that all of it is near any restriction. Each way is one block long.
type town struct {
	osmtest.Extract
	places  []Point
	streets []street
	// forbidden has the sequences of streets that must not be driven.
	forbidden [][]street
}

func randomTown(random *rand.Rand, restrictions int) *town {
	const side, step = 4, 0.0002
	w := &town{}
	for k := range side * side {
		place := Point{float64(k%side) * step, float64(k/side) * step}
		w.places = append(w.places, place)
		w.Node(place.Lon, place.Lat, "")
	}
	for k := range side * side {
		for _, next := range []int{k + 1, k + side} {
			if next >= side*side || (next == k+1 && next%side == 0) {
				continue
			}
			limit := 10 + random.IntN(90)
			oneway := []string{"yes", "-1", "no", "no", "no", "no", "no", "no"}[random.IntN(8)]
			id := w.Way(fmt.Sprintf("highway=primary maxspeed=%d oneway=%s", limit, oneway), int64(k+1), int64(next+1))
			minutes := distance(w.places[k], w.places[next]) / (0.8 * float64(limit)) * 60
			if oneway != "-1" {
				w.streets = append(w.streets, street{id, k, next, minutes})
			}
			if oneway != "yes" {
				w.streets = append(w.streets, street{id, next, k, minutes})
			}
		}
	}
	for range restrictions {
		w.restrict(random)
	}
	return w
}

// onward lists the streets that follow one, without turning back.
func (w *town) onward(last street) []street {
	return slices.DeleteFunc(slices.Clone(w.streets), func(s street) bool { return s.from != last.to || s.way == last.way })
}

func (w *town) restrict(random *rand.Rand) {
	driven := []street{w.streets[random.IntN(len(w.streets))]}
	ways := []int64{driven[0].way}
	for range 1 + random.IntN(2) {
		options := w.onward(driven[len(driven)-1])
		if len(options) == 0 {
			return
		}
		driven = append(driven, options[random.IntN(len(options))])
		ways = append(ways, driven[len(driven)-1].way)
	}
	w.Restrict("restriction=no_left_turn", int64(driven[0].to+1), ways...)
	w.forbidden = append(w.forbidden, driven)
}

// next lists what may follow the last two streets. A driver turns back only if nothing else is allowed.
func (w *town) next(before, last street) []street {
	if len(w.forbidden) == 0 {
		return w.onward(last)
	}
	options := slices.DeleteFunc(w.onward(last), func(s street) bool {
		return slices.ContainsFunc(w.forbidden, func(f []street) bool {
			return slices.Equal(f, []street{last, s}) || slices.Equal(f, []street{before, last, s})
		})
	})
	back := slices.IndexFunc(w.streets, func(s street) bool { return s.way == last.way && s != last })
	if len(options) == 0 && back >= 0 {
		return w.streets[back : back+1]
	}
	return options
}

// bellmanFord returns the minutes from a node to each. Its states are the last two streets.
func (w *town) bellmanFord(origin int) []float64 {
	best := map[[2]street]float64{}
	for _, s := range w.streets {
		if s.from == origin {
			best[[2]street{1: s}] = s.minutes
		}
	}
	for changed := true; changed; {
		changed = false
		for driven, minutes := range best {
			for _, s := range w.next(driven[0], driven[1]) {
				if known, reached := best[[2]street{driven[1], s}]; !reached || minutes+s.minutes < known {
					best[[2]street{driven[1], s}] = minutes + s.minutes
					changed = true
				}
			}
		}
	}
	minutes := slices.Repeat([]float64{math.Inf(1)}, len(w.places))
	for driven, cost := range best {
		minutes[driven[1].to] = min(minutes[driven[1].to], cost)
	}
	minutes[origin] = 0
	return minutes
}

func TestRoutesAgreeWithBellmanFord(t *testing.T) {
	compared := 0
	for seed := range uint64(60) {
		w := randomTown(rand.New(rand.NewPCG(seed, 1)), int(seed%4)*4)
		n := stored(t, &w.Extract)
		outward := find(t, Trips{Network: n, Rows: w.places, Sites: w.places, FromSites: true})
		inward := find(t, Trips{Network: n, Rows: w.places, Sites: w.places})
		for origin := range w.places {
			for destination, want := range w.bellmanFord(origin) {
				if inward.Rows[origin].Access+inward.Rows[destination].Access > 1e-9 { // It is on an island.
					continue
				}
				compared++
				if !near(outward.Costs[origin][destination], want) || !near(inward.Costs[destination][origin], want) {
					t.Fatalf("seed %d, from %d to %d: %v and %v, want %v", seed, origin, destination,
						outward.Costs[origin][destination], inward.Costs[destination][origin], want)
				}
			}
		}
	}
	if compared < 10_000 {
		t.Errorf("only %d routes were compared", compared)
	}
}

func randomPlaces(count, side int, seed uint64) []Point {
	random := rand.New(rand.NewPCG(seed, 2))
	places := make([]Point, count)
	for k := range places {
		places[k] = Point{random.Float64() * float64(side-1) * osmtest.GridStep, random.Float64() * float64(side-1) * osmtest.GridStep}
	}
	return places
}

func TestEitherSideGivesTheSameCosts(t *testing.T) {
	n := stored(t, osmtest.Grid(6, 1))
	many, few := randomPlaces(80, 6, 1), randomPlaces(30, 6, 2)
	backwards := find(t, Trips{Network: n, Rows: many, Sites: few})
	whole := find(t, Trips{Network: n, Rows: many, Sites: slices.Concat(few, many)})
	for site := range few {
		if !slices.EqualFunc(backwards.Costs[site], whole.Costs[site], near) {
			t.Fatalf("site %d: %v, but %v", site, backwards.Costs[site], whole.Costs[site])
		}
	}
}

func TestRoutesAreFoundOnceAndNotKeptAfterACancel(t *testing.T) {
	trips := Trips{Network: stored(t, osmtest.Grid(6, 1)), Rows: randomPlaces(50, 6, 1), Sites: randomPlaces(40, 6, 2)}
	ctx, cancel := context.WithCancel(t.Context())
	if trips.Routes(ctx, parallel.Serial(), func(float64) { cancel() }) != nil {
		t.Error("a cancelled search has routes")
	}
	var shares []float64
	first := trips.Routes(t.Context(), parallel.Serial(), func(share float64) { shares = append(shares, share) })
	if len(shares) < 2 || !slices.IsSorted(shares) || shares[len(shares)-1] != 1 {
		t.Errorf("the progress is %v", shares)
	}
	if find(t, trips) != first {
		t.Error("the same trips were routed again")
	}
	trips.FromSites = true
	if find(t, trips) == first {
		t.Error("other trips got the same routes")
	}
}

// area is a ring's, positive if it runs counter-clockwise.
func area(ring []Point) float64 {
	twice := 0.0
	for k := 1; k < len(ring); k++ {
		twice += ring[k-1].Lon*ring[k].Lat - ring[k].Lon*ring[k-1].Lat
	}
	return twice / 2
}

func TestOutlinesHaveTheAreaOfTheirCells(t *testing.T) {
	g := grid{cell: Point{1, 1}, columns: 12, rows: 9}
	random := rand.New(rand.NewPCG(1, 3))
	for range 50 {
		owners := make([]int, g.columns*g.rows)
		left := map[int]float64{}
		for k := range owners {
			owners[k] = min(random.IntN(6)-1, 1)
			left[owners[k]]++
		}
		for owner, polygon := range g.outlines(owners) {
			for k, ring := range polygon {
				corners := map[Point]bool{}
				for _, corner := range ring {
					corners[corner] = true
				}
				if (area(ring) > 0) != (k == 0) || len(corners) != len(ring)-1 {
					t.Fatalf("ring %d turns the wrong way or touches itself: %v", k, ring)
				}
				left[owner] -= area(ring)
			}
		}
		if left[0] != 0 || left[1] != 0 {
			t.Fatalf("cells are left over: %v", left)
		}
	}
}

func TestACellGoesToItsNearestSite(t *testing.T) {
	trips := Trips{Network: stored(t, osmtest.Grid(12, 2)), Rows: randomPlaces(200, 12, 1), Sites: randomPlaces(7, 12, 2)}
	routes := find(t, trips)
	r := trips.router(true)
	sources, targets := r.stops(routes.Sites, routes.Rows)
	owners, costs := r.nearest(t.Context(), sources, targets)
	for row, owner := range owners {
		least := math.Inf(1)
		for _, column := range routes.Costs {
			least = min(least, column[row])
		}
		if !near(costs[row], least) || !near(routes.Costs[owner][row], least) {
			t.Errorf("row %d goes to %d at %v, but the least is %v", row, owner, costs[row], least)
		}
	}
}

// BenchmarkMatrix goes from an extract to the costs of 10,000 rows × 200 sites.
func BenchmarkMatrix(b *testing.B) {
	for _, side := range []int{316, 1000} {
		b.Run(fmt.Sprint(side*side), func(b *testing.B) {
			file := osmtest.Grid(side, 1).PBF()
			for b.Loop() {
				n, err := Read(b.Context(), file)
				if err != nil {
					b.Fatal(err)
				}
				find(b, Trips{Network: n, Rows: randomPlaces(10_000, side, 1), Sites: randomPlaces(200, side, 2)})
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "MB")
		})
	}
}
