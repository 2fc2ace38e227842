package market

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// Assume tells the assumptions that every market makes.
func (s *Spec) Assume(t *story.Teller) {
	if s.Chain == "" {
		t.Assumef("Your chain", "A newcomer. Every existing store is a rival.")
	} else {
		t.Assumef("Your chain", "%s. What a new store takes from its other stores is no gain.", s.Chain)
	}
	t.AssumeTravel()
	s.assumeAttraction(t)
	s.AssumeRows(t)
	if s.FixedSpending() {
		t.Assumef("Spending", "Fixed. A new store moves demand between stores, and creates none.")
	} else {
		t.Assumef("Spending", "People spend more where stores are better and nearer, by the %s model.",
			t.Problem.Get("spending").Get("model").Label())
	}
	if scale := story.Given(t.Problem.Get("demand_scale"), 1); scale != 1 {
		t.Assumef("Scale of demand", "Every weight is multiplied by %s.", story.Round(scale))
	}
	t.Caveat("Customers are taken to divide their spending by the stores' size and distance alone. The figures are only " +
		"as good as that rule and its settings; fit them to your own data to learn how good that is.")
	if s.Follower == nil {
		t.Caveat("Rivals are taken to stay as they are.")
	}
}

func (s *Spec) assumeAttraction(t *story.Teller) {
	r := s.rule
	if slices.ContainsFunc(s.given.decayRate, func(rate float64) bool { return rate > 0 }) {
		t.Assumef("Rates by row", "Rows of demand with a decay rate of their own keep it.")
	}
	t.Assumef("Distance", "%s", WordDecay(t, r.exponential, r.rate))
	t.Assumef("Size", "%s", WordExponent(r.qualityExponent))
	var effects []string
	for chain, effect := range r.effects {
		effects = append(effects, chain+" × "+story.Round(effect))
	}
	slices.Sort(effects)
	if effects != nil {
		t.Assumef("Chains", "At the same size and distance, the pull is multiplied: %s.", strings.Join(effects, ", "))
	}
	if scenarios := t.Problem.Get("attraction_scenarios").Len(); scenarios > 0 {
		t.Assumef("Uncertainty", "These settings vary over %s, and the figures are the average.",
			story.Count(scenarios, "scenario"))
	}
}

// AssumeRows tells whether the demand rows are points or areas.
func (s *Spec) AssumeRows(t *story.Teller) {
	const label = "Rows of demand"
	if s.Spread != nil {
		t.Assumef(label, "Each is an area, so that a store at its very centre does not take all of it.")
	} else {
		t.Assumef(label, "Each is a point, which favours a site right beside a large one.")
	}
	if least := t.Problem.Get("min_distance"); least.Given() {
		t.Assumef("Least distance", "No store counts as nearer to a row than %s.", t.Travel.Word(story.Given(least, 0)))
	}
}

// NameTakings names the objective: sales if it has no costs and every margin is 1, and otherwise profit.
func NameTakings(t *story.Teller, margin float64, hasCosts bool) {
	t.IsProfit = hasCosts || margin != 1
	t.Money = t.Demand
	t.Objective = story.Number("Chain's sales", t.Demand)
	if t.IsProfit {
		t.Money = story.Plain
		t.Objective = story.Number("Chain's profit", story.Plain)
	}
}

// AssumeEntrant tells the size, the margin, the costs and the area of a new facility, and names the objective after them.
func AssumeEntrant(t *story.Teller, entrant input.Value) {
	least, most := story.Given(entrant.Get("quality").Get("min"), 0), story.Given(entrant.Get("quality").Get("max"), 0)
	if least == most {
		t.Assumef("Size of the new store", "%s.", story.Exact(most))
	} else {
		t.Assumef("Size of the new store", "The best from %s to %s.", story.Exact(least), story.Exact(most))
	}
	var costs []string
	if operating := story.Given(entrant.Get("operating_cost"), 0); operating > 0 {
		costs = append(costs, story.Exact(operating)+" for each unit of size")
	}
	if entrant.Get("quality_cost").Given() {
		costs = append(costs, "a building cost that rises ever faster with size")
	}
	if entrant.Get("site_cost").Given() {
		costs = append(costs, "a cost of land that rises near demand")
	}
	margin := story.Given(entrant.Get("margin"), 1)
	AssumeMargin(t, margin)
	if costs != nil {
		t.Assumef("Costs", "The new store pays %s.", story.List(costs))
	}
	t.AssumeArea(entrant, "Anywhere in the rectangle round the demand")
	NameTakings(t, margin, costs != nil)
}

// AssumeMargin tells a margin that is not 1.
func AssumeMargin(t *story.Teller, margin float64) {
	if margin != 1 {
		t.Assumef("Margin", "Each unit of sales earns %s.", story.Exact(margin))
	}
}

// Capture is the demand that a chain has with some new stores, and without.
type Capture struct {
	// New is what the new stores sell, Chain what the user's whole chain does, and Market all stores.
	New, Chain, ChainBefore, Market, MarketBefore float64
}

// Tell adds the figures, and returns a sentence on it with the subject's verb, such as "It sells".
func (c Capture) Tell(t *story.Teller, sells string) string {
	gain := c.Chain - c.ChainBefore
	before, after := story.Share(c.ChainBefore, c.MarketBefore), story.Share(c.Chain, c.Market)
	t.Figure("Market share before", story.Percent, before)
	t.Figure("Market share after", story.Percent, after)
	t.Figure("Sales of new stores", t.Demand, c.New)
	sentence := sells + " " + t.Demand.Word(c.New)
	if c.ChainBefore == 0 {
		return sentence + ", which is " + story.Percent.Word(after) + " of the market."
	}
	t.Figure("New to the chain", t.Demand, gain)
	t.Figure("Taken from own stores", t.Demand, c.New-gain)
	return sentence + ", and the chain gains " + t.Demand.Word(gain) + ": its market share goes from " +
		story.Percent.Word(before) + " to " + story.Percent.Word(after) + "."
}

// Effect is what a plan does to the sales of an existing store.
type Effect struct {
	Row           int
	Name, Chain   string
	Before, After float64
}

// TellEffects adds the table of the stores, those that lose the most first.
func TellEffects(t *story.Teller, effects []Effect) {
	slices.SortStableFunc(effects, func(a, b Effect) int { return cmp.Compare(a.After-a.Before, b.After-b.Before) })
	table := t.Table("Effects on stores", story.Text("Store"), story.Text("Chain"),
		story.Number("Sales before", t.Demand), story.Number("Sales after", t.Demand),
		story.Number("Change", t.Demand), story.Number("Change", story.Percent))
	for _, e := range effects {
		change := e.After - e.Before
		table.Add(story.Named(e.Name, "store", e.Row), e.Chain, e.Before, e.After, change, story.Share(change, e.Before))
	}
}

// WordDecay says in a sentence what a decay does.
func WordDecay(t *story.Teller, exponential bool, rate float64) string {
	if exponential {
		return fmt.Sprintf("A store's pull halves with every %s further (exponential decay at the rate %s).",
			t.Travel.Word(math.Ln2/rate), story.Round(rate))
	}
	return fmt.Sprintf("A store twice as far has %s of the pull (decay by the power %s).",
		story.Percent.Word(100*math.Exp2(-rate)), story.Round(rate))
}

// WordExponent says in a sentence what a quality exponent does.
func WordExponent(exponent float64) string {
	return fmt.Sprintf("A store twice as large has %s times the pull (exponent %s).",
		story.Round(math.Exp2(exponent)), story.Round(exponent))
}
