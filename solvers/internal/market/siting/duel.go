package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// Player is one of the two entrants of a market.
type Player int

// The players.
const (
	Leader Player = iota
	Follower
)

func (p Player) rival() Player { return Leader + Follower - p }

// A Duel bounds both players' profits while both plans range over boxes. One thread uses each.
// docs/methods/leader-follower.md derives the bounds.
//
// A row's attractions are measured in its unit, which is its existing attraction, or 1 if it has none.
type Duel struct {
	*plane.Market
	profits [2]*Profit
	unit    []float64
	// logScale is the logarithm of a row's perception over its unit. scale is nil unless the decay is the inverse square
	// and needs no logarithms.
	logScale, scale []float64
	// mostSpent is the most that a row can spend, and allSpent its sum.
	mostSpent []float64
	allSpent  float64
	// tracesByKernel and boundsByKernel say whether kernels suit the pulls, and the sales.
	tracesByKernel, boundsByKernel bool
	// bounds are the rows' terms of the ceiling at hand.
	bounds   salesBounds
	rounding float64
	spans    [market.BlockRows]span
}

// directLog is the size of a logarithm up to which a product of two such numbers and a distance stays within range.
const directLog = 100

// NewDuel returns the duel of two profits. It does not depend on their rivals.
func NewDuel(leader, follower *Profit) *Duel {
	m := leader.Market
	d := &Duel{
		Market:    m,
		profits:   [2]*Profit{leader, follower},
		unit:      make([]float64, m.Rows()),
		logScale:  make([]float64, m.Rows()),
		mostSpent: make([]float64, m.Rows()),
	}
	allocate(d.bounds[:], m.Rows())
	logSize := m.LogAppealSize
	for _, p := range d.profits {
		logLeast, logMost := p.entrantLogAppeal(p.entrant.MinQuality), p.entrantLogAppeal(p.entrant.MaxQuality)
		logSize = max(logSize, math.Abs(logLeast), math.Abs(logMost))
	}
	for row := range d.unit {
		logUnit := 0.0
		if d.existing(row) > 0 {
			logUnit = m.LogTotal[row]
		}
		d.unit[row] = math.Exp(logUnit)
		d.logScale[row] = math.Inf(-1)
		if m.Perception[row] > 0 {
			d.logScale[row] = m.LogPerception[row] - logUnit
			logSize = max(logSize, math.Abs(logUnit), math.Abs(d.logScale[row]))
		}
		d.mostSpent[row] = m.Spending.Least[row]
		if m.Spending.Extra != nil {
			d.mostSpent[row] += m.Spending.Extra[row]
		}
		d.allSpent += d.mostSpent[row]
	}
	if m.InverseSquare && logSize < directLog {
		d.scale = make([]float64, m.Rows())
		for row, logScale := range d.logScale {
			d.scale[row] = math.Exp(logScale)
		}
	}
	// The sums are not taken in blocks, and each term has the errors of two attractions.
	d.rounding = leader.roundingError(logSize) + follower.roundingError(logSize) +
		coefficients*rounding.Unit*(float64(m.Rows())+expErrors)
	d.chooseKernels()
	return d
}

// DuelMemory is the bytes of a duel with its two footprints and so many references.
func DuelMemory(rows, references int) int64 {
	const ownColumns = 4
	columns := ownColumns + kernel.PlaneColumns + 2*kernel.PullColumns + references*kernel.ReferenceColumns
	return int64(rows) * int64(columns) * market.NumberBytes
}

// held is a player's share of each row's existing attraction.
func (d *Duel) held(player Player) []float64 {
	if player == Leader {
		return d.OwnShare
	}
	return d.FollowerShare
}

// existing is a row's existing attraction in its unit.
func (d *Duel) existing(row int) float64 {
	if math.IsInf(d.LogTotal[row], -1) {
		return 0
	}
	return 1
}

// pullAt is a new facility's attraction for a row at a corrected D.
func (d *Duel) pullAt(row int, squared, appeal, logAppeal float64) float64 {
	squared = max(squared, market.Tiny)
	if d.scale != nil {
		return d.scale[row] * appeal / squared
	}
	return math.Exp(d.logScale[row] + logAppeal - d.LogDecay(row, squared))
}

// Boxes are the footprints of the leader's box and of the follower's.
type Boxes [2]*Footprint

// A Ceiling is a function that is nowhere below another over two boxes: the sum of a part for each player's plan.
type Ceiling struct {
	parts [2]ends
	// size is the sum of the magnitudes of all that went into the parts.
	size float64
}

// Plus returns c + weight·o. The weight must not be negative.
func (c *Ceiling) Plus(weight float64, o *Ceiling) (sum Ceiling) {
	for player := range sum.parts {
		sum.parts[player] = c.parts[player].plus(weight, &o.parts[player])
	}
	sum.size = c.size + weight*o.size
	return sum
}

// terms is a sum over the rows of bounds that are linear in the two pulls.
type terms struct {
	constant, size float64
	// byPull are the multiples of each player's pull at its highest quality.
	byPull [2]Quadratic
}

// add adds slope·(u − its middle), where u is a player's pull, by the line in D that keeps the sum an upper bound. The
// player's cell has its centre at that offset from the row.
func (t *terms) add(player Player, u *pull, slope float64, offset geo.Point) {
	l := u.above
	if slope < 0 {
		l = u.below
	}
	t.byPull[player] = t.byPull[player].plusLine(slope*l.value, slope*l.slope, offset.X, offset.Y)
	t.constant -= slope * u.middle()
	t.size += 2 * math.Abs(slope) * u.size
}

func (t *terms) addConstant(value float64) {
	t.constant += value
	t.size += math.Abs(value)
}

// sumBounds sums the lower of each row's two bounds, which are for a player.
func (d *Duel) sumBounds(player Player, boxes Boxes) terms {
	other := player.rival()
	sum, done := d.vectorSum(player, boxes)
	for row := done; row < d.Rows(); row++ {
		b := d.bounds.at(row)
		own, rival := boxes[player].pulls.at(row), boxes[other].pulls.at(row)
		if !b.tilted(&own, &rival) {
			sum.addConstant(b.most)
			continue
		}
		sum.addConstant(b.value)
		sum.add(player, &own, b.byOwn, boxes[player].cell.Centre.Sub(d.Place(row)))
		sum.add(other, &rival, b.byRival, boxes[other].cell.Centre.Sub(d.Place(row)))
	}
	return sum
}

// LeaderProfit returns a ceiling of the leader's profit.
func (d *Duel) LeaderProfit(boxes Boxes) Ceiling {
	d.boundSales(Leader, boxes)
	sales := d.sumBounds(Leader, boxes)
	return d.profitOf(Leader, &sales, boxes)
}

// profitOf turns a ceiling of a player's sales into one of its profit.
func (d *Duel) profitOf(player Player, sales *terms, boxes Boxes) (c Ceiling) {
	margin := d.profits[player].entrant.Margin
	c.parts[player] = boxes[player].saving
	for k, f := range boxes {
		byPlan := f.scaled(sales.byPull[k])
		c.parts[k] = c.parts[k].plus(margin, &byPlan)
	}
	c.addConstant(margin * sales.constant)
	c.size = margin*sales.size + boxes[player].size
	return c
}

func (c *Ceiling) addConstant(value float64) {
	for end := range c.parts[Leader] {
		c.parts[Leader][end].Constant += value
	}
}

// A Peak is the highest point of a ceiling.
type Peak struct {
	// Value includes Noise, the allowance for rounding. It is +Inf if the arithmetic has overflowed.
	Value, Noise float64
	corners      [2]corner
}

// Peak maximises a ceiling over its boxes.
func (d *Duel) Peak(c *Ceiling, boxes Boxes) (peak Peak) {
	drift := max(boxes[Leader].cell.Drift(), boxes[Follower].cell.Drift())
	peak.Noise = (d.rounding+driftEffect*drift)*c.size + core.Underflow
	peak.Value = peak.Noise
	for player, f := range boxes {
		value, at := f.maximise(&c.parts[player], d.Axis)
		peak.Value += value
		peak.corners[player] = at
	}
	if !rounding.IsFinite(peak.Value) {
		return Peak{Value: math.Inf(1)}
	}
	return peak
}

// At is a ceiling's value at the peak of another over the same boxes.
func (d *Duel) At(c *Ceiling, peak *Peak) (value float64) {
	for player, at := range peak.corners {
		value += c.parts[player][at.end].At(at.offset, d.Axis)
	}
	return value
}

// Plan is a player's plan at the peak. It need not be allowed.
func (p *Peak) Plan(player Player, boxes Boxes) plane.Plan {
	return boxes[player].plan(p.corners[player])
}
