package siting

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/kernel"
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

func newGame(t *testing.T, problem *markettest.Market) (*Duel, [2]*explorer) {
	t.Helper()
	m := layOut(t, problem, market.Variant{Follower: true})
	players := [2]*explorer{
		{Profit: NewProfit(m.FeasibleSet(m.Entrant), market.Chain)},
		{Profit: NewProfit(m.FeasibleSet(m.Follower), market.Follower)},
	}
	return NewDuel(players[Leader].Profit, players[Follower].Profit), players
}

func TestCeilingsAreAboveTheGameAndCloseInOnIt(t *testing.T) {
	for seed := range uint64(150) {
		rows := []int{1, 2, 3, 4, 5, kernel.Lanes + 1}[seed%6]
		problem := markettest.RandomGame(seed, rows)
		model := problem.Plain()
		d, players := newGame(t, problem)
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

func TestADuelsKernelsAgreeWithItsLoops(t *testing.T) {
	var traced, bounded int
	for seed := range uint64(200) {
		problem := markettest.RandomGame(seed, 19)
		d, players := newGame(t, problem)
		traced += kernel.Bit(d.tracesByKernel)
		bounded += kernel.Bit(d.boundsByKernel)
		rng := rand.New(rand.NewPCG(seed, 4))
		for range 20 {
			var sides [2]plane.Box
			for player, e := range players {
				sides[player] = boxAround(rng, e, randomPlan(rng, e), []float64{0, 0.03, 0.3, 4}[rng.IntN(4)]).Box
			}
			other := randomPlan(rng, players[Follower])
			var peaks [][2]Peak
			kernel.EachLevel(func() {
				boxes := Boxes{{}, {}}
				for player, box := range sides {
					d.Trace(Player(player), box, boxes[player])
				}
				var reference Reference
				d.Refer(other, boxes[Leader], &reference)
				profit, lead := d.LeaderProfit(boxes), d.Lead(boxes, &reference)
				peaks = append(peaks, [2]Peak{d.Peak(&profit, boxes), d.Peak(&lead, boxes)})
			})
			for level := range peaks {
				for k, got := range peaks[level] {
					want := peaks[kernel.Scalar][k]
					if got.Value != want.Value && !(math.Abs(got.Value-want.Value) <= got.Noise+want.Noise) {
						t.Fatalf("seed %d, level %d: ceiling %d peaks at %+v, and in Go at %+v", seed, level, k, got, want)
					}
					if got.Noise < 0.5*want.Noise {
						t.Fatalf("seed %d, level %d: ceiling %d has the noise %v, and in Go %v", seed, level, k, got.Noise, want.Noise)
					}
				}
			}
			if kernel.Supported() == kernel.AVX512 && peaks[kernel.AVX512] != peaks[kernel.AVX2] {
				t.Fatalf("seed %d: AVX-512 differs from AVX2", seed)
			}
		}
	}
	if traced < 10 || bounded < 10 {
		t.Errorf("kernels trace only %d games, and bound %d", traced, bounded)
	}
}
