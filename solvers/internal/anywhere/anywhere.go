// Package anywhere puts several sites anywhere in an area, and bounds the value of all such plans. It maximises a sum
// over rows, each of which feels a site by its distance alone. docs/methods/anywhere.md derives the bound.
package anywhere

import (
	"context"

	"github.com/locus-solver/locus/solvers/internal/core"
)

// Model is how the rows value a plan. A site has a pull on each row, and a row's value rises with its sites' joint pull.
// It is safe for concurrent use.
type Model interface {
	// Alone is a row's joint pull where there is no site.
	Alone(row int) float64
	Pull(row int, distance float64) float64
	Join(pull, other float64) float64
	Value(row int, pull float64) float64
	// Most is a value that no plan exceeds.
	Most() float64
	// Beside is the gain of one more site, given the joint pull of the others on each row.
	Beside(others []float64) Gain
	// FirstMultipliers suggests a multiplier for each row, from a good plan's strongest pull on it and the joint pull
	// of the plan's other sites. They are not negative.
	FirstMultipliers(strongest, others []float64) []float64
	// Price relaxes the rows by those multipliers. The softness is the share of a multiplier over which a kink may be
	// rounded off in Prices.Sum.
	Price(multipliers []float64, softness float64) Prices
}

// Gain is a function of one site: a sum of terms that are not negative, and fall with the distance from their rows.
type Gain interface {
	Term(row int, distance float64) float64
	// Line returns a line in the squared distance that is nowhere below the term from near to far, by its two ends. Where
	// the term has a ridge, the line is level, and another such line ends at belowRidge. Otherwise that is atFar too.
	Line(row int, near, far float64) (atNear, atFar, belowRidge float64)
	// Ridge is the distance at which the two lines cross.
	Ridge(row int) float64
}

// Prices is a Gain such that no plan is worth more than Constant plus the gains of its sites.
type Prices interface {
	Gain
	// Constant also returns the sum of its terms' sizes, and writes its derivative in each multiplier.
	Constant(slopes []float64) (constant, size float64)
	// Sum is a smooth stand-in for a site's gain.
	Sum(c *Column) float64
	// AddSlopes adds a multiple of Sum's derivative in each multiplier.
	AddSlopes(c *Column, factor float64, slopes []float64)
	// Stake is about how much of the bound rides on a row's multiplier.
	Stake(row int) float64
}

// Column is a site as the rows within its reach feel it: its pull on each, and their values with that pull alone.
type Column struct {
	Rows          []int32
	Pulls, Values []float64
}

// Problem asks for the plan with the highest value.
type Problem struct {
	*Geometry
	Model Model
	// Weight draws the rows whose places start the search, and has an entry for each place of the Geometry.
	Weight []float64
	// Choose picks at most Count of some sites, from those at which the list starts. It may ignore the separation.
	Choose func(ctx context.Context, run *core.Run, list Plan, start int) []int
	// Rounding bounds the relative error of a term, in round-offs.
	Rounding float64
	// Negated is true if the objective is reported with the other sign.
	Negated bool
}

// Plan is the open sites.
type Plan []Site

// joinAll joins the pulls of some sites into each row's.
func (p *Problem) joinAll(sites Plan, pulls []float64) {
	for row := range pulls {
		for k := range sites {
			pulls[row] = p.Model.Join(pulls[row], p.Model.Pull(row, p.distance(row, &sites[k])))
		}
	}
}

// alone returns each row's pull where there is no site.
func (p *Problem) alone() []float64 {
	pulls := make([]float64, p.Rows())
	for row := range pulls {
		pulls[row] = p.Model.Alone(row)
	}
	return pulls
}

func (p *Problem) valueOf(pulls []float64) (value float64) {
	for row, pull := range pulls {
		value += p.Model.Value(row, pull)
	}
	return value
}

// Value is a plan's.
func (p *Problem) Value(plan Plan) float64 {
	pulls := p.alone()
	p.joinAll(plan, pulls)
	return p.valueOf(pulls)
}

// Memory is the bytes of a search with so many rows, apart from its columns and lists, which keep to the run's limit.
func Memory(rows float64, threads int) float64 {
	const (
		// rowBytes covers a row's place, its pulls at each level of a sweep, and the history of the multipliers' descent.
		rowBytes = 800
		// threadBytes covers a row in the lists of a thread's boxes.
		threadBytes = 4 * mostDepth
	)
	return rows * (rowBytes + float64(threads)*threadBytes)
}
