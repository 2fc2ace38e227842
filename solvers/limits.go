package solvers

import (
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Limits refuse a submission for its size, before its tables are read. 0 is no limit.
type Limits struct {
	// Rows limits each table of places. Pairs limits the demand rows times the facilities and candidates, and the
	// length of a table of travel costs.
	Rows, Pairs int64
	// Dimension limits the coordinates of a place.
	Dimension int
	// TimeLimit is the longest time_limit_s. It also caps the default.
	TimeLimit float64
}

// Wording lets a program add its own names to faults, since this package knows none of its flags, commands or routes.
// Any field may be empty.
type Wording struct {
	// Rows, Pairs, Dimension and TimeLimit name the settings behind the Limits. A fault ends with one, in brackets.
	Rows, Pairs, Dimension, TimeLimit string
	// NoFiles and NoDatasets are the faults of a kind of reference that the Sources cannot find.
	NoFiles, NoDatasets string
	// NoNetworkFiles and NoNetworks are the same for road networks.
	NoNetworkFiles, NoNetworks string
}

// inBrackets is the end of a fault that names a setting.
func inBrackets(setting string) string {
	if setting == "" {
		return ""
	}
	return " (" + setting + ")"
}

// check records a fault for each limit that the problem passes, and reports whether it passes none.
func (l Limits) check(problem input.Value, kind core.Type, wording Wording) bool {
	if l == (Limits{}) {
		return true
	}
	faults := problem.FaultCount()
	rows := map[string]int64{}
	for _, given := range kind.TablesOf(problem) {
		v := given.Value
		count := int64(table.CountRows(v))
		if given.Role.OfPairs() {
			if l.Pairs > 0 && count > l.Pairs {
				v.Faultf("has %d pairs, more than the limit of %d%s", count, l.Pairs, inBrackets(wording.Pairs))
			}
			continue
		}
		rows[given.Name] = count
		if l.Rows > 0 && count > l.Rows {
			v.Faultf("has %d rows, more than the limit of %d%s", count, l.Rows, inBrackets(wording.Rows))
		}
		if v.Kind() == input.Object {
			l.checkDimension(v.Get("coords").Index(0), wording)
		} else {
			l.checkDimension(v.Index(0).Get("coords"), wording)
		}
	}
	l.checkDimension(problem.Get("region").Get("box").Index(0), wording)
	l.checkPairs(problem, kind, rows, wording)
	return problem.FaultCount() == faults
}

// checkPairs limits the origins times the destinations, given the rows of each table by its name.
func (l Limits) checkPairs(problem input.Value, kind core.Type, rows map[string]int64, wording Wording) {
	origins := rows["demand"]
	destinations := rows["facilities"]
	noun := "facilities"
	at := problem.Get("facilities")
	for _, declared := range kind.Tables {
		if declared.Role != core.Candidates {
			continue
		}
		noun = "facilities and candidates"
		at = problem.Get(declared.Name)
		if at.Given() {
			destinations += rows[declared.Name]
		} else {
			destinations += origins
		}
	}
	if l.Pairs > 0 && origins*destinations > l.Pairs {
		at.Faultf("%d demand rows × %d %s are more than the limit of %d pairs%s",
			origins, destinations, noun, l.Pairs, inBrackets(wording.Pairs))
	}
}

func (l Limits) checkDimension(place input.Value, wording Wording) {
	if l.Dimension > 0 && place.Len() > l.Dimension {
		place.Faultf("has %d coordinates, more than the limit of %d%s",
			place.Len(), l.Dimension, inBrackets(wording.Dimension))
	}
}

// capTime lowers the options' time limit to the longest allowed. That is a fault if the user has given it, in v.
func (l Limits) capTime(v input.Value, options *Options, wording Wording) {
	if l.TimeLimit <= 0 || options.TimeLimit <= l.TimeLimit {
		return
	}
	options.TimeLimit = l.TimeLimit
	if v.Given() {
		v.Faultf("is more than the limit of %v seconds%s", l.TimeLimit, inBrackets(wording.TimeLimit))
	}
}
