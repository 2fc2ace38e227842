// Package moment minimises an ordered sum by Lasserre's hierarchy of semidefinite relaxations, in the sparse form of
// Blanco, El-Haj Ben-Ali and Puerto (2011): one small clique of variables for each term, joined by the moments of the
// place. docs/methods/moment.md describes the method.
//
// A Problem is first formulated with polynomials. The formulation is then relaxed, at some order, to a semidefinite
// program in the moments. Its solution gives a bound, and places that a local search polishes. While the gap is
// open, either the order rises or the domain is split into boxes that get a relaxation each.
package moment

import (
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/metric"
)

const (
	// Name is the method's name in a submission's options.
	Name = "moment-sdp"
	// Advice ends a message about a problem that the method cannot take.
	Advice = "; use branch-and-bound"
	// highestOrder is the last order of the hierarchy. Only a problem in one or two variables gets near it in memory.
	highestOrder = 12
)

// Method is the entry in a problem type's list.
func Method() core.Method {
	const (
		order    = "The order of the relaxation. 0 starts at the lowest valid one, and raises it while the gap is open."
		tangents = "Whether to add each distance's tangent at the best place so far. " +
			"Without, the relaxations are the paper's."
		split = "Whether to split the region into boxes, each with its own relaxation and cuts, before raising " +
			"the order. It applies to distances under a λ of up to three steps. auto splits if that λ is not convex " +
			"and the other parameters have their defaults."
	)
	return core.Method{
		Name:        Name,
		Exact:       true,
		Description: "The moment hierarchy of semidefinite relaxations.",
		Parameters: []core.Parameter{
			core.Count("order", order, 0, 0, highestOrder),
			core.Choice("tangents", tangents, "yes", "no"),
			core.Choice("split", split, "auto", "yes", "no"),
		},
	}
}

// Applies records a fault in the submission's options unless the region and the norm, if any, can be written with
// polynomials.
func Applies(options input.Value, region geo.Region, exclude []geo.Region, norm *metric.Norm) bool {
	method := options.Get("method")
	convex := region.IsBox() || region.ConvexSides() != nil
	if len(exclude) > 0 || !convex {
		method.Faultf("%s needs a box or one convex polygon, with no exclusions; write those as constraints%s",
			Name, Advice)
		return false
	}
	if norm == nil {
		return true
	}
	if r, _ := Fraction(norm.P()); r == 0 {
		method.Faultf("%s needs a norm r/s with r up to %d and s up to %d, got %v%s",
			Name, largestNumerator, largestDenominator, norm.P(), Advice)
		return false
	}
	return true
}
