package input

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// MaxFaults is how many faults a document reports.
const MaxFaults = 50

// Fault is one thing wrong with a submission.
type Fault struct {
	// Pointer is the place, as an RFC 6901 JSON pointer.
	Pointer string `json:"pointer"`
	// Detail is the cause.
	Detail string `json:"detail"`
}

// fault holds a byte offset instead of a pointer, so that reading valid input builds no strings.
type fault struct {
	pos int
	// rank orders the faults that share a pos.
	rank int64
	// missing is the pointer from the value at pos to an absent member, or empty.
	missing string
	detail  string
}

// Faultf records a fault at the value.
func (v Value) Faultf(format string, args ...any) { v.RankedFaultf(0, format, args...) }

// RankedFaultf records a fault at a value that stands for many, such as a reference to a file. The faults at one value
// are reported in the order of their ranks, and those of Faultf have rank 0.
func (v Value) RankedFaultf(rank int64, format string, args ...any) {
	if v.Full() {
		return
	}
	found := fault{pos: v.pos, rank: rank, missing: v.missing, detail: fmt.Sprintf(format, args...)}
	v.doc.faults = append(v.doc.faults, found)
}

// FaultCount is how many faults the document has so far. A reader compares it before and after a part, to skip the
// checks that need that part to be valid.
func (v Value) FaultCount() int { return len(v.doc.faults) }

// Full reports whether the document has all the faults that it will report, so that reading on is pointless.
func (v Value) Full() bool { return len(v.doc.faults) >= MaxFaults }

// Warnf records something that is allowed but may not be what the user meant.
func (v Value) Warnf(format string, args ...any) {
	if len(v.doc.warnings) < MaxFaults {
		v.doc.warnings = append(v.doc.warnings, fmt.Sprintf(format, args...))
	}
}

// Warnings returns what Warnf recorded.
func (d *Document) Warnings() []string { return d.warnings }

// Faults returns the recorded faults in the order of the text.
func (d *Document) Faults() []Fault {
	slices.SortStableFunc(d.faults, func(a, b fault) int {
		return cmp.Or(cmp.Compare(a.pos, b.pos), cmp.Compare(a.rank, b.rank))
	})
	return locate(d.Root(), "", d.faults, nil)
}

// locate gives pointers to faults that are sorted and lie within v, and appends them to found.
func locate(v Value, pointer string, faults []fault, found []Fault) []Fault {
	for len(faults) > 0 && faults[0].pos == v.pos {
		found = append(found, Fault{Pointer: pointer + faults[0].missing, Detail: faults[0].detail})
		faults = faults[1:]
	}
	descend := func(child Value, token func() string) {
		end := v.doc.end(child.pos)
		inside := 0
		for inside < len(faults) && faults[inside].pos < end {
			inside++
		}
		if inside > 0 {
			found = locate(child, pointer+"/"+token(), faults[:inside], found)
			faults = faults[inside:]
		}
	}
	for i, child := range v.Elements() {
		if len(faults) == 0 {
			break
		}
		descend(child, func() string { return strconv.Itoa(i) })
	}
	for name, child := range v.Members() {
		if len(faults) == 0 {
			break
		}
		descend(child, func() string { return escapeToken(string(name)) })
	}
	return found
}

var escapeToken = strings.NewReplacer("~", "~0", "/", "~1").Replace

// Quote makes user text fit for a message: quoted, escaped and short.
func Quote(text string) string { return strconv.Quote(shorten(text)) }

// List joins the first names of a total, and counts the rest, as in "Ash, Elm and 3 more".
func List(names []string, total int) string {
	list := strings.Join(names, ", ")
	if more := total - len(names); more > 0 {
		list += fmt.Sprintf(" and %d more", more)
	}
	return list
}

// WithRest appends to the first names of a total an entry that counts the rest, as in "and 3 more", if there are any.
func WithRest(names []string, total int) []string {
	if more := total - len(names); more > 0 {
		return append(names, fmt.Sprintf("and %d more", more))
	}
	return names
}

func shorten(text string) string {
	const longest = 60 // In characters: enough to recognise a text, and few enough for one line.
	count := 0
	for i := range text {
		count++
		if count > longest {
			return text[:i] + "…"
		}
	}
	return text
}
