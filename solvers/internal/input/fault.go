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
	pos             int
	missing, detail string
}

// Faultf records a fault at the value.
func (v Value) Faultf(format string, args ...any) {
	if !v.Full() {
		v.doc.faults = append(v.doc.faults, fault{v.pos, v.missing, fmt.Sprintf(format, args...)})
	}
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
	slices.SortStableFunc(d.faults, func(a, b fault) int { return cmp.Compare(a.pos, b.pos) })
	return locate(d.Root(), "", d.faults, nil)
}

// locate gives pointers to faults that are sorted and lie within v, and appends them to found.
func locate(v Value, pointer string, faults []fault, found []Fault) []Fault {
	for len(faults) > 0 && faults[0].pos == v.pos {
		found = append(found, Fault{pointer + faults[0].missing, faults[0].detail})
		faults = faults[1:]
	}
	descend := func(child Value, token func() string) {
		end, n := v.doc.end(child.pos), 0
		for n < len(faults) && faults[n].pos < end {
			n++
		}
		if n > 0 {
			found, faults = locate(child, pointer+"/"+token(), faults[:n], found), faults[n:]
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

func shorten(text string) string {
	const longest = 60
	count := 0
	for i := range text {
		if count++; count > longest {
			return text[:i] + "…"
		}
	}
	return text
}
