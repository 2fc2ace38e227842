package allocation

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/locus-solver/locus/solvers/internal/candidates"
)

// Solution is a plan with its figures. Rows of weight 0 count in none of those.
type Solution struct {
	// Sites are the candidates to open, in the order of their rows. Count is their number, and Cost the sum of theirs.
	Sites      []Site     `json:"sites"`
	Count      int        `json:"count"`
	Cost       float64    `json:"cost"`
	Covered    Covered    `json:"covered"`
	Travel     Travel     `json:"travel"`
	Assignment Assignment `json:"assignment"`
}

// Site is a candidate that opens, or a site anywhere.
type Site struct {
	// Row is the candidate's, or −1 for a site anywhere.
	Row  int    `json:"row"`
	Name string `json:"name"`
	// Location is nil if the candidates have no places.
	Location []float64 `json:"location"`
	Cost     float64   `json:"cost"`
	// Rows counts the demand rows that it serves, and the figures that follow are theirs. The mean is by weight.
	Rows          int                        `json:"rows"`
	Weight        float64                    `json:"weight"`
	Load          float64                    `json:"load"`
	MeanTravel    float64                    `json:"mean_travel"`
	LongestTravel float64                    `json:"longest_travel"`
	Capacity      *float64                   `json:"capacity,omitempty"`
	Labels        map[string]json.RawMessage `json:"labels,omitempty"`
}

// MarshalJSON leaves out a Row of −1.
func (s Site) MarshalJSON() ([]byte, error) {
	type members Site
	return json.Marshal(struct {
		Row *int `json:"row,omitempty"`
		members
	}{candidates.RowInJSON(s.Row), members(s)})
}

// UnmarshalJSON reads a missing row as −1.
func (s *Site) UnmarshalJSON(text []byte) error {
	type members Site
	s.Row = candidates.NoRow
	return json.Unmarshal(text, (*members)(s))
}

// Covered is the demand that has a site, which in a covering problem is that within the radius.
type Covered struct {
	Rows   int     `json:"rows"`
	Weight float64 `json:"weight"`
	// Percent is of the whole weight.
	Percent float64 `json:"percent"`
}

// Travel is that from each row to its site, or for a row beyond the radius, to the nearest. Rows with no way are left out.
type Travel struct {
	// Total is the sum of weight × travel, and Mean that over the weight.
	Total       float64     `json:"total"`
	Mean        float64     `json:"mean"`
	Longest     float64     `json:"longest"`
	Percentiles Percentiles `json:"percentiles"`
	ByRow       Costs       `json:"by_row"`
}

// Percentiles are each the least travel that is enough for that percentage of the weight.
type Percentiles struct {
	P25 float64 `json:"p25"`
	P50 float64 `json:"p50"`
	P75 float64 `json:"p75"`
	P90 float64 `json:"p90"`
	P95 float64 `json:"p95"`
	P99 float64 `json:"p99"`
}

// Assignment has each demand row's candidate, or −1 for none, which is null in JSON. For sites anywhere, it has the
// site's place in the list.
type Assignment []int

// MarshalJSON writes null for −1.
func (a Assignment) MarshalJSON() ([]byte, error) {
	return appendWithNulls(a, -1, func(text []byte, row int) []byte { return strconv.AppendInt(text, int64(row), 10) }), nil
}

// UnmarshalJSON reads null as −1.
func (a *Assignment) UnmarshalJSON(text []byte) (err error) {
	*a, err = readWithNulls(text, -1)
	return err
}

// Costs has a cost of travel for each demand row, or +Inf for no way, which is null in JSON.
type Costs []float64

// MarshalJSON writes null for +Inf.
func (c Costs) MarshalJSON() ([]byte, error) {
	const plainUpTo = 1e21 // As encoding/json does, it writes no exponent in a number of ordinary size.
	return appendWithNulls(c, math.Inf(1), func(text []byte, cost float64) []byte {
		if cost >= 1 && cost < plainUpTo {
			return strconv.AppendFloat(text, cost, 'f', -1, 64)
		}
		return strconv.AppendFloat(text, cost, 'g', -1, 64)
	}), nil
}

// UnmarshalJSON reads null as +Inf.
func (c *Costs) UnmarshalJSON(text []byte) (err error) {
	*c, err = readWithNulls(text, math.Inf(1))
	return err
}

func appendWithNulls[T comparable](list []T, none T, appendOne func([]byte, T) []byte) []byte {
	text := []byte("[")
	for k, element := range list {
		if k > 0 {
			text = append(text, ',')
		}
		if element == none {
			text = append(text, "null"...)
		} else {
			text = appendOne(text, element)
		}
	}
	return append(text, ']')
}

func readWithNulls[T any](text []byte, none T) ([]T, error) {
	var given []*T
	if err := json.Unmarshal(text, &given); err != nil {
		return nil, err
	}
	list := make([]T, len(given))
	for k, element := range given {
		list[k] = none
		if element != nil {
			list[k] = *element
		}
	}
	return list, nil
}
