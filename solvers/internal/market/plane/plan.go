package plane

import (
	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Plan is a new facility's place in the plane and its quality.
type Plan struct {
	At      geo.Point
	Quality float64
}

// Candidate is an allowed plan with its profit.
type Candidate = bnb.Candidate[Plan]

// Accounts are the parts of a plan's profit.
type Accounts struct {
	// Sales is the margin on all that the entrant's side captures.
	Sales float64
	// Site is the cost that depends on the place, and Design the cost that depends on the quality.
	Site, Design float64
}

// Profit is sales less costs.
func (a Accounts) Profit() float64 { return a.Sales - a.Site - a.Design }

// Parts is sales plus costs, which is the scale of the profit's rounding error.
func (a Accounts) Parts() float64 { return a.Sales + a.Site + a.Design }

// Objective is a function of the plan that is to be maximised.
type Objective func(Plan) Evaluation

// Evaluation is the profit at a plan, with its derivatives. H is the derivative of the profit in one row's D.
type Evaluation struct {
	Accounts
	// PlaceSlope is Σ H·(plan − row). The gradient in the place is twice the axis weights times PlaceSlope.
	PlaceSlope geo.Point
	// Curvature is Σ H. If no H changed, the second derivative along an axis would be twice its weight times this.
	Curvature float64
	// QualitySlope is the derivative in the quality.
	QualitySlope float64
}

// Candidate returns the plan that was evaluated, with its profit.
func (e Evaluation) Candidate(plan Plan) Candidate {
	return Candidate{Solution: plan, Value: e.Profit(), Parts: e.Parts()}
}

// Combine returns a·e + b·other.
func (e Evaluation) Combine(a, b float64, other Evaluation) Evaluation {
	return Evaluation{
		Accounts: Accounts{
			Sales:  a*e.Sales + b*other.Sales,
			Site:   a*e.Site + b*other.Site,
			Design: a*e.Design + b*other.Design,
		},
		PlaceSlope:   e.PlaceSlope.Scale(a).Add(other.PlaceSlope.Scale(b)),
		Curvature:    a*e.Curvature + b*other.Curvature,
		QualitySlope: a*e.QualitySlope + b*other.QualitySlope,
	}
}
