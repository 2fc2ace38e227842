package uncapacitated

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// exchanger improves a choice among a view's sites by opening one, closing one, or both. It scores all exchanges of one
// closed site in one pass over that site's rows (Resende and Werneck 2007), and makes the best if it gains.
type exchanger struct {
	view
	columns lists
	isOpen  []bool
	open    []int32
	service []service
	// loss has, for each open site, what closing it would add to the rows' cost less its opening. spare is the site
	// where that is least, or −1.
	loss  []float64
	spare int32
	// regained has, for the open sites in touched, how much of their loss the site at hand would make up.
	regained []float64
	touched  []int32
	moves    int64
}

// service is a row's cheapest two open sites, with −1 for its fallback.
type service struct {
	first, second         int32
	firstCost, secondCost float64
}

// improve starts from those of the view's sites that have a share, and returns the problem's numbers of the sites it
// ends with. It makes no move that gains less than the tolerance.
func (x *exchanger) improve(ctx context.Context, shares []float64, tolerance float64) []int {
	x.begin(shares)
	sites := len(x.sites)
	for j, idle := 0, 0; idle < sites; j = (j + 1) % sites {
		idle++
		if x.spare >= 0 && x.loss[x.spare] < -tolerance {
			x.move(-1, x.spare)
			idle = 0
		}
		if !x.isOpen[j] && x.tryToOpen(int32(j), tolerance) {
			idle = 0
		}
		if idle == 0 && ctx.Err() != nil {
			break
		}
	}
	chosen := make([]int, len(x.open))
	for k, j := range x.open {
		chosen[k] = x.sites[j]
	}
	return chosen
}

func (x *exchanger) begin(shares []float64) {
	sites := len(x.sites)
	x.columns.transpose(&x.lists, sites)
	x.isOpen = scratch.Resized(x.isOpen, sites)
	x.loss = scratch.Resized(x.loss, sites)
	x.regained = scratch.Resized(x.regained, sites)
	clear(x.regained)
	x.open = x.open[:0]
	for j, share := range shares {
		x.isOpen[j] = share > 0
		x.loss[j] = -x.opening[j]
		if x.isOpen[j] {
			x.open = append(x.open, int32(j))
			x.left.take(x.price[j])
		}
	}
	x.service = scratch.Resized(x.service, len(x.rows))
	for row := range x.service {
		x.service[row] = service{first: -1}
		x.serve(row)
	}
	x.findSpare()
}

// serve brings a row's service, and its part of the losses, up to date.
func (x *exchanger) serve(row int) {
	s := &x.service[row]
	if s.first >= 0 {
		x.loss[s.first] -= s.secondCost - s.firstCost
	}
	*s = service{first: -1, second: -1, firstCost: x.fallback[row], secondCost: x.fallback[row]}
	for _, e := range x.of(row) {
		if !x.isOpen[e.index] {
			continue
		}
		if s.first >= 0 {
			s.second, s.secondCost = e.index, e.cost
			break
		}
		s.first, s.firstCost = e.index, e.cost
	}
	if s.first >= 0 {
		x.loss[s.first] += s.secondCost - s.firstCost
	}
}

func (x *exchanger) findSpare() {
	x.spare = -1
	for _, j := range x.open {
		if x.spare < 0 || x.loss[j] < x.loss[x.spare] {
			x.spare = j
		}
	}
}

// tryToOpen reports whether it has opened a site, alone or in place of another.
func (x *exchanger) tryToOpen(j int32, tolerance float64) bool {
	gain := -x.opening[j]
	x.touched = x.touched[:0]
	for _, e := range x.columns.of(int(j)) {
		s := &x.service[e.index]
		if e.cost >= s.secondCost {
			continue
		}
		regained := s.secondCost - e.cost
		if e.cost < s.firstCost {
			gain += s.firstCost - e.cost
			regained = s.secondCost - s.firstCost
		}
		if s.first >= 0 && regained > 0 {
			if x.regained[s.first] == 0 {
				x.touched = append(x.touched, s.first)
			}
			x.regained[s.first] += regained
		}
	}
	out, loss := x.makeRoom(j)
	for _, other := range x.touched {
		x.regained[other] = 0
	}
	if gain-loss <= tolerance {
		return false
	}
	x.move(j, out)
	return true
}

// makeRoom returns the site that is best closed when j opens, or −1 for none, and what that loses. The loss is +Inf if
// j cannot open.
func (x *exchanger) makeRoom(j int32) (out int32, loss float64) {
	out, loss = -1, math.Inf(1)
	if x.left.holds(x.price[j]) {
		loss = 0
	}
	consider := func(others ...int32) {
		for _, other := range others {
			affordable := x.price[j] <= x.left.budget+x.price[other]
			if net := x.loss[other] - x.regained[other]; net < loss && affordable {
				out, loss = other, net
			}
		}
	}
	switch {
	case x.price[j] > x.left.budget: // The spare site may be too cheap to make room.
		consider(x.open...)
	case x.spare >= 0:
		consider(x.touched...)
		consider(x.spare)
	}
	return out, loss
}

// move opens one site and closes another. Either may be −1.
func (x *exchanger) move(in, out int32) {
	x.moves++
	if in >= 0 {
		x.isOpen[in] = true
		x.open = append(x.open, in)
		x.left.take(x.price[in])
	}
	if out >= 0 {
		x.isOpen[out] = false
		x.open = slices.DeleteFunc(x.open, func(j int32) bool { return j == out })
		x.left.giveBack(x.price[out])
		for _, e := range x.columns.of(int(out)) {
			if s := &x.service[e.index]; s.first == out || s.second == out {
				x.serve(int(e.index))
			}
		}
	}
	if in >= 0 {
		for _, e := range x.columns.of(int(in)) {
			if e.cost < x.service[e.index].secondCost {
				x.serve(int(e.index))
			}
		}
	}
	x.findSpare()
}
