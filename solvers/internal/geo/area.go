package geo

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// Area is a region less the interiors of its exclusions, in plane coordinates. It is safe for concurrent use.
type Area struct {
	// Bounds encloses the area.
	Bounds Box
	// Resolution is the length below which rounding hides the area's outline.
	Resolution float64

	// shapes has the region first, unless that is simply Bounds, and then the exclusions.
	shapes []*shape
	// index finds the shapes by their bounds.
	index *Index
}

// boundsRounding is the resolution of a plain box as a share of its coordinates' magnitude. It covers the few
// roundings of a step to the box's edge.
const boundsRounding = 8 * rounding.Unit

// NewArea builds the area of two-dimensional regions, through the projection if there is one. Each exclusion is the
// union of its polygons.
func NewArea(region Region, exclude []Region, projection *Projection) *Area {
	a := &Area{Bounds: region.Bounds()}
	if projection != nil || !region.IsBox() {
		var edges []Segment
		for _, polygon := range region.outline() {
			edges = append(edges, polygon.edges()...)
		}
		a.shapes = append(a.shapes, newShape(projection.trace(edges, 0), nil, false))
		a.Bounds = a.shapes[0].bounds
	}
	for _, excluded := range exclude {
		if projection == nil {
			a.excludeFlat(excluded.outline())
		} else {
			a.excludeProjected(excluded, region.Bounds(), projection)
		}
	}
	a.Resolution = boundsRounding * a.Bounds.Magnitude()
	for _, s := range a.shapes {
		a.Resolution = max(a.Resolution, s.tolerance)
	}
	a.index = NewIndex(len(a.shapes), func(i int) Box { return a.shapes[i].near(a.shapes[i].bounds) })
	return a
}

// seamShare is the width, as a share of the extent, up to which a gap or an overlap between two polygons counts as a
// shared side. It is above TraceTolerance, so that projecting the sides cannot open a gap.
const seamShare = 4 * TraceTolerance

// excludeFlat unites an exclusion that is in plane coordinates already.
func (a *Area) excludeFlat(polygons []Polygon) {
	extent := a.Bounds.Size().Magnitude()
	margin := seamShare*extent + seamRounding*a.Bounds.Magnitude()
	polygons = polygonsMeeting(polygons, a.Bounds.Grow(Point{margin, margin}))
	extent = min(extent, boundsOf(polygons).Size().Magnitude())
	for _, part := range unite(polygons, seamShare*extent) {
		a.exclude(part.border, part.covered)
	}
}

// excludeProjected unites an exclusion in degrees, and projects it. It does so in overlapping windows of longitude:
// none of them goes round the globe and meets itself, and where one is cut off, the next one covers the cut.
func (a *Area) excludeProjected(excluded Region, region Box, projection *Projection) {
	const (
		// Both are in degrees. A window with its overlap is well short of a turn, and the overlap far above a seam.
		windowWidth = 180
		overlap     = 1
	)
	extent := a.Bounds.Size().Magnitude()
	width := min(region.Size().X, 360)
	windows := max(1, math.Ceil(width/windowWidth))
	for k := range int(windows) {
		window := region
		window.Low.X = region.Low.X + width*float64(k)/windows
		window.High.X = region.Low.X + width*float64(k+1)/windows
		window = window.Grow(Point{overlap, overlap})
		polygons := betweenMeridians(excluded.copiesMeeting(window), window.Low.X, window.High.X)
		degrees := max(region.Size().Magnitude(), boundsOf(polygons).Size().X, boundsOf(polygons).Size().Y)
		for _, part := range unite(polygons, seamShare*degrees) {
			a.exclude(projection.trace(part.border, extent), projection.trace(part.covered, extent))
		}
	}
	a.excludePoles(excluded, projection)
}

// excludePoles covers each pole that is inside an exclusion with a square inside the polar cap. The windows cannot
// cover it, since it is a corner of each of them.
func (a *Area) excludePoles(excluded Region, projection *Projection) {
	for _, pole := range []float64{-90, 90} {
		radius := excluded.capRadius(pole)
		if radius > 0 {
			half := radius * radiansPerDegree * EarthRadius / 2
			corners := BoxAt(projection.Forward(Point{0, pole})).Grow(Point{half, half}).Corners()
			a.exclude(Polygon{corners[:]}.edges(), nil)
		}
	}
}

// exclude adds one component of an exclusion, if it reaches the area.
func (a *Area) exclude(border, covered []Segment) {
	s := newShape(border, covered, true)
	if s.bounds.Meets(a.Bounds) {
		a.shapes = append(a.shapes, s)
	}
}

// Clip cuts a cell within Bounds so that it still holds all of its points that are in the area.
func (a *Area) Clip(c *Cell) {
	if len(a.shapes) == 0 {
		return
	}
	a.index.Search(c.Box, func(i int) bool {
		a.shapes[i].clip(c)
		return !c.Empty()
	})
}

// Escape is an Obstacle for the area.
func (a *Area) Escape(p Point) (way HalfPlane, blocked bool) {
	step := a.Bounds.Clamp(p).Sub(p)
	if step.X != 0 {
		return HalfPlane{Point{math.Copysign(1, step.X), 0}, math.Abs(step.X)}, true
	}
	if step.Y != 0 {
		return HalfPlane{Point{0, math.Copysign(1, step.Y)}, math.Abs(step.Y)}, true
	}
	a.index.Search(BoxAt(p), func(i int) bool {
		blocked = !a.shapes[i].allows(p)
		if blocked {
			way = a.shapes[i].escape(p)
		}
		return !blocked
	})
	return way, blocked
}

// Obstacle reports whether p is forbidden and, if so, gives a half-plane of steps from p that clear one of the causes.
// The half-plane's normal has length 1.
type Obstacle func(p Point) (way HalfPlane, blocked bool)

// Repair moves start to a nearby point that the obstacle allows, if a few steps find one. Each step goes to the point
// nearest to start that clears all that has blocked it so far, which also finds the crossing of two outlines.
func (a *Area) Repair(start Point, obstacle Obstacle) (Point, bool) {
	const attempts = 8 // A crossing takes two steps. The rest let curved outlines converge.
	var ways [attempts]HalfPlane
	p := start
	for n := range attempts {
		way, blocked := obstacle(p)
		if !blocked {
			return p, true
		}
		way.Offset += way.Normal.Dot(p.Sub(start))
		ways[n] = way
		step, found := shortestStep(ways[:n], way)
		if !found {
			break
		}
		p = start.Add(step)
		inside := a.Bounds.Clamp(p)
		if inside.Sub(p).Magnitude() <= a.Resolution {
			p = inside
		}
	}
	return p, false
}

// shortestStep returns the shortest vector on the edge of the newest half-plane that lies in all the earlier ones.
func shortestStep(earlier []HalfPlane, newest HalfPlane) (Point, bool) {
	// The edge is foot + t·along, and each earlier half-plane limits t on one side.
	foot := newest.Normal.Scale(newest.Offset)
	along := newest.Normal.leftNormal()
	from, to := math.Inf(-1), math.Inf(1)
	for _, h := range earlier {
		rate := h.Normal.Dot(along)
		slack := h.slack(foot)
		switch {
		case rate > 0:
			from = max(from, -slack/rate)
		case rate < 0:
			to = min(to, -slack/rate)
		case slack < 0:
			return foot, false
		}
	}
	t := min(max(0, from), to)
	return foot.Add(along.Scale(t)), from <= to
}

// Radius is the largest distance from the origin to a point of the region.
func (a *Area) Radius() float64 {
	corners := a.Bounds.Corners()
	outline := []Segment{{A: corners[0]}, {A: corners[1]}, {A: corners[2]}, {A: corners[3]}}
	if len(a.shapes) > 0 && !a.shapes[0].excluded {
		outline = a.shapes[0].edges
	}
	radius := 0.0
	for _, edge := range outline {
		radius = max(radius, edge.A.Length())
	}
	return radius
}

// Clear reports whether no outline comes near a box.
func (a *Area) Clear(box Box) bool {
	return a.index.Search(box, func(i int) bool {
		s := a.shapes[i]
		stopAtFirst := func(int) bool { return false }
		return s.index.Search(s.near(box), stopAtFirst)
	})
}

// Misses reports whether p is outside the area by more than a share of its diagonal.
func (a *Area) Misses(p Point, leeway float64) bool {
	near, allowed := a.Repair(a.Bounds.Clamp(p), a.Escape)
	return !allowed || near.Sub(p).Length() > leeway*a.Bounds.Size().Length()+a.Resolution
}
