// Package sdp solves block-diagonal semidefinite programs with equalities:
//
//	minimise c·y  subject to  F(y) = F₀ + Σ yᵢFᵢ ⪰ 0 in every block,  and  E·y = f.
//
// It is a primal-dual interior-point method with the HKM (Helmberg–Kojima–Monteiro) direction and Mehrotra's corrector.
// Its iterates are y, a slack matrix S that tends to F(y), and the multipliers Z of the blocks and λ of the equalities.
// The variables come in groups that meet only through a few shared ones and a few equalities, the links. So each step
// eliminates the groups separately, in parallel, and its time grows linearly with their number.
//
// docs/methods/moment.md derives the proven bound.
package sdp

// Constant is the variable number of an entry of F₀.
const Constant = -1

// Entry is one element of one of a block's matrices, on or above the diagonal.
type Entry struct {
	Variable, Row, Column int32
	Value                 float64
}

// Block is one matrix inequality.
type Block struct {
	Size    int
	Entries []Entry
}

// Term is a multiple of a variable.
type Term struct {
	Variable int32
	Value    float64
}

// Equality says that its terms sum to Value. Slack is how far that may be from the truth, for Result.Bound.
type Equality struct {
	Terms        []Term
	Value, Slack float64
}

// Group has variables of its own. Within it, the shared variables are numbered first, and its own follow.
type Group struct {
	Variables int
	// Costs adds to c, for shared variables too.
	Costs      []Term
	Blocks     []Block
	Equalities []Equality
	// Links has the group's terms in each of the problem's links, or is empty.
	Links [][]Term
}

// Problem is a semidefinite program.
type Problem struct {
	Shared int
	Groups []Group
	// Links are the values of the equalities that span the groups.
	Links []float64
	// Offset is added to the objective.
	Offset float64
}

// Status says how a solve ended.
type Status string

// The statuses.
const (
	Solved Status = "solved"
	// NearlySolved met a looser tolerance before progress stopped.
	NearlySolved Status = "nearly solved"
	Infeasible   Status = "infeasible"
	Stalled      Status = "stalled"
	Interrupted  Status = "interrupted"
)

// Result is the best point that a solve reached.
type Result struct {
	Status Status
	// Primal is the objective c·y.
	Primal float64
	// Bound is proven to be at most c·y at every feasible y whose entries are all within ±1. It is the dual objective
	// less the whole dual residual and an allowance for rounding, so it holds for any status.
	Bound float64
	// Shared has the values of the shared variables, or is nil if the solve ended before its first point.
	Shared     []float64
	Iterations int
}
