package datasets

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// archive is a ZIP file: a workbook, a Shapefile's parts, or KMZ.
type archive struct {
	files  []*zip.File
	limits limits
}

// foreignFormats are those that Locus knows by their first bytes and does not read, each with what to do.
var foreignFormats = []struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as .xlsx or CSV"},
	{"\x00\x00\x27\x0a", "one part of a Shapefile; put its .shp, .dbf and .prj into one ZIP archive"},
	{"%PDF", "a PDF document; save its table as CSV"},
	{"PAR1", "a Parquet file; save it as CSV or GeoPackage"},
	{"ARROW1", "an Arrow or Feather file; save it as CSV"},
	{"fgb\x03", "a FlatGeobuf file; save it as GeoPackage"},
	{"\x1f\x8b", "compressed with gzip; unpack it, or upload it with Content-Encoding: gzip"},
	{"7z\xbc\xaf", "a 7-Zip archive; unpack it"},
	{"Rar!\x1a", "a RAR archive; unpack it"},
	{"$FL2", "an SPSS file; save it as CSV"},
	{"<stata_dta>", "a Stata file; save it as CSV"},
	{"\x00\x01\x00\x00Standard ", "an Access database; export its table as CSV or .xlsx"},
	{"II*\x00", "a TIFF raster; convert its cells to points, and save those as CSV or GeoPackage"},
	{"MM\x00*", "a TIFF raster; convert its cells to points, and save those as CSV or GeoPackage"},
	{"\x89PNG", "a picture; give the table itself as CSV"},
	{"\xff\xd8\xff", "a picture; give the table itself as CSV"},
}

// foreignParts are the same for archives, by the ending of the name of one of their parts.
var foreignParts = []struct{ ending, advice string }{
	{"meta-inf/manifest.xml", "an OpenDocument file, such as .ods; save it as .xlsx or CSV"},
	{"xl/workbook.bin", "a binary .xlsb workbook; save it as .xlsx or CSV"},
	{"word/document.xml", "a Word document; save its table as CSV"},
	{".iwa", "an Apple Numbers document; export it as .xlsx or CSV"},
	{".gdbtable", "a file geodatabase; export its layer as GeoPackage"},
	{".tab", "a MapInfo table; export it as GeoPackage"},
}

// foreignFormat refuses a file that starts as one of those does, and returns nil for any other.
func foreignFormat(start []byte) error {
	for _, format := range foreignFormats {
		if bytes.HasPrefix(start, []byte(format.magic)) {
			return refuse("this is %s", format.advice)
		}
	}
	const blockName, dbaseIII = 6, 0x03
	switch {
	case bytes.HasPrefix(start[min(blockName, len(start)):], []byte("OSMHeader")):
		return refuse("this is an OpenStreetMap extract, and no table; export its features as GeoJSON")
	case len(start) > 0 && start[0] == dbaseIII && bytes.IndexByte(start, 0) >= 0:
		return refuse("this is a .dbf table; zip it with its .shp and .prj, or save it as CSV")
	}
	return nil
}

// readArchive tells the format from the parts.
func readArchive(file *spool, options Options, within limits) (*sheet, error) {
	opened, err := zip.NewReader(file, file.size())
	if err != nil {
		return nil, refuse("the file cannot be read as an XLSX workbook or another ZIP archive: %v", err)
	}
	a := &archive{limits: within}
	for _, f := range opened.File {
		if !strings.HasPrefix(path.Base(f.Name), "._") { // macOS adds such a shadow of each file.
			a.files = append(a.files, f)
		}
	}
	for _, format := range foreignParts {
		if len(a.endingIn(format.ending)) > 0 && len(a.endingIn(".shp")) == 0 {
			return nil, refuse("this is %s", format.advice)
		}
	}
	if a.find("[Content_Types].xml") != nil {
		return readWorkbook(file, a, options.Sheet, within)
	}
	s, err := a.readLayer(options)
	if _, worded := errors.AsType[*Error](err); err != nil && !worded && !errors.Is(err, ErrTooManyRows) {
		return nil, refuse("the layer in the archive is damaged or cut short: %v", err)
	}
	return s, err
}

func (a *archive) readLayer(options Options) (*sheet, error) {
	layers := a.endingIn(".shp", ".kml")
	if len(layers) == 0 {
		return nil, refuse("this ZIP archive has no workbook, Shapefile or KML; unpack it, and give the table itself")
	}
	names := make([]string, len(layers))
	for k, f := range layers {
		names[k] = strings.TrimSuffix(path.Base(f.Name), path.Ext(f.Name))
	}
	k, warnings, err := chooseLayer(names, options.Sheet)
	if err != nil {
		return nil, err
	}
	var s *sheet
	if strings.EqualFold(path.Ext(layers[k].Name), ".kml") {
		s, err = readKML(func() io.Reader { return a.open(layers[k]) }, a.limits)
	} else {
		s, err = a.readShapefile(layers[k], options)
	}
	if err != nil {
		return nil, err
	}
	s.warnings = append(s.warnings, warnings...)
	return s, nil
}

// chooseLayer returns the position of the wanted name, or of the first.
func chooseLayer(names []string, wanted string) (position int, warnings []string, err error) {
	if wanted != "" {
		position = slices.Index(names, wanted)
		if position < 0 {
			return 0, nil, refuse("there is no layer %s%s", input.Quote(wanted), input.Hint(wanted, names))
		}
	} else if len(names) > 1 {
		warnings = []string{fmt.Sprintf("the layer %s was read; give sheet to read another of %s",
			input.Quote(names[0]), quoteAll(names))}
	}
	return position, warnings, nil
}

func (a *archive) endingIn(endings ...string) []*zip.File {
	return slices.DeleteFunc(slices.Clone(a.files), func(f *zip.File) bool {
		name := strings.ToLower(f.Name)
		return !slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(name, ending) })
	})
}

// find returns the part of that name in any case, or nil.
func (a *archive) find(name string) *zip.File {
	k := slices.IndexFunc(a.files, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) })
	if k < 0 {
		return nil
	}
	return a.files[k]
}

// open returns a reader of a part, which fails at once if that is beyond the limit. Package zip holds it to its stated size.
func (a *archive) open(f *zip.File) io.Reader {
	if f.UncompressedSize64 > uint64(a.limits.bytes) {
		return failingReader{refuse("%s unpacks to more than the limit of %d bytes", input.Quote(f.Name), a.limits.bytes)}
	}
	content, err := f.Open() // It holds nothing that needs closing.
	if err != nil {
		return failingReader{err}
	}
	return content
}

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }

// smallText returns the start of a part, or nothing if it is absent or cannot be read.
func (a *archive) smallText(name string) string {
	f := a.find(name)
	if f == nil {
		return ""
	}
	text, _ := io.ReadAll(io.LimitReader(a.open(f), chunkBytes))
	return trim(strings.ToValidUTF8(strings.ReplaceAll(string(text), "\x00", ""), "?"))
}
