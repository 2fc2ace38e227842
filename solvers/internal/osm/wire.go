package osm

import (
	"iter"

	"google.golang.org/protobuf/encoding/protowire"
)

// decoder reads protocol buffers, and remembers whether any was malformed.
type decoder struct{ damaged bool }

// field is one of a message. It has either an integer or bytes.
type field struct {
	number  protowire.Number
	integer uint64
	bytes   []byte
	packed  bool
}

// require marks the data as damaged unless something holds, and reports whether all is still well.
func (d *decoder) require(holds bool) bool {
	d.damaged = d.damaged || !holds
	return !d.damaged
}

func (d *decoder) fields(message []byte) iter.Seq[field] {
	return func(yield func(field) bool) {
		for len(message) > 0 {
			number, kind, length := protowire.ConsumeTag(message)
			if !d.require(length > 0) {
				return
			}
			message = message[length:]
			f := field{number: number, packed: kind == protowire.BytesType}
			switch {
			case f.packed:
				f.bytes, length = protowire.ConsumeBytes(message)
			case kind == protowire.VarintType:
				f.integer, length = protowire.ConsumeVarint(message)
			default:
				length = protowire.ConsumeFieldValue(number, kind, message)
			}
			if !d.require(length >= 0) || !yield(f) {
				return
			}
			message = message[length:]
		}
	}
}

// appendIntegers appends the values of a repeated field, packed or not.
func (d *decoder) appendIntegers(to []int64, f field) []int64 {
	if !f.packed {
		return append(to, int64(f.integer))
	}
	for rest := f.bytes; len(rest) > 0; {
		value, length := protowire.ConsumeVarint(rest)
		if !d.require(length > 0) {
			break
		}
		to = append(to, int64(value))
		rest = rest[length:]
	}
	return to
}

// accumulate turns zigzag-coded differences into the values themselves.
func accumulate(differences []int64) []int64 {
	var sum int64
	for k, difference := range differences {
		sum += protowire.DecodeZigZag(uint64(difference))
		differences[k] = sum
	}
	return differences
}
