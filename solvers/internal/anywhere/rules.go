package anywhere

import (
	"fmt"
	"math"

	"github.com/locus-solver/locus/solvers/internal/candidates"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Fields are the members of a problem that Read reads, besides "count" and "separation".
var Fields = []string{"anywhere", "region", "exclude"}

// MostSites is the highest count.
const MostSites = 10_000

// Rules say where a problem's sites may go.
type Rules struct {
	Count      int
	Separation float64
	// Region is the demand's bounding box if DefaultRegion is true.
	Region        geo.Region
	DefaultRegion bool
	Exclude       []geo.Region

	demandAt [][]float64
	// projection is nil unless the places are in degrees.
	projection *geo.Projection
}

// Asked reports whether a problem wants its sites anywhere. If not, it records a fault at each of the given fields.
func Asked(problem input.Value, onlyAnywhere ...string) bool {
	if problem.Get("anywhere").BoolOr(false) {
		return true
	}
	for _, field := range append([]string{"region", "exclude"}, onlyAnywhere...) {
		if given := problem.Get(field); given.Given() {
			given.Faultf(`applies only with "anywhere": true; otherwise the sites are the candidates`)
		}
	}
	return false
}

// Read reads the rules of a problem with valid demand. It returns nil after a fault.
func Read(problem input.Value, demand *table.Table) *Rules {
	faults := problem.FaultCount()
	if given := problem.Get("candidates"); given.Given() {
		given.Faultf(`cannot be given with "anywhere", which takes their place`)
	}
	if given := problem.Get("travel"); given.Given() {
		given.Faultf(`cannot be given with "anywhere", which measures straight lines; give candidates instead`)
	} else if len(demand.Coords) != 2 {
		problem.Get("anywhere").Faultf("needs places with 2 coordinates, not %d", len(demand.Coords))
	}
	if problem.FaultCount() > faults || problem.Full() {
		return nil
	}
	space := geo.Space{Dimension: 2, Geographic: demand.Geographic}
	r := &Rules{
		Count:         int(problem.Get("count").Int(1, MostSites)),
		Separation:    problem.Get("separation").FloatOr(0, input.NonNegative),
		Region:        geo.BoundingRegion(demand.Coords, demand.Geographic),
		DefaultRegion: !problem.Get("region").Given(),
		demandAt:      demand.Coords,
	}
	if !r.DefaultRegion {
		r.Region = geo.ReadRegion(problem.Get("region"), space)
	}
	r.Exclude = geo.ReadRegions(problem.Get("exclude"), space)
	if demand.Geographic && problem.FaultCount() == faults {
		r.projection = geo.NewProjection(demand.Coords[0], demand.Coords[1])
		r.projection.RefuseAntipode(problem, r.Region, r.Exclude)
	}
	if problem.FaultCount() > faults || problem.Full() {
		return nil
	}
	return r
}

// AsGiven is a plan in the form that ReadPlan reads.
func (plan Plan) AsGiven() core.Object {
	sites := make([]core.Object, len(plan))
	for k, site := range plan {
		sites[k] = core.Object{"location": []float64{site.Given.X, site.Given.Y}}
	}
	return core.Object{"sites": sites}
}

// AsCandidates lists some sites.
func (r *Rules) AsCandidates(plan Plan) *candidates.List {
	coords := [][]float64{make([]float64, len(plan)), make([]float64, len(plan))}
	for k, site := range plan {
		coords[0][k], coords[1][k] = site.Given.X, site.Given.Y
	}
	return candidates.At(coords, r.projection != nil)
}

// ReadPlan reads a plan's member "sites".
func (g *Geometry) ReadPlan(sites input.Value) (plan Plan) {
	if !sites.Is(input.Array) {
		return nil
	}
	if sites.Len() == 0 || sites.Len() > MostSites {
		sites.Faultf("must have from 1 to %d sites, got %d", MostSites, sites.Len())
		return nil
	}
	for _, site := range sites.Elements() {
		if !site.Is(input.Object) {
			return nil
		}
		location := site.Get("location")
		coordinates := location.Floats(2, input.Any)
		if sites.FaultCount() > 0 {
			return nil
		}
		given := geo.Point{X: coordinates[0], Y: coordinates[1]}
		if g.projection != nil {
			given = geo.Point{X: location.Index(0).Float(geo.Longitudes), Y: location.Index(1).Float(geo.Latitudes)}
		}
		plan = append(plan, g.siteGiven(given))
	}
	return plan
}

const (
	// leeway is the share of a length by which a plan may break a rule: a site on a border must pass after its
	// coordinates were printed and projected again.
	leeway = 1e-8
	// mostNamed keeps a plan that breaks a rule many times from giving a violation for each.
	mostNamed = 10
)

// Violations names the rules that a plan breaks.
func (g *Geometry) Violations(plan Plan) (broken []string) {
	if len(plan) > g.Count {
		broken = append(broken, fmt.Sprintf("%d sites are more than the count of %d", len(plan), g.Count))
	}
	for k, site := range plan {
		if g.area.Misses(site.At, leeway) {
			broken = append(broken, fmt.Sprintf("site %d is outside the region, or in an excluded area", k))
		}
		for other := range plan[:k] {
			if apart := g.between(&site, &plan[other]); apart < g.Separation*(1-leeway) {
				broken = append(broken, fmt.Sprintf("sites %d and %d are %.6g apart, less than the separation of %v",
					other, k, apart, g.Separation))
			}
		}
		if len(broken) >= mostNamed {
			break
		}
	}
	return broken[:min(len(broken), mostNamed)]
}

// Farthest is a distance that no allowed site exceeds from a row.
func (g *Geometry) Farthest(row int) (distance float64) {
	place := g.siteOfPlace(row % g.places).At
	axis := g.axes[row/g.places]
	for _, corner := range g.area.Bounds.Corners() {
		away := corner.Sub(place)
		distance = max(distance, math.Sqrt(axis.X*away.X*away.X+axis.Y*away.Y*away.Y))
	}
	return distance
}
