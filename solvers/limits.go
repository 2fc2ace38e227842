package solvers

import (
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// Limits refuse a submission for its size, before its tables are read. 0 is no limit.
type Limits struct {
	// Rows limits each table, and Pairs the demand rows times the facilities.
	Rows, Pairs int64
	// Dimension limits the coordinates of a place.
	Dimension int
	// TimeLimit is the longest time_limit_s. It also caps the default.
	TimeLimit float64
}

// check reports whether the tables are within the limits.
func (l Limits) check(problem input.Value, kind core.Type) bool {
	faults, rows := problem.FaultCount(), map[string]int64{}
	for key, v := range problem.Members() {
		name := string(key)
		if _, isTable := kind.Table(name); l == (Limits{}) || !isTable {
			continue
		}
		coords := v.Index(0).Get("coords")
		if rows[name] = int64(v.Len()); v.Kind() == input.Object {
			rows[name], coords = 0, v.Get("coords").Index(0)
			for _, column := range v.Members() { // Its columns, or its features.
				rows[name] = max(rows[name], int64(column.Len()))
			}
		}
		if l.Rows > 0 && rows[name] > l.Rows {
			v.Faultf("has %d rows, more than the limit of %d (--max-rows)", rows[name], l.Rows)
		}
		if l.Dimension > 0 && coords.Len() > l.Dimension {
			coords.Faultf("has %d coordinates, more than the limit of %d (--max-dimension)", coords.Len(), l.Dimension)
		}
	}
	if corner := problem.Get("region").Get("box").Index(0); l.Dimension > 0 && corner.Len() > l.Dimension {
		corner.Faultf("has %d coordinates, more than the limit of %d (--max-dimension)", corner.Len(), l.Dimension)
	}
	if l.Pairs > 0 && rows["demand"]*rows["facilities"] > l.Pairs {
		problem.Get("facilities").Faultf("%d demand rows × %d facilities are more than the limit of %d pairs (--max-pairs)", rows["demand"], rows["facilities"], l.Pairs)
	}
	return problem.FaultCount() == faults
}

func (l Limits) capTime(v input.Value, options *Options) {
	if l.TimeLimit > 0 && options.TimeLimit > l.TimeLimit {
		if options.TimeLimit = l.TimeLimit; v.Given() {
			v.Faultf("is more than the limit of %v seconds (--max-time-limit)", l.TimeLimit)
		}
	}
}
