package datasets

import (
	"bytes"
	"errors"
	"io"
	"regexp"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// sampleBytes is how much of a text is examined for its format and separator. There must be a limit, because with the
// wrong separator a quoted cell may never end.
const sampleBytes = 1 << 20

var markup = regexp.MustCompile(`^(?i)<(\?xml|!doctype|html|table)`)

var byteOrderMark = []byte("\xef\xbb\xbf")

// textFile is a file with the encoding in which it is being read.
type textFile struct {
	file    *spool
	decoder transform.Transformer
}

// open reads the text from its start, as UTF-8 with line feeds. Only the latest reader may be used.
func (t textFile) open() io.Reader {
	raw := t.file.reader()
	if bytes.HasPrefix(t.file.start(), byteOrderMark) {
		_, _ = io.CopyN(io.Discard, raw, int64(len(byteOrderMark))) // The spool has those bytes.
	}
	return transform.NewReader(transform.NewReader(raw, t.decoder), &plainText{})
}

// readText reads CSV or GeoJSON. Unless the options name an encoding, a text that is not UTF-16 is read as UTF-8 until
// that fails, and then once more in the likeliest other.
func readText(file *spool, options Options, within limits) (*sheet, error) {
	if named := encodingNamed(options.Encoding); named != nil {
		return textFile{file: file, decoder: unicode.BOMOverride(named.NewDecoder())}.read(within)
	}
	s, err := textFile{file: file, decoder: likelyDecoder(file.start())}.read(within)
	if !errors.Is(err, encoding.ErrInvalidUTF8) {
		return s, err
	}
	guess := guessEncoding(foreignLines(file.reader()))
	s, err = textFile{file: file, decoder: guess.encoding.NewDecoder()}.read(within)
	if err != nil {
		return nil, err
	}
	s.warnings = append([]string{guess.warning()}, s.warnings...)
	return s, nil
}

// likelyDecoder knows UTF-16 by its byte-order mark, or by the zero byte that it has in any ASCII character.
func likelyDecoder(start []byte) transform.Transformer {
	switch {
	case len(start) < 2:
	case bytes.HasPrefix(start, []byte("\xff\xfe")), start[0] != 0 && start[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()
	case bytes.HasPrefix(start, []byte("\xfe\xff")), start[0] == 0 && start[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()
	}
	return encoding.UTF8Validator
}

func (t textFile) read(within limits) (*sheet, error) {
	sample, err := io.ReadAll(io.LimitReader(t.open(), sampleBytes))
	if err != nil {
		return nil, err
	}
	start := bytes.TrimSpace(sample)
	if bytes.HasPrefix(start, []byte("{")) || bytes.HasPrefix(start, []byte("[{")) {
		return readGeoJSON(t, within)
	}
	if markup.Match(start) {
		return nil, refuse("this is XML or HTML, such as GPX, GML or a web page saved as .xls; " +
			"save its table as CSV, or its layer as GeoPackage")
	}
	return readCSV(t, sample, within)
}

// endOfFile is the character with which DOS ends a text.
const endOfFile = 0x1a

// plainText is a transformer that ends every line with one line feed. It drops the zero bytes and the endOfFile
// characters that pad the end of a text, and refuses a zero byte anywhere else.
type plainText struct {
	afterReturn bool
	// heldMarks and heldZero are what has been met since the last ordinary byte, and may be such padding.
	heldMarks int
	heldZero  bool
}

func (p *plainText) Reset() { *p = plainText{} }

func (p *plainText) Transform(to, from []byte, _ bool) (written, read int, err error) {
	for read < len(from) {
		c := from[read]
		if c > endOfFile && *p == (plainText{}) && written < len(to) { // The usual case.
			to[written] = c
			written++
			read++
			continue
		}
		switch {
		case c == 0:
			p.heldZero = true
		case c == endOfFile:
			p.heldMarks++
		case p.heldZero:
			return written, read, refuse("the file is not CSV, TSV, XLSX or GeoJSON, nor a layer that Locus reads; save it as one of those")
		case written == len(to):
			return written, read, transform.ErrShortDst
		case p.heldMarks > 0: // They were no padding. The byte c waits for them.
			to[written] = endOfFile
			written++
			p.heldMarks--
			continue
		case c == '\n' && p.afterReturn:
		case c == '\r':
			to[written] = '\n'
			written++
		default:
			to[written] = c
			written++
		}
		p.afterReturn = c == '\r'
		read++
	}
	return written, read, nil
}
