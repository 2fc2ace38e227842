package datasets

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
)

// codePages are the names of those of Windows that are not called by their numbers.
var codePages = map[string]string{"65001": "utf-8", "932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5"}

// encodingNamed knows the usual names, and code pages by their numbers. It returns nil for any other.
func encodingNamed(name string) encoding.Encoding {
	name = strings.ToLower(strings.TrimSpace(name))
	if name == "" {
		return nil
	}
	number := strings.TrimLeft(name, "acinps -") // As in "cp932" or "ANSI 1251".
	for _, spelling := range []string{name, codePages[number], "windows-" + number, "cp" + number, "iso-" + name} {
		if known, err := htmlindex.Get(spelling); err == nil && known != encoding.Replacement {
			return known
		}
		if known, err := ianaindex.IANA.Encoding(spelling); err == nil && known != nil {
			return known
		}
	}
	return nil
}

// legacyEncoding is one that a text which is not UTF-8 may be in.
type legacyEncoding struct {
	name     string
	encoding encoding.Encoding
	// usual returns how many bytes at a position of a text, where it has one beyond ASCII, are one usual piece of
	// writing. That is 0 if they are not.
	usual func(text []byte, at int) int
}

// legacyEncodings are in the order of preference.
var legacyEncodings = []legacyEncoding{
	{"Windows-1252", charmap.Windows1252, accentedLetters},
	{"Windows-1251", charmap.Windows1251, cyrillicWord},
	{"GBK", simplifiedchinese.GB18030, commonHanzi},
	{"Shift-JIS", japanese.ShiftJIS, kanaOrKanji},
}

func (e legacyEncoding) warning() string {
	return fmt.Sprintf("the file is not UTF-8 and was read as %s; if names look wrong, give encoding or save it as UTF-8", e.name)
}

func isASCIILetter(text []byte, at int) bool {
	return 0 <= at && at < len(text) && 'a' <= text[at]|0x20 && text[at]|0x20 <= 'z'
}

// runFrom counts the bytes from a position on that are beyond ASCII.
func runFrom(text []byte, at int) int {
	end := at
	for end < len(text) && text[end] >= utf8.RuneSelf {
		end++
	}
	return end - at
}

// accentedLetters come alone, or two beside a plain letter. The bytes below 0xa0 are rare, apart from quotes, dashes and €.
func accentedLetters(text []byte, at int) int {
	length := runFrom(text, at)
	rare := text[at] < 0xa0 && !strings.Contains("\x80\x85\x8a\x8e\x91\x92\x93\x94\x96\x97\x9a\x9c\x9e", string(text[at:at+1]))
	midRun := at > 0 && text[at-1] >= utf8.RuneSelf
	if rare || midRun || length > 2 || (length == 2 && !isASCIILetter(text, at-1) && !isASCIILetter(text, at+2)) {
		return 0
	}
	return length
}

// cyrillicWord has no Latin letter beside it, and capitals only at its start or throughout.
func cyrillicWord(text []byte, at int) int {
	word := text[at:][:runFrom(text, at)]
	isCapital := func(b byte) bool { return (0xc0 <= b && b < 0xe0) || strings.IndexByte("\xa8\xaa\xaf\xb2", b) >= 0 }
	isSmall := func(b byte) bool { return b >= 0xe0 || strings.IndexByte("\xb8\xba\xbf\xb3", b) >= 0 }
	all := func(letters []byte, is func(byte) bool) bool {
		return !slices.ContainsFunc(letters, func(b byte) bool { return !is(b) })
	}
	cased := all(word, isCapital) || ((isCapital(word[0]) || isSmall(word[0])) && all(word[1:], isSmall))
	if !cased || isASCIILetter(text, at-1) || isASCIILetter(text, at+len(word)) || (at > 0 && text[at-1] >= utf8.RuneSelf) {
		return 0
	}
	return len(word)
}

// commonHanzi are the first level of GB 2312, and its punctuation.
func commonHanzi(text []byte, at int) int {
	lead := text[at]
	if at+1 < len(text) && text[at+1] >= 0xa1 && ((0xb0 <= lead && lead <= 0xd7) || (0xa1 <= lead && lead <= 0xa3)) {
		return 2
	}
	return 0
}

// kanaOrKanji are the punctuation, the kana and the first level of JIS X 0208.
func kanaOrKanji(text []byte, at int) int {
	lead := text[at]
	if at+1 < len(text) && text[at+1] >= 0x40 && ((0x81 <= lead && lead <= 0x83) || (0x88 <= lead && lead <= 0x98)) {
		return 2
	}
	return 0
}

// guessEncoding returns the encoding in which most of a sample's bytes beyond ASCII are usual writing. A header that it
// makes a known one counts for more than all of those.
func guessEncoding(sample []byte) legacyEncoding {
	best, most := legacyEncodings[0], -1
	firstLine, _, _ := bytes.Cut(sample[:min(len(sample), longestHeader*headerDepth)], []byte("\n"))
	for _, e := range legacyEncodings {
		score := 0
		for at := 0; at < len(sample); {
			length := 0
			if sample[at] >= utf8.RuneSelf {
				length = e.usual(sample[:min(at+longestHeader, len(sample))], at)
			}
			for _, b := range sample[at:][:length] {
				score += int(b / utf8.RuneSelf)
			}
			at += max(length, 1)
		}
		decoded, _ := e.encoding.NewDecoder().Bytes(firstLine) // What it cannot decode, it replaces.
		headers := strings.FieldsFunc(string(decoded), func(c rune) bool { return strings.ContainsRune(",;\t|\"\r", c) })
		if namesPlace(recognise(headers)) {
			score += len(sample)
		}
		if score > most {
			best, most = e, score
		}
	}
	return best
}

// foreignLines returns the first lines of a file that have a byte beyond ASCII.
func foreignLines(file io.Reader) []byte {
	var sample []byte
	lines := bufio.NewReader(file)
	for len(sample) < chunkBytes {
		line, err := lines.ReadSlice('\n')
		if slices.ContainsFunc(line, func(b byte) bool { return b >= utf8.RuneSelf }) {
			sample = append(sample, line...)
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			break
		}
	}
	return sample
}
