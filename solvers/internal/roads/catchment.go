package roads

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// Catchment is the area from which a site is the nearest of some, by road.
type Catchment struct {
	// Polygons have an outer ring, counter-clockwise, and then their holes.
	Polygons [][][]Point
	// Longest is the highest cost within it.
	Longest float64
}

const (
	// catchmentCells is how many lie along the longer side of the catchments' grid.
	catchmentCells = 160
	// catchmentMargin is the kilometres by which the grid passes the places, and a catchment its roads.
	catchmentMargin = 0.5
)

// grid is square cells, row by row from the south-west.
type grid struct {
	corner, cell  Point
	columns, rows int
}

func (g grid) point(column, row float64) Point {
	return Point{g.corner.Lon + column*g.cell.Lon, g.corner.Lat + row*g.cell.Lat}
}

// gridAround covers some places and a margin.
func gridAround(places []Point) grid {
	low, high := places[0], places[0]
	for _, p := range places {
		low = Point{min(low.Lon, p.Lon), min(low.Lat, p.Lat)}
		high = Point{max(high.Lon, p.Lon), max(high.Lat, p.Lat)}
	}
	const leastShrink = 0.01
	shrink := max(math.Cos((low.Lat+high.Lat)/2*radian), leastShrink)
	margin := catchmentMargin / degreeLength
	width, height := (high.Lon-low.Lon)*shrink+2*margin, high.Lat-low.Lat+2*margin
	side := max(width, height) / catchmentCells
	return grid{
		corner:  Point{low.Lon - margin/shrink, low.Lat - margin},
		cell:    Point{side / shrink, side},
		columns: int(math.Ceil(width / side)),
		rows:    int(math.Ceil(height / side)),
	}
}

// Catchments returns one for each of some sites, up to a cost. They cover the area of the rows and those sites, and each
// cell of a grid goes by its middle. They are nil if ctx ends first.
func (t *Trips) Catchments(ctx context.Context, sites []int, reach float64) []Catchment {
	pool := parallel.Serial()
	chosen := make([]Point, len(sites))
	for k, site := range sites {
		chosen[k] = t.Sites[site]
	}
	extent := t.Network.graphOf(t.Mode).extent
	around := slices.DeleteFunc(slices.Concat(t.Rows, chosen), func(p Point) bool {
		lon, lat := extent.offset(p)
		return max(lon, lat) > farthestOutside/degreeLength
	})
	if len(around) == 0 {
		return nil
	}
	g := gridAround(around)
	middles := make([]Point, g.columns*g.rows)
	for k := range middles {
		middles[k] = g.point(float64(k%g.columns)+0.5, float64(k/g.columns)+0.5)
	}
	siteJoints, cellJoints := t.joinAll(ctx, pool, chosen), t.joinAll(ctx, pool, middles)
	if ctx.Err() != nil {
		return nil
	}
	r := t.router(!t.FromSites)
	sources, cells := r.stops(siteJoints, cellJoints)
	owners, costs := r.nearest(ctx, sources, cells)
	if ctx.Err() != nil {
		return nil
	}
	catchments := make([]Catchment, len(sites))
	farthestAccess := max(catchmentMargin, g.cell.Lat*degreeLength)
	for k, owner := range owners {
		if owner < 0 || costs[k] > reach || cells[k].Access > farthestAccess {
			owners[k] = -1
		} else {
			catchments[owner].Longest = max(catchments[owner].Longest, costs[k])
		}
	}
	for owner, polygon := range g.outlines(owners) {
		catchments[owner].Polygons = append(catchments[owner].Polygons, polygon)
	}
	return catchments
}

// nearest returns each target's nearest source, or −1, and the cost. The searches share their costs, so each visits only
// the roads that its source is nearer to than all before it.
func (r *router) nearest(ctx context.Context, sources, targets []stop) (owners []int, costs []float64) {
	owners = slices.Repeat([]int{-1}, len(targets))
	costs = slices.Repeat([]float64{math.Inf(1)}, len(targets))
	s := newSearch(r.weighted)
	rate := r.profile.accessRate()
	for k, source := range sources {
		if !source.Joined() || ctx.Err() != nil {
			continue
		}
		seeds := slices.Clone(source.ports)
		for i := range seeds {
			seeds[i].cost += source.Access * rate
		}
		s.run(seeds)
		for i, target := range targets {
			cost := s.through(target.ports)
			if source.link >= 0 && source.link == target.link {
				cost = min(cost, source.Access*rate+r.withinLink(source.Joint, target.Joint))
			}
			if cost += target.Access * rate; target.Joined() && cost < costs[i] {
				owners[i] = k
				costs[i] = cost
			}
		}
	}
	return owners, costs
}
