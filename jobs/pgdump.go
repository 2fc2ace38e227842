package jobs

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Restore also takes pg_dump's plain text, which was the backup of the first release. It reads only the rows of
// Locus's tables, from the blocks that start with COPY and end with `\.`, and runs none of the file's SQL. The rows
// are not converted: whatever encoding a database claims, it holds the UTF-8 that Locus sent.

var copyLine = regexp.MustCompile(`^COPY .*\."?(\w+)"? \((.*)\) FROM stdin;$`)

const (
	dumpStart = "-- PostgreSQL database dump"
	dumpEnd   = "-- PostgreSQL database dump complete"
	blockEnd  = `\.`
	// longestDumpLine is how much of a line is looked at. Only rows are longer, and those go to Postgres unread.
	longestDumpLine = 64 << 10
)

var errUnknownFormat = errors.New(
	"it is neither a backup of Locus nor pg_dump's plain text; pg_restore -f converts pg_dump's other formats")

// readPlainDump finds the tables with those names in a dump, and checks that the dump is complete.
func readPlainDump(file io.ReaderAt, size int64, wanted []string) (*savedDatabase, error) {
	lines := &dumpLines{reader: bufio.NewReaderSize(io.NewSectionReader(file, 0, size), longestDumpLine)}
	saved := &savedDatabase{tables: map[string]savedTable{}}
	var started, complete bool
	for lines.next() {
		started = started || lines.text == dumpStart
		complete = complete || lines.text == dumpEnd
		match := copyLine.FindStringSubmatch(lines.text)
		if match == nil {
			continue
		}
		name := match[1]
		start, end := lines.skipBlock()
		if !slices.Contains(wanted, name) {
			continue
		}
		if _, twice := saved.tables[name]; twice {
			return nil, fmt.Errorf("it has %s in several schemas; dump one, with pg_dump --schema", name)
		}
		saved.tables[name] = savedTable{
			columns: strings.Split(strings.ReplaceAll(match[2], `"`, ""), ", "),
			options: `FORMAT text`,
			read:    func(use func(io.Reader) error) error { return use(io.NewSectionReader(file, start, end-start)) },
		}
	}
	applied, found := saved.tables[migrationTable]
	switch {
	case !errors.Is(lines.err, io.EOF):
		return nil, lines.err
	case !started:
		return nil, errUnknownFormat
	case !complete:
		return nil, errors.New("it is cut short: the line with which pg_dump ends is missing")
	case !found:
		return nil, errors.New("it has no COPY of Locus's tables; a dump made with --inserts is for psql")
	}
	var err error
	saved.version, err = dumpedVersion(applied)
	return saved, wrap("reading "+migrationTable, err)
}

// dumpedVersion returns the last migration in a dump's migrationTable.
func dumpedVersion(applied savedTable) (version int64, err error) {
	column := slices.Index(applied.columns, "version_id")
	err = applied.read(func(r io.Reader) error {
		rows := bufio.NewScanner(r)
		for rows.Scan() {
			cells := strings.Split(rows.Text(), "\t")
			if column < 0 || column >= len(cells) {
				return errors.New("a row has no version")
			}
			number, err := strconv.ParseInt(cells[column], 10, 64)
			if err != nil {
				return err
			}
			version = max(version, number)
		}
		return rows.Err()
	})
	return version, err
}

// dumpLines reads lines of any length, and keeps only the start of each.
type dumpLines struct {
	reader *bufio.Reader
	text   string
	// offset is where the next line starts.
	offset int64
	// err is why there are no more lines.
	err error
}

func (d *dumpLines) next() bool {
	if d.err != nil {
		return false
	}
	piece, err := d.reader.ReadSlice('\n')
	d.text = strings.TrimRight(string(piece), "\r\n")
	d.offset += int64(len(piece))
	for errors.Is(err, bufio.ErrBufferFull) {
		piece, err = d.reader.ReadSlice('\n')
		d.offset += int64(len(piece))
	}
	d.err = err
	return err == nil || d.text != ""
}

// skipBlock reads past the rows of a COPY, and returns the offsets between which they lie.
func (d *dumpLines) skipBlock() (start, end int64) {
	start = d.offset
	end = start
	for d.next() && d.text != blockEnd {
		end = d.offset
	}
	return start, end
}
