package datasets

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// The formats of a Shapefile's parts are those of ESRI's technical description (1998) and of dBASE III.

// readShapefile reads the .shp of an archive with its .dbf, .prj and .cpg.
func (a *archive) readShapefile(main *zip.File, options Options) (*sheet, error) {
	stem := strings.TrimSuffix(main.Name, path.Ext(main.Name))
	attributes := a.find(stem + ".dbf")
	if attributes == nil {
		return nil, refuse("the archive has %s without its .dbf; zip all the files of the layer", input.Quote(main.Name))
	}
	system, geographic := systemOf(options, a.smallText(stem+".prj"))
	rows, err := a.openDBF(attributes, cmp.Or(options.Encoding, a.smallText(stem+".cpg")))
	if err != nil {
		return nil, err
	}
	l, err := newLayer(rows.names, system, geographic, a.limits)
	if err != nil {
		return nil, err
	}
	l.warnings = rows.warnings
	if system == "" {
		l.warn("the archive has no .prj, so its coordinates are taken as a plane; give crs to say what they are")
	}
	shapes := bufio.NewReader(a.open(main))
	const headerBytes = 100
	if _, err := shapes.Discard(headerBytes); err != nil {
		return nil, err
	}
	for range rows.count {
		s, err := readShapeRecord(shapes)
		if err != nil {
			return nil, err
		}
		values, deleted, err := rows.next()
		if err != nil {
			return nil, err
		}
		if !deleted && !l.addFeature(s, values) {
			break
		}
	}
	return l.sheet, nil
}

func readShapeRecord(from io.Reader) (s shape, err error) {
	var header struct{ Number, Words uint32 }
	if err := binary.Read(from, binary.BigEndian, &header); err != nil {
		return s, err
	}
	content, err := io.ReadAll(io.LimitReader(from, min(2*int64(header.Words), longestRecord)))
	if err != nil {
		return s, err
	}
	const point, line, polygon, multiPoint, boxBytes = 1, 3, 5, 8, 32
	r := &binaryReader{rest: content, order: binary.LittleEndian}
	switch r.uint32() % 10 { // The tens add heights or measures, which come last.
	case point:
		s.points = r.points(1, 2)
	case multiPoint:
		r.take(boxBytes)
		s.points = r.points(r.count(16), 2)
	case line:
		s.hasLines = true
	case polygon:
		r.take(boxBytes)
		s.addRings(readParts(r))
	}
	if r.failed || len(content) != 2*int(header.Words) {
		return s, errShape
	}
	return s, nil
}

func readParts(r *binaryReader) []geo.Ring {
	starts := make([]int, r.count(4))
	count := r.count(16)
	for k := range starts {
		starts[k] = int(r.uint32())
	}
	points := r.points(count, 2)
	starts = append(starts, count)
	if !slices.IsSorted(starts) {
		r.failed = true
		return nil
	}
	rings := make([]geo.Ring, len(starts)-1)
	for k := range rings {
		rings[k] = points[starts[k]:starts[k+1]]
	}
	return rings
}

// addRings takes those of a Shapefile, where an outer ring runs clockwise. A hole belongs to the smallest outer ring that
// holds it, and is one itself if there is none.
func (s *shape) addRings(rings []geo.Ring) {
	const mostTests = 1 << 26 // They count corners, and keep a feature of countless rings from taking for ever.
	var polygons []geo.Polygon
	var holes []geo.Ring
	var sizes []float64
	for _, ring := range rings {
		if area := ring.SignedArea(); area < 0 {
			polygons = append(polygons, geo.Polygon{ring})
			sizes = append(sizes, -area)
		} else if area > 0 {
			holes = append(holes, ring)
		}
	}
	tests := 0
	for _, hole := range holes {
		owner := -1
		middle := hole[0].Add(hole[1]).Scale(0.5) // A corner may touch the outer ring.
		for k := 0; k < len(sizes) && tests < mostTests; k++ {
			tests += len(polygons[k][0])
			if (owner < 0 || sizes[k] < sizes[owner]) && polygons[k][0].Encloses(middle) {
				owner = k
			}
		}
		if owner < 0 {
			polygons = append(polygons, geo.Polygon{hole})
		} else {
			polygons[owner] = append(polygons[owner], hole)
		}
	}
	for _, polygon := range polygons {
		s.addPolygon(polygon)
	}
}

// dbf reads the rows of a dBASE table.
type dbf struct {
	from     *bufio.Reader
	decoder  *encoding.Decoder
	count    int
	names    []string
	widths   []int
	numeric  []bool
	record   []byte
	warnings []string
}

// openDBF takes the name of the encoding, or tells it from the text.
func (a *archive) openDBF(file *zip.File, codePage string) (*dbf, error) {
	const blockBytes, nameBytes, endOfFields = 32, 11, 0x0d
	d := &dbf{from: bufio.NewReaderSize(a.open(file), sampleBytes)}
	start := make([]byte, blockBytes)
	if _, err := io.ReadFull(d.from, start); err != nil {
		return nil, err
	}
	d.count = int(binary.LittleEndian.Uint32(start[4:]))
	fields := make([]byte, max(int(binary.LittleEndian.Uint16(start[8:]))-blockBytes, 0))
	d.record = make([]byte, binary.LittleEndian.Uint16(start[10:]))
	if _, err := io.ReadFull(d.from, fields); err != nil {
		return nil, err
	}
	known := encodingNamed(codePage)
	if known == nil {
		sample, _ := d.from.Peek(sampleBytes) // A shorter file gives what it has.
		known = unicode.UTF8
		if sample = bytes.TrimRight(sample, "\x1a"); !utf8.Valid(sample[:bytes.LastIndexByte(sample, ' ')+1]) {
			guess := guessEncoding(sample)
			known = guess.encoding
			d.warnings = []string{guess.warning()}
		}
	}
	d.decoder = known.NewDecoder()
	width := 1
	for ; len(fields) >= blockBytes && fields[0] != endOfFields; fields = fields[blockBytes:] {
		name, _, _ := bytes.Cut(fields[:nameBytes], []byte{0})
		d.names = append(d.names, d.text(name))
		d.numeric = append(d.numeric, fields[nameBytes] == 'N' || fields[nameBytes] == 'F')
		d.widths = append(d.widths, int(fields[16]))
		width += int(fields[16])
	}
	if width > len(d.record) {
		return nil, refuse("the fields of %s are wider than its rows", input.Quote(file.Name))
	}
	return d, nil
}

func (d *dbf) text(raw []byte) string {
	decoded, _ := d.decoder.Bytes(bytes.Trim(raw, " \x00")) // What it cannot decode, it replaces.
	return strings.ReplaceAll(string(decoded), "\x00", "")
}

func (d *dbf) next() (values []string, deleted bool, err error) {
	if _, err := io.ReadFull(d.from, d.record); err != nil {
		return nil, false, err
	}
	rest := d.record[1:]
	for k, width := range d.widths {
		value := d.text(rest[:width])
		if d.numeric[k] { // A number is padded with zeros, and a missing one is stars.
			x, isNumber := parseFinite(value)
			if strings.Contains(value, ".") && isNumber {
				value = strconv.FormatFloat(x, 'f', -1, 64)
			}
			value = strings.Trim(value, "*")
		}
		values = append(values, value)
		rest = rest[width:]
	}
	return values, d.record[0] == '*', nil
}
