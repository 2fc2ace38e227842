package datasets

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/cells"
)

// In a column with a dictionary, a stored cell starts with a uvarint. A k above 0 stands for the dictionary's entry
// k − 1, and a 0 is followed by the cell's own text.
const spelledOut = "\x00"

// A dictionary is read whenever its dataset is opened, so it stops growing at these sizes.
const (
	mostEntries         = 1 << 18
	mostDictionaryBytes = 8 << 20
)

// codes is the index of a dictionary that is being written.
type codes struct {
	// of has the stored cell for each entry.
	of    map[string]string
	bytes int
}

func (w *columnWriter) addCoded(cell string) {
	code, known := w.codes.of[cell]
	if !known {
		w.SaysTotal = w.SaysTotal || saysTotal(cell)
		code = w.newCode(cell)
	}
	w.cells.Add(code)
}

// newCode makes the text an entry if there is room. The first always is one, since that marks the column as coded.
func (w *columnWriter) newCode(text string) string {
	if len(w.Dictionary) == mostEntries || w.codes.bytes >= mostDictionaryBytes {
		return spelledOut + text
	}
	text = strings.Clone(text) // The cell is part of its whole record.
	w.Dictionary = append(w.Dictionary, text)
	code := string(binary.AppendUvarint(nil, uint64(len(w.Dictionary))))
	w.codes.of[text] = code
	w.codes.bytes += len(text)
	return code
}

// decoding returns a visitor of stored cells that gives their texts to visit.
func decoding(dictionary []string, visit cells.Visitor) cells.Visitor {
	var text []byte
	return func(row int, cell []byte) error {
		code, used := binary.Uvarint(cell)
		switch {
		case used <= 0 || code > uint64(len(dictionary)):
			return fmt.Errorf("%w: row %d is not in its column's dictionary", cells.ErrCorrupt, row)
		case code == 0:
			return visit(row, cell[used:])
		}
		text = append(text[:0], dictionary[code-1]...)
		return visit(row, text)
	}
}
