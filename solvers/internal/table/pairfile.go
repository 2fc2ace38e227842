package table

import (
	"fmt"
	"iter"
	"math"
	"strconv"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// PairFile is a table of pairs that stays in its file or dataset. Attached to the reference in a submission, it is what
// ReadPairs reads.
type PairFile struct {
	// Measure is Cost or Count.
	Measure string
	// Len is at least the number of pairs.
	Len int
	// Warnings are about reading the file and choosing its columns.
	Warnings []string
	// Headers has the header that was used for each of the PairColumns. A wide file has only that of the origins.
	Headers map[string]string
	// Scan visits the pairs, whose amounts may be any number, until visit returns false.
	Scan func(visit func(Pair) bool) error
	// Place says where a pair's Origin, Destination or measure is in the file, as in `line 4, column "minutes"`.
	Place func(index int, column string) string
	// Err is why a scan by ReadPairs has failed. Its text is recorded as a fault too. Whoever attached the file must
	// look at it, since a failure of storage is not the fault of the submission.
	Err error

	reused bool
	kept   any
}

// Attach implements File.
func (f *PairFile) Attach(reference input.Value, reused bool) {
	f.reused = reused
	reference.Attach(f)
}

// ReadingWarnings implements File.
func (f *PairFile) ReadingWarnings() []string { return f.Warnings }

// AppendTable appends the table as an object of columns, with null for no way. The error is that of Scan.
func (f *PairFile) AppendTable(to []byte) ([]byte, error) {
	columns := []struct {
		start string
		cell  func(pair Pair) []byte
	}{
		{`{"origin":[`, func(pair Pair) []byte { return appendQuoted(to, string(pair.Origin)) }},
		{`],"destination":[`, func(pair Pair) []byte { return appendQuoted(to, string(pair.Destination)) }},
		{`],"` + f.Measure + `":[`, func(pair Pair) []byte { return appendAmount(to, pair.Amount) }},
	}
	for _, column := range columns {
		to = append(to, column.start...)
		start := len(to)
		err := f.Scan(func(pair Pair) bool {
			if len(to) > start {
				to = append(to, ',')
			}
			to = column.cell(pair)
			return true
		})
		if err != nil {
			return nil, err
		}
	}
	return append(to, "]}"...), nil
}

func appendAmount(to []byte, amount float64) []byte {
	if math.IsInf(amount, 1) {
		return append(to, "null"...)
	}
	return strconv.AppendFloat(to, amount, 'g', -1, 64)
}

// filePairs reads a PairFile for one reference, which has the pointer of its faults.
type filePairs struct {
	reference input.Value
	file      *PairFile
}

func (p filePairs) Len() int { return p.file.Len }

func (p filePairs) Kept() *any {
	if !p.file.reused {
		return nil
	}
	return &p.file.kept
}

func (p filePairs) Where(index int) string { return p.file.Place(index, p.file.Measure) }

func (p filePairs) Faultf(index int, column, format string, args ...any) {
	if !p.reference.Full() {
		p.reference.RankedFaultf(int64(index), "%s: %s", p.file.Place(index, column), fmt.Sprintf(format, args...))
	}
}

func (p filePairs) All() iter.Seq[Pair] {
	return func(yield func(Pair) bool) {
		err := p.file.Scan(func(pair Pair) bool {
			if input.NonNegative.Contains(pair.Amount) || math.IsInf(pair.Amount, 1) {
				return yield(pair)
			}
			p.Faultf(pair.Index, p.file.Measure, "must be %s, got %v",
				input.NonNegative.Requirement(pair.Amount), pair.Amount)
			return !p.reference.Full()
		})
		if err != nil {
			p.file.Err = err
			p.reference.RankedFaultf(math.MaxInt64, "%v", err) // It comes after the faults that the scan had found.
		}
	}
}
