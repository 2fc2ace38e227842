package capacitated

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestKnapsackAgainstEnumeration(t *testing.T) {
	var k knapsack
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 1))
		items := make([]item, 1+rng.IntN(11))
		for i := range items {
			items[i] = item{profit: 0.1 + rng.Float64(), load: float64(rng.IntN(9))}
			items[i].rate = items[i].profit / items[i].load
		}
		room := float64(rng.IntN(25))
		bound, _ := k.solve(items, room)
		want := 0.0
		for set := range 1 << len(items) {
			if profit, load := sumOf(items, func(i int) bool { return set>>i&1 == 1 }); load <= room {
				want = max(want, profit)
			}
		}
		profit, load := sumOf(items, func(i int) bool { return k.best[i] })
		if math.Abs(bound-want) > 1e-12 || math.Abs(profit-want) > 1e-12 || load > room {
			t.Fatalf("seed %d: the bound is %v, and the choice has %v for %v; want %v within %v", seed, bound, profit, load, want, room)
		}
	}
}

func sumOf(items []item, taken func(i int) bool) (profit, load float64) {
	for i, it := range items {
		if taken(i) {
			profit += it.profit
			load += it.load
		}
	}
	return profit, load
}

func TestAKnapsackThatIsCutShortStillGivesABound(t *testing.T) {
	items := slices.Repeat([]item{{profit: 2, load: 2, rate: 1}}, 60)
	var k knapsack
	bound, _ := k.solve(items, 61)
	if profit, _ := sumOf(items, func(i int) bool { return k.best[i] }); bound != 61 || profit != 60 {
		t.Errorf("the bound is %v, and the choice has %v", bound, profit)
	}
}

func TestCheapestAgainstSorting(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 2))
		list := make([]offer, rng.IntN(40))
		costs := []float64{math.Inf(1)}
		for k := range list {
			list[k] = offer{float64(rng.IntN(30)), int32(k)}
			costs = append(costs, list[k].cost)
		}
		slices.Sort(costs)
		most := 1 + rng.IntN(30)
		kept, next := cheapest(list, most)
		got := []float64{}
		for _, o := range kept {
			got = append(got, o.cost)
		}
		if want := costs[:min(most, len(list))+1]; !slices.Equal(append(got, next), want) {
			t.Fatalf("seed %d: %v and then %v, want %v", seed, got, next, want)
		}
	}
}
