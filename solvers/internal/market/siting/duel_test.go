package siting

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/markettest"
)

func asTested(p plane.Plan) markettest.Plan {
	return markettest.Plan{X: p.At.X, Y: p.At.Y, Quality: p.Quality}
}

// valueAt is a ceiling's value at two plans, with its allowance for rounding.
func valueAt(d *Duel, c *Ceiling, boxes Boxes, plans [2]plane.Plan) float64 {
	value := d.Peak(c, boxes).Noise
	for player, f := range boxes {
		offset := plans[player].At.Sub(f.cell.Centre)
		low, high := c.parts[player][0].At(offset, d.Axis), c.parts[player][1].At(offset, d.Axis)
		along := 1.0
		if f.lowAppeal < 1 {
			along = (d.Appeal(plans[player].Quality)/d.Appeal(f.box.High) - f.lowAppeal) / (1 - f.lowAppeal)
		}
		value += low + along*(high-low)
	}
	return value
}

func TestCeilingsAreAboveTheGameAndCloseInOnIt(t *testing.T) {
	for seed := range uint64(150) {
		problem := markettest.RandomGame(seed, 1+int(seed%5))
		model := problem.Plain()
		m := layOut(t, problem, market.Variant{Follower: true})
		players := [2]*explorer{
			{Profit: NewProfit(m.FeasibleSet(m.Entrant), market.Chain)},
			{Profit: NewProfit(m.FeasibleSet(m.Follower), market.Follower)},
		}
		d := NewDuel(players[Leader].Profit, players[Follower].Profit)
		rng := rand.New(rand.NewPCG(seed, 3))
		boxes := Boxes{{}, {}}
		var reference Reference
		for range 200 {
			var plans [2]plane.Plan
			narrow := true
			for player, e := range players {
				plans[player] = randomPlan(rng, e)
				width := []float64{1e-5, 0.03, 0.3, 4}[rng.IntN(4)]
				box := boxAround(rng, e, plans[player], width).Box
				narrow = narrow && width < 0.01 && box.High-box.Low < 0.01
				if !d.Trace(Player(player), box, boxes[player]) {
					t.Fatalf("seed %d: %v is said to hold no plan", seed, box)
				}
			}
			other := randomPlan(rng, players[Follower])
			d.Refer(other, boxes[Leader], &reference)
			d.SetReplies(boxes)
			leader, follower := model.Game(asTested(plans[Leader]), asTested(plans[Follower]))
			_, forgone := model.Game(asTested(plans[Leader]), asTested(other))
			check := func(what string, c Ceiling, want float64) {
				got := valueAt(d, &c, boxes, plans)
				slack := 1e-9 * (1 + math.Abs(want))
				if got < want-slack || d.Peak(&c, boxes).Value < want-slack || narrow && got > want+1e-2 {
					t.Fatalf("seed %d, %s spending: the ceiling of %s is %v at %v, where it is %v",
						seed, problem.Spending.Model, what, got, plans, want)
				}
			}
			check("the leader's profit", d.LeaderProfit(boxes), leader.Float())
			check("the follower's lead", d.Lead(boxes, &reference), follower.Float()-forgone.Float())
		}
	}
}
