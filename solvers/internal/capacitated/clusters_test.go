package capacitated

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const testSites = 8

func randomClusters(rng *rand.Rand) *node {
	n := &node{}
	for r := range 1 + rng.IntN(4) {
		least := int32(rng.IntN(3))
		n.clusters = append(n.clusters, cluster{parent: int32(rng.IntN(max(r, 1))), least: least, most: least + int32(rng.IntN(4))})
	}
	for range testSites {
		n.clusterOf = append(n.clusterOf, int32(rng.IntN(len(n.clusters))))
		n.states = append(n.states, state(rng.IntN(8)/7))
	}
	return n
}

// totalOf is +Inf for a set of sites that a node does not allow.
func totalOf(n *node, set int, values []float64) float64 {
	counts := make([]int32, len(n.clusters))
	total := 0.0
	for site, value := range values {
		if set>>site&1 == 1 {
			counts[n.clusterOf[site]]++
			total += value
		} else if n.states[site] == open {
			return math.Inf(1)
		}
	}
	for r, one := range slices.Backward(n.clusters) {
		if counts[r] < one.least || counts[r] > one.most {
			return math.Inf(1)
		}
		counts[one.parent] += counts[r]
	}
	return total
}

func TestTheChoiceAndItsReducedCostsAgainstEnumeration(t *testing.T) {
	var s selector
	for seed := range uint64(2000) {
		rng := rand.New(rand.NewPCG(seed, 3))
		n := randomClusters(rng)
		var sites []int32
		var values []float64
		for site := range int32(testSites) {
			sites = append(sites, site)
			values = append(values, float64(rng.IntN(20)-12))
		}
		least := math.Inf(1)
		for set := range 1 << testSites {
			least = min(least, totalOf(n, set, values))
		}
		if possible := s.choose(n, sites, values); possible == math.IsInf(least, 1) {
			t.Fatalf("seed %d: a choice is possible: %v; the least total is %v", seed, possible, least)
		} else if !possible {
			continue
		}
		chosen := 0
		for _, site := range s.chosen {
			chosen |= 1 << site
		}
		if got := totalOf(n, chosen, values); got != least {
			t.Fatalf("seed %d: the choice has %v, want %v", seed, got, least)
		}
		for set := range 1 << testSites {
			for site, value := range values {
				reduced := value - s.thresholds[n.clusterOf[site]]
				reversed := n.states[site] == free && (set>>site&1 == 1) == (reduced > 0)
				if reversed && totalOf(n, set, values) < least+math.Abs(reduced) {
					t.Fatalf("seed %d: to reverse site %d costs less than its reduced cost %v", seed, site, reduced)
				}
			}
		}
	}
}
