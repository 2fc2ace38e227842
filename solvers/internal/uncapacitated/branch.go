package uncapacitated

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// group is like sites whose shares add up to about a half. Its first is its centre. A node is divided by one: a site of
// it opens, or none does.
type group []int

const (
	// From manySites to open on, most groups are far apart and gain very differently, so each gets a trial.
	manySites = 8 * trialMass
	// mostTrials keeps the choice from costing much more than the bounds of the halves.
	mostTrials = 200
)

// branch divides a node that has a free site.
func (b *bounder) branch(ctx context.Context, n *node, cutoff float64) (with, without node) {
	parent := *n
	b.loadNode(&parent)
	if len(b.rows) == 0 {
		return n.divide(n.free[:1])
	}
	groups := b.groups()
	best := groups[0]
	if n.scattered() && len(groups) > 1 {
		best = b.bestByTrial(ctx, groups[:min(len(groups), mostTrials)], cutoff-n.bound)
	}
	for k, j := range best {
		best[k] = b.sites[j]
	}
	return parent.divide(best)
}

// scattered reports whether a node's plans have many sites.
func (n *node) scattered() bool { return float64(len(n.open))+n.mass() >= manySites }

// mass is the sum of the free sites' shares.
func (n *node) mass() float64 {
	mass := 0.0
	for _, share := range n.shares {
		mass += float64(share)
	}
	return mass
}

// bestByTrial returns the group with the highest product of its halves' gains. No gain counts for more than the gap.
func (b *bounder) bestByTrial(ctx context.Context, groups []group, gap float64) group {
	const leastShare = 1e-3 // A half that gains nothing leaves the other to decide.
	best, most := groups[0], 0.0
	for _, g := range groups {
		if ctx.Err() != nil {
			break
		}
		with, without := b.trial.gains(b, g)
		score := min(max(with/gap, leastShare), 1) * min(max(without/gap, leastShare), 1)
		if score > most {
			best, most = g, score
		}
	}
	return best
}

// groups returns at least one, and others that share no site. The most promising is first: that with a centre whose
// share is near a half, and which may serve much.
func (b *bounder) groups() []group {
	// A site's step is the inverse of the size of its rows, which counts with the power sizePower.
	const leastDoubt, tieBreak, sizePower = 0.05, 1e-6, 0.7
	b.columns.transpose(&b.lists, len(b.sites))
	order := make([]int, 0, len(b.sites))
	merit := make([]float64, len(b.sites))
	for j, share := range b.now.shares {
		if share > 0 || j == 0 {
			order = append(order, j)
			merit[j] = (min(share, 1-share) + tieBreak*share) * math.Pow(b.siteSteps[j], -sizePower)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(merit[j], merit[i]) })
	var groups []group
	taken := map[int]bool{}
	for _, j := range order {
		share := b.now.shares[j]
		if len(groups) > 0 && (taken[j] || min(share, 1-share) < leastDoubt) {
			continue
		}
		g := b.groupAround(j)
		for _, site := range g {
			taken[site] = true
		}
		groups = append(groups, g)
	}
	return groups
}

// groupAround adds to a site those most like it. A site is like it as far as it saves the same rows the same amounts.
func (b *bounder) groupAround(centre int) group {
	const leastLikeness, mostMass, negligible = 0.6, 0.85, 0.01
	common := b.target
	clear(common)
	for _, own := range b.columns.of(centre) {
		multiplier := b.now.multipliers[own.index]
		if own.cost >= multiplier {
			continue
		}
		for _, e := range b.of(int(own.index)) {
			if e.cost >= multiplier {
				break
			}
			common[e.index] += multiplier - greater(e.cost, own.cost)
		}
	}
	var others []int
	for j, saving := range common {
		if j != centre && saving > leastLikeness*common[centre] {
			others = append(others, j)
		}
	}
	slices.SortStableFunc(others, func(i, j int) int { return cmp.Compare(common[j], common[i]) })
	g := group{centre}
	mass := b.now.shares[centre]
	for _, j := range others {
		share := b.now.shares[j]
		if share > negligible && mass+share > mostMass {
			break
		}
		mass += share
		g = append(g, j)
	}
	return g
}

// divide returns the plans of a node that open a site of a group, and those that open none. If the node demands one
// already, it is divided by the centre alone.
func (n *node) divide(g group) (with, without node) {
	if slices.ContainsFunc(n.clauses, func(clause []int) bool { return n.implies(clause, g) }) {
		g = g[:1]
	}
	without = n.keeping(func(j int) bool { return !slices.Contains(g, n.free[j]) })
	if len(g) == 1 {
		with = without
		with.open = append(slices.Clip(n.open), g[0])
	} else {
		with = *n
		with.clauses = append(slices.Clip(n.clauses), g)
		with.ratios = append(slices.Clip(n.ratios), 0)
	}
	with.bounded, without.bounded = false, false
	with.depth++
	without.depth++
	return with, without
}

// implies reports whether every plan of the node that meets a clause opens a site of a group.
func (n *node) implies(clause []int, g group) bool {
	return !slices.ContainsFunc(clause, func(site int) bool {
		_, isFree := slices.BinarySearch(n.free, site)
		return slices.Contains(n.open, site) || (isFree && !slices.Contains(g, site))
	})
}
