package calibration

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/travel"
	"github.com/locus-solver/locus/solvers/model"
)

// fit is a problem under one attraction, with the parameters that may vary from it.
type fit struct {
	*problem
	criterion
	logit *logit
	// parameters has one for each place in θ, and free lists the places that vary.
	parameters []parameter
	free       []int
	// start is the θ from which a search begins.
	start []float64
	// gentlest and steepest are the rates between which the decay matters most.
	gentlest, steepest float64
	warnings           []string
	evaluations        int64
}

// parameter is one place in θ.
type parameter struct {
	name string
	// low and high limit the search, and unit is a change that moves the utilities by about 1.
	low, high, unit float64
	// logarithmic is true if θ holds the logarithm of the value over the factor.
	logarithmic bool
	factor      float64
}

// value is what a problem is given for an entry of θ.
func (p parameter) value(entry float64) float64 {
	if !p.logarithmic {
		return entry
	}
	return p.factor * math.Exp(entry)
}

func (p parameter) clamp(entry float64) float64 { return min(max(entry, p.low), p.high) }

const (
	// leastRate stands in for 0, which is no valid rate. It is in the rate's unit.
	leastRate = 1e-12
	// mostDecay is where the search for an exponential rate ends: the second nearest store then loses this much utility.
	mostDecay = 1000
	// insideLimit keeps a logarithm so far within its limit that its exponential is within it too.
	insideLimit = 1e-9
)

// newFit takes the costs of travel, or nil for straight lines. It returns nil if ctx ends first.
func (p *problem) newFit(ctx context.Context, pool *parallel.Pool, spec *market.Spec, costs *travel.Matrix) *fit {
	rows := originsOf(p.flows)
	if p.flows == nil {
		rows = spendersOf(spec.Weight)
	}
	c := newChoices(ctx, pool, spec, rows, costs)
	if ctx.Err() != nil {
		return nil
	}
	f := &fit{problem: p, logit: newLogit(c, pool, p.chains)}
	f.observe(ctx)
	f.addRate()
	f.add(parameter{name: qualityExponent, high: market.MostQualityExponent, unit: 1},
		spec.QualityExponent, p.fits[qualityExponent])
	f.addFactor(demandScale, p.demandScale, input.Between(1/input.Largest, input.Largest), p.fits[demandScale])
	f.addChains()
	if ctx.Err() != nil {
		return nil
	}
	return f
}

// observe sets the criterion. Only roads can leave an observation with no way, since reading refuses any other.
func (f *fit) observe(ctx context.Context) {
	if f.flows == nil {
		var impossible []int
		f.criterion, impossible = newSquares(f.logit, f.sales)
		for _, store := range impossible {
			f.warnings = append(f.warnings,
				fmt.Sprintf("facilities row %d: no road leads there from any demand, so its sales are left out", store))
		}
		return
	}
	var impossible []travel.Flow
	f.criterion, impossible = newDeviance(ctx, f.logit, f.flows)
	if len(impossible) > 0 {
		f.warnings = append(f.warnings, fmt.Sprintf(
			"flows: %d pairs have no way by road, and are left out; the first is from demand row %d to facilities row %d",
			len(impossible), impossible[0].Origin, impossible[0].Destination))
	}
}

func (f *fit) add(p parameter, start float64, free bool) {
	if free {
		f.free = append(f.free, len(f.parameters))
		start = p.clamp(start)
	}
	f.parameters = append(f.parameters, p)
	f.start = append(f.start, start)
}

func (f *fit) addRate() {
	const gentlestPower, steepestPower = 0.125, 16
	// An exponential rate matters from where it costs the farthest store this much utility, to where it costs the second
	// nearest this much.
	const gentlestDecay, steepestDecay = 0.2, 6
	spec := f.logit.spec
	start := spec.Attraction().DecayRate
	rate := parameter{name: decayRate, high: market.MostPowerRate, unit: 1}
	f.gentlest, f.steepest = gentlestPower, steepestPower
	if spec.Exponential && f.fits[decayRate] {
		closest, second, farthest := f.logit.separations()
		rate.unit = 1 / math.Sqrt(second*farthest)
		rate.high = min(mostDecay/closest, input.Largest)
		f.gentlest, f.steepest = gentlestDecay/farthest, steepestDecay/second
		start = rate.unit
	}
	rate.low = min(leastRate*rate.unit, rate.high)
	f.add(rate, start, f.fits[decayRate])
}

// addFactor adds a parameter that starts at the factor, and whose logarithm is in θ.
func (f *fit) addFactor(name string, factor float64, limits input.Range, free bool) {
	f.add(parameter{
		name:        name,
		low:         math.Log(limits.Min/factor) + insideLimit,
		high:        math.Log(limits.Max/factor) - insideLimit,
		unit:        1,
		logarithmic: true,
		factor:      factor,
	}, 0, free)
}

// addChains frees every chain's effect but the reference's, since only their ratios matter.
func (f *fit) addChains() {
	observed := f.observedByChain()
	reference := f.referenceChain(observed)
	for chain, name := range f.chains {
		limits := input.Between(market.LeastChainEffect, market.MostChainEffect)
		f.addFactor(chainEffects+"."+name, 1, limits, chain != reference)
		if at := firstChain + chain; f.flows != nil && observed[chain] == 0 && chain != reference {
			f.start[at] = f.parameters[at].low
		}
	}
}

// observedByChain sums the observations of each chain, and has those of the stores with no chain under −1.
func (f *fit) observedByChain() map[int]float64 {
	sums := map[int]float64{}
	for store, observed := range f.observed() {
		if observed > 0 {
			sums[f.logit.chainOf[store]] += observed
		}
	}
	return sums
}

// chainlessAreShunned reports whether the flows have no customers for the stores with no chain, against which the effects
// are then measured.
func (f *fit) chainlessAreShunned() bool {
	return f.flows != nil && len(f.chains) > 0 && f.logit.hasChainless() && f.observedByChain()[-1] == 0
}

// referenceChain is the one whose effect stays 1. That is none, or −1, if stores with no chain compete; otherwise it is
// the user's, or else the one of which most was observed.
func (f *fit) referenceChain(observed map[int]float64) int {
	if f.logit.hasChainless() {
		return -1
	}
	if own := slices.Index(f.chains, f.spec.Chain); own >= 0 && observed[own] > 0 {
		return own
	}
	largest := 0
	for chain := range f.chains {
		if observed[chain] > observed[largest] {
			largest = chain
		}
	}
	return largest
}

// at evaluates some parameters. It returns nil if ctx ends first.
func (f *fit) at(ctx context.Context, theta []float64, leftOut int) *evaluation {
	f.evaluations++
	return f.evaluate(ctx, theta, leftOut)
}

// attraction is the problem's, with the values of θ.
func (f *fit) attraction(theta []float64) model.Attraction {
	a := f.logit.spec.Attraction()
	a.DecayRate = theta[rateAt]
	a.QualityExponent = new(theta[exponentAt])
	if len(f.chains) > 0 {
		effects := model.ChainEffects{}
		for chain, name := range f.chains {
			effects[name] = math.Exp(theta[firstChain+chain])
		}
		a.ChainEffects = &effects
	}
	return a
}

// plan is the part of a solution that Score reads.
func (f *fit) plan(theta []float64) map[string]any {
	return map[string]any{"attraction": f.attraction(theta), demandScale: f.parameters[scaleAt].value(theta[scaleAt])}
}
