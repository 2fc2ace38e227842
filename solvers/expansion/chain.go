package expansion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// plan has a quality for each facility, which is 0 for a closed one. The last is the new facility's, which stands at at.
type plan struct {
	at      geo.Point
	quality []float64
}

func (p plan) clone() plan      { return plan{p.at, slices.Clone(p.quality)} }
func (p plan) site() plane.Plan { return plane.Plan{At: p.at, Quality: p.quality[len(p.quality)-1]} }

type candidate = bnb.Candidate[plan]

// chain is the problem laid out for every method. It does not change.
type chain struct {
	*problem
	*siting.ChainModel
	ground *plane.FeasibleSet
	// entrant is the index of the new facility.
	entrant int
	// limit is the budget with room for the rounding of a sum, so that costs which add up to it in decimals fit.
	limit float64
	// curves has each facility's supply curve for each set of regimes.
	curves []supplyCurves
}

func newChain(p *problem, m *plane.Market, pool *parallel.Pool) *chain {
	c := &chain{problem: p, ground: m.FeasibleSet(m.Entrant), entrant: len(p.facilities) - 1, curves: make([]supplyCurves, len(p.facilities))}
	c.ChainModel, c.limit = siting.NewChainModel(pool, c.ground), p.budget*(1+geo.Unit*float64(4*len(p.facilities)+8))
	pool.Each(len(c.curves), func(_, j int) { c.curves[j] = supplies(&c.facilities[j], c.Exponent()) })
	return c
}

func (c *chain) present() plan {
	p := plan{quality: make([]float64, len(c.facilities))}
	for j := range p.quality {
		p.quality[j] = c.facilities[j].present
	}
	return p
}

// cheapest is the plan of least cost.
func (c *chain) cheapest() plan {
	p := c.present()
	for j := range p.quality {
		f := &c.facilities[j]
		p.quality[j] = f.bestOf(f.possible(), 0, 1, f.least).quality
	}
	return p
}

// cheapened returns a plan with each facility at the cheapest quality of its regime.
func (c *chain) cheapened(p plan) plan {
	cheap := p.clone()
	for j, quality := range p.quality {
		f := &c.facilities[j]
		cheap.quality[j] = f.bestOf(only(f.regimeOf(quality)), 0, 1, quality).quality
	}
	return cheap
}

func (c *chain) leastCost() float64 { return c.costOf(c.cheapest().quality) }

// costOf leaves out the site cost.
func (c *chain) costOf(qualities []float64) (cost float64) {
	for j, quality := range qualities {
		cost += c.facilities[j].cost(quality)
	}
	return cost
}

// desk is one thread's scratch memory.
type desk struct {
	*chain
	// reach has the network's columns, and then the new facility's: at placed, where its site cost is site.
	reach  [][]float64
	own    []float64
	placed *geo.Point
	site   float64
	// attraction is the chain's for each row, and marginal and bend are what linearise derives from it.
	attraction, marginal, bend []float64
	price, stiffness, next     []float64
	evaluations                int64
}

func (c *chain) newDesk() *desk {
	d := &desk{chain: c}
	for _, column := range []*[]float64{&d.own, &d.attraction, &d.marginal, &d.bend} {
		*column = make([]float64, len(c.Worth))
	}
	for _, column := range []*[]float64{&d.price, &d.stiffness, &d.next} {
		*column = make([]float64, len(c.facilities))
	}
	d.reach = append(slices.Clone(c.Reach), d.own)
	return d
}

// place sets the new facility's column for a plan, and returns the site cost that the plan pays.
func (d *desk) place(p plan) float64 {
	if d.reach[d.entrant] = d.own; p.quality[d.entrant] == 0 {
		return 0
	}
	if d.placed == nil || *d.placed != p.at {
		d.site, d.placed = d.Open(p.at, d.own), &p.at
	}
	return d.site
}

func (d *desk) attract(appeal func(j int) float64) {
	clear(d.attraction)
	for j, reach := range d.reach {
		if a := appeal(j); a > 0 {
			floats.AddScaled(d.attraction, a, reach)
		}
	}
}

// evaluate returns a plan's profit and cost, and leaves its attraction.
func (d *desk) evaluate(p plan) (_ candidate, cost float64) {
	cost, sales := d.place(p)+d.costOf(p.quality), 0.0
	d.attract(func(j int) float64 { return d.Appeal(p.quality[j]) })
	for i, a := range d.attraction {
		sales += d.Worth[i] * (a / (a + 1))
	}
	d.evaluations++
	return candidate{Solution: p, Value: sales - cost, Parts: sales + cost}, cost
}

// feasible evaluates a plan on allowed ground. Its value is −Inf if it is over the budget.
func (d *desk) feasible(p plan) candidate {
	c, cost := d.evaluate(p)
	if !(cost <= d.limit) || math.IsNaN(c.Value) {
		c.Value = math.Inf(-1)
	}
	return c
}

// hill is the profit as a function of the new facility alone, with its costs at a price.
func (d *desk) hill(p plan, price float64) plane.Objective {
	d.attract(func(j int) float64 {
		if j == d.entrant {
			return 0
		}
		return d.Appeal(p.quality[j])
	})
	return d.Objective(slices.Clone(d.attraction), price)
}

// afford returns the plan furthest from cheap towards dear that is within the budget, if cheap is. Each quality of the
// two must be in one regime.
func (d *desk) afford(cheap, dear plan) plan {
	site, mixed := d.place(dear), dear.clone()
	fits := func(t float64) bool {
		for j, from := range cheap.quality {
			to := dear.quality[j]
			mixed.quality[j] = min(max(from+t*(to-from), min(from, to)), max(from, to))
		}
		return site+d.costOf(mixed.quality) <= d.budget
	}
	if site+d.costOf(dear.quality) <= d.limit {
		return mixed
	}
	low, high := 0.0, 1.0
	for range 44 {
		if middle := (low + high) / 2; fits(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	fits(low)
	return mixed
}
