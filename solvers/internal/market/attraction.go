package market

import (
	"context"
	"math"
	"slices"
)

// Appeal is a quality raised to the quality exponent. A quality of 0 attracts nobody at any exponent.
func (s *Spec) Appeal(quality float64) float64 {
	if quality == 0 || s.QualityExponent == 1 {
		return quality
	}
	return math.Pow(quality, s.QualityExponent)
}

// LogAppeal is the logarithm of Appeal.
func (s *Spec) LogAppeal(quality float64) float64 {
	if quality == 0 {
		return math.Inf(-1)
	}
	return s.QualityExponent * math.Log(quality)
}

// LogEffect is the logarithm of the chain effect of an entrant.
func (s *Spec) LogEffect(e *Entrant) float64 { return math.Log(s.ChainEffect(e.Chain)) }

// attractions are those of all existing facilities for one row. That of facility j is scaled[j]·exp(logScale).
type attractions struct {
	scaled []float64
	// sum is the sum of scaled.
	sum, logScale float64
}

// bufferPairs is how many costs are fetched from a Travel at a time. Their 16 KiB stay in the first-level cache.
const bufferPairs = 2048

// pairBuffer is one thread's memory for eachRow.
type pairBuffer struct {
	// values has a number for each pair of a facility and a row of a batch.
	values []float64
	// appeals are the facilities' for one row.
	appeals []float64
}

func (s *Shares) newBuffer() *pairBuffer {
	pairs := max(len(s.appeals), min(bufferPairs, s.spec.Rows()*len(s.appeals)))
	return &pairBuffer{values: make([]float64, pairs), appeals: slices.Clone(s.appeals)}
}

// eachRow visits the attractions of some rows in order, until ctx ends. They lie in the buffer, so they last only for
// the visit.
func (s *Shares) eachRow(ctx context.Context, from, to int, buffer *pairBuffer, visit func(row int, a attractions)) {
	facilities := len(s.appeals)
	batch := BlockRows
	if facilities > 0 {
		batch = len(buffer.values) / facilities
	}
	direct := s.fused != nil && s.spec.InverseSquare
	for start := from; start < to && ctx.Err() == nil; start += batch {
		end := min(start+batch, to)
		if direct {
			s.fused.Decays(start, end, buffer.values)
		} else {
			s.logDecays(start, end, buffer.values)
		}
		for row := start; row < end; row++ {
			values := buffer.values[(row-start)*facilities:][:facilities]
			if direct {
				visit(row, s.fromDecays(row, values, buffer.appeals))
			} else {
				visit(row, s.fromLogDecays(row, values))
			}
		}
	}
}

// fromDecays turns a row's decays into its attractions, in place. It needs no exp or log unless their sum is extreme.
// Appeals is a copy of the facilities', in which it replaces the perceived ones.
func (s *Shares) fromDecays(row int, values, appeals []float64) attractions {
	for _, j := range s.perceived {
		appeals[j] = s.FacilityAppeal(j, row)
	}
	sum := 0.0
	for j, decay := range values {
		attraction := appeals[j] / decay
		values[j] = attraction
		sum += attraction
	}
	if withinSafeRatio(sum) {
		return attractions{scaled: values, sum: sum}
	}
	s.logDecays(row, row+1, values)
	return s.fromLogDecays(row, values)
}

// fromLogDecays turns the logarithms of a row's decays into its attractions, in place. With exponential decay and
// metres every attraction can underflow, so they are scaled by the largest.
func (s *Shares) fromLogDecays(row int, values []float64) attractions {
	logScale := -math.MaxFloat64
	for j, logDecay := range values {
		logAppeal := s.logAppeals[j]
		if s.spec.Facilities[j].perceived != nil {
			logAppeal = s.FacilityLogAppeal(j, row)
		}
		values[j] = logAppeal - logDecay
		if values[j] > logScale {
			logScale = values[j]
		}
	}
	sum := 0.0
	for j := range values {
		values[j] = math.Exp(values[j] - logScale)
		sum += values[j]
	}
	return attractions{scaled: values, sum: sum, logScale: logScale}
}
