package capacitated

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// candidate is a plan whose Value is minus its cost.
type candidate = bnb.Candidate[Plan]

// search is what the threads of one Minimise share.
type search struct {
	*model
	run *core.Run
	// scales has the size of each row's multiplier, and typicalCost is their sum. typicalLoad is the mean load.
	scales                   []float64
	typicalCost, typicalLoad float64
	// profiles tell the sites apart, and none are further apart than about the diameter.
	profiles [][landmarks]float64
	diameter float64
	// best has the Value −Inf while there is no plan.
	best candidate
}

// Goal narrows a search. The zero value asks for the optimum.
type Goal struct {
	// MostNodes, unless it is 0, ends the search as converged after about that many nodes.
	MostNodes int64
	// Guess ends it after a short ascent at the root, with no bound.
	Guess bool
	// Bound is a cost that no plan is known to be below, apart from the rounding of its sum.
	Bound float64
}

// Minimise proves the best plan. It starts from some sites within the count,
// which hold the required ones and should be good if capacity is no matter. The answer's Solution is a Plan, or nil.
func (p *Problem) Minimise(ctx context.Context, run *core.Run, start []int, goal Goal) core.Answer {
	// Each thread may hold a copy of the offers, and as many items.
	const itemBytes = 32
	threads := int64(run.Pool.Threads())
	offers := run.MemoryLimit / 2 / (offerBytes + threads*offerBytes + itemBytes)
	m := p.newModel(ctx, run.Pool, int(max(offers/int64(len(p.Weight)), 1)))
	if m == nil {
		return core.NoAnswer(ctx)
	}
	s := &search{model: m, run: run, best: candidate{Value: math.Inf(-1)}}
	root := s.rootAt(start)
	root.bound = m.belowRounding(goal.Bound)
	e := s.newExplorer(ctx, run.Pool)
	s.tightenRoot(e, &root, start, goal.Guess)
	if goal.Guess {
		answer := core.Answer{Standing: core.Guess(-s.best.Value), StoppedBy: core.Ended(ctx), Evaluations: e.steps}
		if s.best.Solution.Assignment != nil {
			answer.Solution = s.best.Solution
		}
		return answer
	}

	s.setProfiles()
	const rowBytes, siteBytes = 8, 9
	problem := bnb.Problem[node, Plan]{
		Root:        root,
		BoxBytes:    rowBytes*len(m.rows) + siteBytes*m.siteCount(),
		Negated:     true,
		MostNodes:   goal.MostNodes,
		Start:       &s.best,
		NewExplorer: func() bnb.Explorer[node, Plan] { return s.newExplorer(ctx, parallel.Serial()) },
	}
	whole := run.MemoryLimit
	run.MemoryLimit /= 2
	answer := bnb.Search(ctx, run, problem)
	run.MemoryLimit = whole
	answer.Evaluations += e.steps
	if answer.StoppedBy == core.StopConverged && slices.ContainsFunc(m.caps, func(c float64) bool { return !math.IsInf(c, 1) }) {
		answer.StoppedBy = core.StopMemoryLimit // The offers that there was no room for keep the gap open.
	}
	return answer
}

// rootAt starts each row's multiplier at its cost under some sites, with a share of their openings.
func (s *search) rootAt(start []int) node {
	nearest := travel.Nearest(s.Travel, start, 1)
	rows := float64(len(s.rows))
	var mean, openings float64
	for _, row := range s.rows {
		if distance := nearest.Cost(row, 0); !math.IsInf(distance, 1) {
			mean += distance / rows
		}
	}
	for _, site := range start {
		openings += s.Opening[site] / rows
	}
	n := node{
		states:    make([]state, s.siteCount()),
		clusterOf: make([]int32, s.siteCount()),
		clusters:  []cluster{{least: int32(s.fewestSites()), most: int32(min(s.Count, s.siteCount()))}},
		bounded:   true,
		setAside:  math.Inf(1),
	}
	for _, site := range s.Required {
		n.states[site] = open
	}
	for k, row := range s.rows {
		distance := nearest.Cost(row, 0)
		if math.IsInf(distance, 1) {
			distance = mean
		}
		scale := s.Weight[row]*mean + openings
		if scale == 0 { // Only capacity keeps the cost from being 0.
			scale = max(s.worst/rows, s.Weight[row])
		}
		s.scales = append(s.scales, scale)
		s.typicalCost += scale
		s.typicalLoad += s.loads[k] / rows
		n.multipliers = append(n.multipliers, min(s.Weight[row]*(distance+mean/2)+openings, s.caps[k]))
	}
	if s.typicalLoad == 0 {
		s.typicalLoad = 1
	}
	return n
}

// The root's bound is inherited by the whole search. A node's is worth less than a split as soon as it slows down.
var (
	rootEffort  = effort{steps: 3000, patience: 15, last: 0.002}
	guessEffort = effort{steps: 200, patience: 5, last: 0.02}
	nodeEffort  = effort{steps: 150, patience: 8, last: 0.1}
)

// improveRounds is enough for the prices of overloads to rise and fall a few times. A large problem gets fewer, so that it
// has a plan and a bound in good time.
func (s *search) improveRounds() int {
	const least, most, rowVisits = 3, 25, 200_000
	return min(max(rowVisits/len(s.rows), least), most)
}

// tightenRoot bounds the whole problem on all threads, and looks for plans near the relaxation as it goes.
func (s *search) tightenRoot(e *explorer, root *node, start []int, guess bool) {
	keep := func(c candidate, found bool) (cutoff float64) {
		if found && c.Value > s.best.Value {
			s.best = c
		}
		standing := core.Standing{Objective: -s.best.Value, Bound: math.NaN(), Parts: s.best.Parts}
		if bound, _ := s.valueBound(root); !guess {
			standing.Bound = -max(bound, s.best.Value)
		}
		s.run.Report(standing)
		s.run.Keep(standing, s.best.Solution)
		return s.cutoffFor(s.enough())
	}
	sites := make([]int32, len(start))
	for k, site := range start {
		sites[k] = int32(site)
	}
	cutoff := keep(e.planNear(sites, s.Opening, slices.Repeat([]int32{-1}, len(s.rows))))
	work := rootEffort
	if guess {
		work = guessEffort
	}
	visit := func() float64 { return keep(e.planNearRelaxation()) }
	e.tighten(e.ctx, root, cutoff, work, visit)
	if root.solved != nil {
		keep(s.candidateOf(root.solved), true)
	}
}

func (s *search) enough() float64 {
	if math.IsInf(s.best.Value, -1) {
		return s.best.Value
	}
	return bnb.Enough(core.Standing{Objective: s.best.Value, Parts: s.best.Parts}, s.run.Options.Gap)
}

// beyondAll is a bound that only a node with no plan reaches.
func (s *search) beyondAll() float64 {
	const margin = 1e-3 // It is far above the rounding of a cost.
	return s.worst + margin*(s.worst+s.typicalCost)
}

// cutoffFor returns a bound on the cost whose valueBound is enough.
func (s *search) cutoffFor(enough float64) float64 {
	return min(s.granule.Cutoff(-enough), s.beyondAll())
}

// valueBound turns a node's bound on the cost into one on a candidate's Value.
func (s *search) valueBound(n *node) (bound, noise float64) {
	cost := min(n.bound, n.setAside)
	switch {
	case cost >= s.beyondAll():
		return math.Inf(-1), 0
	case s.granule > 0:
		return 0 - s.granule.Up(cost), 0
	}
	return 0 - cost, n.noise
}

func (s *search) candidateOf(assignment []int32) candidate {
	plan := s.planOf(assignment)
	cost := s.Cost(plan)
	return candidate{Solution: plan, Value: 0 - cost, Parts: cost}
}

func (s *search) assignmentCost(assignment []int32) float64 { return -s.candidateOf(assignment).Value }

// explorer is one thread's bnb.Explorer.
type explorer struct {
	ctx context.Context
	bounder
	improver improver
}

func (s *search) newExplorer(ctx context.Context, pool *parallel.Pool) *explorer {
	return &explorer{
		ctx:      ctx,
		bounder:  bounder{search: s, lagrangian: lagrangian{model: s.model, pool: pool}},
		improver: improver{search: s},
	}
}

func (e *explorer) Bound(n *node, enough float64) (bound, noise float64) {
	if !n.bounded {
		e.tighten(e.ctx, n, e.cutoffFor(enough), nodeEffort, nil)
	}
	return e.valueBound(n)
}

func (e *explorer) Split(n *node, _, _ float64, parts []node) []node {
	return append(parts, e.split(n)...)
}

func (e *explorer) Try(n *node) (candidate, bool) {
	if n.solved != nil {
		return e.candidateOf(n.solved), true
	}
	e.load(n)
	if bound, _ := e.evaluate(n.multipliers); math.IsInf(bound, 1) {
		return candidate{}, false
	}
	return e.planNearRelaxation()
}

// planNearRelaxation starts the local search from the last evaluation.
func (e *explorer) planNearRelaxation() (candidate, bool) {
	return e.planNear(slices.Clone(e.chosen), e.values, e.assignment())
}

func (e *explorer) planNear(sites []int32, values []float64, wishes []int32) (candidate, bool) {
	assignment := e.improver.improve(e.ctx, e.enlarge(sites, values), wishes, e.improveRounds())
	if assignment == nil {
		return candidate{}, false
	}
	return e.candidateOf(assignment), true
}

// enlarge adds to some sites, up to the count, until they can hold all loads: first the sites with the least values.
// Where the count is reached, a larger site replaces the smallest.
func (s *search) enlarge(sites []int32, values []float64) []int32 {
	short := s.typicalLoad * float64(len(s.rows))
	var others []int32
	for site := range int32(s.siteCount()) {
		if slices.Contains(sites, site) {
			short -= s.room[site]
		} else {
			others = append(others, site)
		}
	}
	if short <= 0 {
		return sites
	}
	slices.SortStableFunc(others, func(a, b int32) int { return cmp.Compare(values[a], values[b]) })
	for _, site := range others {
		if short <= 0 {
			break
		}
		if len(sites) < s.Count {
			sites = append(sites, site)
			short -= s.room[site]
			continue
		}
		smallest := -1
		for k, other := range sites {
			_, required := slices.BinarySearch(s.Required, int(other))
			if !required && s.room[other] < s.room[site] && (smallest < 0 || s.room[other] < s.room[sites[smallest]]) {
				smallest = k
			}
		}
		if smallest >= 0 {
			short -= s.room[site] - s.room[sites[smallest]]
			sites[smallest] = site
		}
	}
	return sites
}
