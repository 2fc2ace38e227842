package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/sqlite"
)

// readGeoPackage reads the layer that the options name as their sheet, or the first.
func readGeoPackage(file *spool, options Options, within limits) (*sheet, error) {
	size := file.size()
	if size > within.bytes {
		return nil, refuse("the file has more than the limit of %d bytes", within.bytes)
	}
	db, err := sqlite.Open(file, size)
	var s *sheet
	if err == nil {
		s, err = geoPackage{db}.read(options, within)
	}
	if _, worded := errors.AsType[*Error](err); err != nil && !worded {
		return nil, refuse("the file cannot be read as a GeoPackage: %v; export its table as GeoPackage or CSV", err)
	}
	return s, err
}

type geoPackage struct{ *sqlite.File }

// catalogue returns the rows of one of the format's own tables, as text by column.
func (g geoPackage) catalogue(name string) ([]map[string]string, error) {
	const mostRows, mostFields = 20_000, 32 // A file may list every system that there is.
	t, err := g.Table(name)
	if err != nil {
		return nil, err
	}
	var rows []map[string]string
	err = t.Scan(func(values []any) bool {
		row := map[string]string{}
		for k, value := range values[:min(len(values), mostFields)] {
			row[strings.ToLower(t.Columns[k])] = storedText(value)
		}
		rows = append(rows, row)
		return len(rows) < mostRows
	})
	return rows, err
}

func storedText(value any) string {
	switch value := value.(type) {
	case string:
		return strings.ToValidUTF8(strings.ReplaceAll(value, "\x00", ""), "\ufffd")
	case float64:
		return strconv.FormatFloat(value, 'g', -1, 64)
	case int64:
		return strconv.FormatInt(value, 10)
	}
	return ""
}

// system returns a system's code if Locus knows that, or else its definition. An undefined one gives nothing.
func (g geoPackage) system(id string) (string, error) {
	systems, err := g.catalogue("gpkg_spatial_ref_sys")
	for _, s := range systems {
		if s["srs_id"] != id || s["definition"] == "undefined" || strings.HasPrefix(s["definition"], "LOCAL_CS") {
			continue
		}
		if code := s["organization"] + ":" + s["organization_coordsys_id"]; geo.SystemNamed(code).Known != nil {
			return code, nil
		}
		return s["definition"], nil
	}
	return "", err
}

func (g geoPackage) read(options Options, within limits) (*sheet, error) {
	layers, err := g.catalogue("gpkg_geometry_columns")
	if err != nil {
		return nil, err
	}
	if len(layers) == 0 {
		return nil, errors.New("it has no layer of features")
	}
	names := make([]string, len(layers))
	for k, entry := range layers {
		names[k] = entry["table_name"]
	}
	k, warnings, err := chooseLayer(names, options.Sheet)
	if err != nil {
		return nil, err
	}
	own, err := g.system(layers[k]["srs_id"])
	if err != nil {
		return nil, err
	}
	features, err := g.Table(names[k])
	if err != nil {
		return nil, err
	}
	isGeometry := func(name string) bool { return strings.EqualFold(name, layers[k]["column_name"]) }
	geometry := slices.IndexFunc(features.Columns, isGeometry)
	if geometry < 0 {
		return nil, errors.New("its layer has no geometry")
	}
	var fields []string
	for _, name := range slices.Delete(slices.Clone(features.Columns), geometry, geometry+1) {
		fields = append(fields, storedText(name))
	}
	system, geographic := systemOf(options, own)
	l, err := newLayer(fields, system, geographic, within)
	if err != nil {
		return nil, err
	}
	l.warnings = warnings
	return l.sheet, l.addStored(features, geometry)
}

func (l *layer) addStored(features *sqlite.Table, geometry int) error {
	var values []string
	var malformed error
	err := features.Scan(func(row []any) bool {
		blob, _ := row[geometry].([]byte)
		s, ok := parseGeoPackageBlob(blob)
		if !ok {
			malformed = fmt.Errorf("feature %d: %w", l.records, errShape)
			return false
		}
		values = values[:0]
		for _, value := range slices.Delete(row, geometry, geometry+1) {
			values = append(values, storedText(value))
		}
		return l.addFeature(s, values)
	})
	return cmp.Or(err, malformed)
}

// parseGeoPackageBlob skips the header, whose flags give the size of its box, and reads the well-known binary.
func parseGeoPackageBlob(blob []byte) (s shape, ok bool) {
	const headerBytes = 8
	boxBytes := [8]int{0, 32, 48, 48, 64}
	if len(blob) == 0 {
		return s, true
	}
	r := &binaryReader{rest: blob}
	flags := r.take(headerBytes)[3]
	r.take(boxBytes[flags>>1&7])
	s.readWKB(r, 0)
	return s, !r.failed
}
