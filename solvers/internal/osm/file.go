// Package osm reads the nodes, ways and relations of an OpenStreetMap PBF file.
//
// It decodes on the caller's goroutine and checks every index, so a damaged file is an error and never a panic.
package osm

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"google.golang.org/protobuf/encoding/protowire"
)

// The format's own limits.
const (
	longestHeader = 64 << 10
	longestBlock  = 32 << 20
)

// Block is one of a file's independent parts, still compressed.
type Block struct {
	// Offset is where it starts in the file, and Size its bytes once it is unpacked.
	Offset, Size int
	data         []byte
	compressed   bool
}

var errNoPBF = errors.New("the file is not an OpenStreetMap PBF (.osm.pbf)")

// Blocks divides a file into its blocks of data, and checks that it is whole.
func Blocks(file []byte) ([]Block, error) {
	if err := checkStart(file); err != nil {
		return nil, err
	}
	var blocks []Block
	for offset := 0; offset < len(file); {
		kind, blob, length, err := frame(file[offset:])
		if err != nil {
			return nil, fmt.Errorf("the file is %w, in the block at byte %d", err, offset)
		}
		block, err := readBlob(blob, offset)
		if err != nil {
			return nil, err
		}
		switch kind {
		case "OSMHeader":
			if err := block.checkFeatures(); err != nil {
				return nil, err
			}
		case "OSMData":
			blocks = append(blocks, block)
		}
		offset += length
	}
	return blocks, nil
}

// checkStart names what a file is, unless it starts as a PBF does: with a length, and a header of the type OSMHeader.
func checkStart(file []byte) error {
	const convert = "; convert it with: osmium cat FILE -o roads.osm.pbf"
	start := file[:min(len(file), 200)]
	switch {
	case len(file) == 0:
		return errors.New("the file is empty")
	case file[0] == 0 && bytes.Contains(start, []byte("OSMHeader")):
		return nil
	case len(file) < 16 && file[0] == 0:
		return fmt.Errorf("the file is %w", errCutShort)
	case bytes.Contains(start, []byte("<osm")), bytes.HasPrefix(start, []byte("<?xml")):
		return fmt.Errorf("%w, but XML%s", errNoPBF, convert)
	case bytes.HasPrefix(start, []byte("BZh")), bytes.HasPrefix(start, []byte("\x1f\x8b")):
		return fmt.Errorf("%w, but a compressed file%s", errNoPBF, convert)
	}
	return errNoPBF
}

var (
	errCutShort = errors.New("cut short")
	errDamaged  = errors.New("damaged")
)

// frame reads the header of the block that rest starts with. The length is that of both.
func frame(rest []byte) (kind string, blob []byte, length int, err error) {
	const lengthBytes, typeField, sizeField = 4, 1, 3
	if len(rest) < lengthBytes {
		return "", nil, 0, errCutShort
	}
	headerBytes := binary.BigEndian.Uint32(rest)
	if headerBytes > longestHeader {
		return "", nil, 0, errDamaged
	}
	start := lengthBytes + int(headerBytes)
	if len(rest) < start {
		return "", nil, 0, errCutShort
	}
	var d decoder
	var size uint64
	for f := range d.fields(rest[lengthBytes:start]) {
		switch f.number {
		case typeField:
			kind = string(f.bytes)
		case sizeField:
			size = f.integer
		}
	}
	if d.damaged || size > longestBlock {
		return "", nil, 0, errDamaged
	}
	end := start + int(size)
	if len(rest) < end {
		return "", nil, 0, errCutShort
	}
	return kind, rest[start:end], end, nil
}

func readBlob(blob []byte, offset int) (Block, error) {
	const rawField, sizeField, zlibField = 1, 2, 3
	block := Block{Offset: offset}
	var d decoder
	for f := range d.fields(blob) {
		switch f.number {
		case rawField:
			block.data = f.bytes
		case sizeField:
			d.require(f.integer <= longestBlock)
			block.Size = int(f.integer)
		case zlibField:
			block.data = f.bytes
			block.compressed = true
		default:
			return block, errors.New("the file is compressed with something other than zlib; " +
				"write it again with: osmium cat FILE -o roads.osm.pbf")
		}
	}
	if d.damaged {
		return block, block.damage()
	}
	if !block.compressed {
		block.Size = len(block.data)
	}
	return block, nil
}

func (b Block) damage() error {
	return fmt.Errorf("the file is %w, in the block at byte %d", errDamaged, b.Offset)
}

func (b Block) unpack() ([]byte, error) {
	if !b.compressed {
		return b.data, nil
	}
	reader, err := zlib.NewReader(bytes.NewReader(b.data))
	if err != nil {
		return nil, b.damage()
	}
	unpacked := bytes.NewBuffer(make([]byte, 0, b.Size+bytes.MinRead))
	_, err = unpacked.ReadFrom(io.LimitReader(reader, int64(b.Size)+1))
	if err != nil || unpacked.Len() != b.Size {
		return nil, b.damage()
	}
	return unpacked.Bytes(), nil
}

// checkFeatures refuses a header that requires what this package cannot read.
func (b Block) checkFeatures() error {
	const requiredField protowire.Number = 4
	header, err := b.unpack()
	if err != nil {
		return err
	}
	var d decoder
	for f := range d.fields(header) {
		feature := string(f.bytes)
		if f.number == requiredField && feature != "OsmSchema-V0.6" && feature != "DenseNodes" {
			return fmt.Errorf("the file needs the feature %.40q, so it is no plain extract", feature)
		}
	}
	if d.damaged {
		return b.damage()
	}
	return nil
}
