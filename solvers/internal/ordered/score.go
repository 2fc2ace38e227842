package ordered

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
)

// A given place may lie outside the domain by the leeway, so that one which was printed with fewer digits still counts.
// On each axis that is leewayOfWidth of the domain's width, plus leewayOfCoordinate of the coordinate.
const (
	leewayOfWidth      = 1e-7
	leewayOfCoordinate = 1e-14
)

// Score rates a place, whether or not it is feasible. If it is not, but a feasible place is within the leeway, it rates
// that one instead, since no bound holds for the other. The Solution is the []float64 that was rated, or nil if the
// context ended first.
func (p *Problem) Score(ctx context.Context, x []float64) core.Score {
	watch := NewWatch(ctx)
	e := p.newExplorer(watch)
	var score core.Score
	rated, feasible := e.checker.feasibleNear(x)
	if !feasible {
		rated = x
		score.Violations = e.checker.violations(x)
	}
	c, _ := e.value(rated)
	if watch.GaveUp() {
		return core.Score{}
	}
	score.Standing = core.Standing{Objective: 0 - c.Value, Bound: math.NaN(), Parts: c.Parts}
	score.Solution = rated
	if len(x) > 1 {
		score.Surface = func() func(x, y float64) float64 { return p.surface(rated) }
	}
	return score
}

// surface returns, for one thread, the objective as a function of the first two coordinates of a place.
func (p *Problem) surface(place []float64) func(x, y float64) float64 {
	e := p.newExplorer(nil)
	at := slices.Clone(place)
	return func(x, y float64) float64 {
		at[0], at[1] = x, y
		rated, feasible := e.checker.feasibleNear(at)
		if !feasible {
			return math.NaN()
		}
		c, _ := e.value(rated)
		return -c.Value
	}
}

// feasibleNear returns x if that is feasible, or else a feasible point within the leeway of it, if it finds one.
func (k *Checker) feasibleNear(x []float64) (near []float64, found bool) {
	if k.feasible(x) {
		return x, true
	}
	near = slices.Clone(x)
	if !k.Repair(near) {
		return nil, false
	}
	for axis, coordinate := range x {
		leeway := leewayOfWidth*(k.High[axis]-k.Low[axis]) + leewayOfCoordinate*math.Abs(coordinate)
		if math.Abs(near[axis]-coordinate) > leeway {
			return nil, false
		}
	}
	return near, true
}

// violations names the rules that a point breaks by more than the leeway. If it is within the leeway of each, but not
// of a point that keeps them all, it names those that it breaks at all.
func (k *Checker) violations(x []float64) []string {
	var gross, slight []string
	// One checker serves each rule in turn, through a copy of the domain that has only that rule.
	rule := *k.Domain
	alone := rule.NewChecker(k.watch)
	check := func(violation string) {
		if alone.feasible(x) {
			return
		}
		slight = append(slight, violation)
		if _, found := alone.feasibleNear(x); !found {
			gross = append(gross, violation)
		}
	}

	rule.Constraints = nil
	check("the location is outside the region, or in an excluded area")

	rule = Domain{Low: slices.Clone(k.Low), High: slices.Clone(k.High), resolution: k.resolution}
	for axis, coordinate := range x {
		rule.Low[axis] = min(rule.Low[axis], coordinate)
		rule.High[axis] = max(rule.High[axis], coordinate)
	}
	for number := 0; number < len(k.Constraints) && !k.watch.GaveUp(); number++ {
		rule.Constraints = k.Constraints[number : number+1]
		check(fmt.Sprintf("the location breaks constraint %d", number))
	}
	if len(gross) > 0 {
		return gross
	}
	return slight
}
