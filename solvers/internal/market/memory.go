package market

// NumberBytes is the size of a float64. Estimates of memory are in bytes, from above, and leave out the Spec itself.
const NumberBytes = 8

// TextCopies counts those of a solution's JSON: the encoder's buffer, which may be half empty, and the finished text.
const TextCopies = 3

// ColumnsMemory is the memory of that many columns with a number for each demand row.
func (s *Spec) ColumnsMemory(columns int) float64 {
	return NumberBytes * float64(columns) * float64(s.Rows())
}

// SharesMemory is that of NewShares: 5 numbers a row, or 8 with variable spending, 6 a facility, and a buffer of costs
// for each thread.
func (s *Spec) SharesMemory(threads int) float64 {
	columns := 5
	if !s.FixedSpending() {
		columns += 3
	}
	return s.ColumnsMemory(columns) + 6*NumberBytes*float64(len(s.Facilities)) + float64(threads)*s.bufferMemory()
}

func (s *Spec) bufferMemory() float64 {
	return NumberBytes * float64(max(len(s.Facilities), bufferPairs)+len(s.Facilities))
}

// ImpactMemory is that of Shares.Impact or Shares.Totals: 2 numbers a facility for each partial sum and for the total,
// and a batch of rows and a buffer for each thread.
func (s *Spec) ImpactMemory(threads int) float64 {
	const batchBytes = 4 * NumberBytes * impactRows
	blocks := s.Rows()/BlockRows + 1
	sums := float64(min(blocks, impactParts) + 1)
	totals := 4 * NumberBytes * float64(blocks)
	return sums*2*NumberBytes*float64(len(s.Facilities)) + totals + float64(threads)*(batchBytes+s.bufferMemory())
}
