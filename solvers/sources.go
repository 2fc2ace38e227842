package solvers

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/locus-solver/locus/solvers/datasets"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/registry"
)

// Sources find the tables that a submission names. A nil function refuses that kind of reference. A *datasets.Error
// becomes a fault of the submission, and any other error is passed on.
type Sources struct {
	// Dataset finds {"dataset": id}.
	Dataset func(id string) (*datasets.Dataset, error)
	// File finds {"file": name}.
	File func(name string, options datasets.Options) (*datasets.Dataset, error)
	// Limits apply to the submission with those tables in place.
	Limits Limits
}

// inlined is a submission with the tables in place of their references.
type inlined struct {
	data     []byte
	tables   map[string]*datasets.Table
	warnings []string
}

// Inline returns the submission with each table in place of its reference, and the warnings about those tables.
// Without a Dataset source, references to datasets stay as they are.
func Inline(data []byte, sources Sources) ([]byte, []string, error) {
	doc, err := input.Parse(data)
	if err != nil {
		return nil, nil, err
	}
	in, err := inline(data, doc, sources, true)
	return in.data, in.warnings, err
}

func inline(data []byte, doc *input.Document, sources Sources, keepDatasets bool) (inlined, error) {
	in, done := inlined{tables: map[string]*datasets.Table{}}, 0
	kind := typeOf(doc.Root())
	for name, v := range doc.Root().Get("problem").Members() {
		id, file := v.Get("dataset"), v.Get("file")
		declared, isTable := kind.Table(string(name))
		if !isTable || (file.Kind() != input.Text && (id.Kind() != input.Text || (keepDatasets && sources.Dataset == nil))) {
			continue
		}
		table, err := sources.table(v, declared.Role == core.Facilities)
		if err != nil {
			return in, err
		} else if table == nil {
			continue
		}
		for _, warning := range table.Warnings {
			in.warnings = append(in.warnings, string(name)+": "+warning)
		}
		raw := v.Raw()
		start := cap(data) - cap(raw) // The value's text is a part of data.
		in.data, done, in.tables[string(name)] = append(append(in.data, data[done:start]...), table.JSON...), start+len(raw), table
	}
	if faults := doc.Faults(); len(faults) > 0 {
		return in, &ValidationError{faults}
	}
	if len(in.tables) == 0 {
		in.data = data
	} else {
		in.data = bytes.Join([][]byte{in.data, data[done:]}, nil)
	}
	return in, nil
}

// typeOf returns the type that a submission names, or else a type with no tables. It records no fault.
func typeOf(root input.Value) core.Type {
	for _, kind := range registry.Types {
		if root.Get("type").Equals(kind.Name) {
			return kind
		}
	}
	return core.Type{}
}

// table returns nil after it has recorded a fault.
func (s Sources) table(v input.Value, facilities bool) (*datasets.Table, error) {
	var set *datasets.Dataset
	var err error
	faults, source, columns := v.FaultCount(), v.Get("dataset"), map[string]string{}
	if given := v.Get("columns"); given.OptionalFields(datasets.Roles()...) {
		for role, header := range given.Members() {
			if !header.Given() || header.Is(input.Text) {
				columns[string(role)] = header.Label()
			}
		}
	}
	switch file := v.Get("file"); {
	case file.Given() && s.File == nil:
		file.Faultf(`only locus solve reads files; upload this one to /v1/datasets and give {"dataset": id}`)
	case file.Given():
		v.Fields("file", "columns", "decimal", "sheet")
		source = file
		set, err = s.File(file.Label(), datasets.Options{Decimal: v.Get("decimal").Label(), Sheet: v.Get("sheet").Label()})
	case s.Dataset == nil:
		source.Faultf(`datasets are on a server; solve there, or give {"file": name}`)
	default:
		v.Fields("dataset", "columns")
		set, err = s.Dataset(source.Text())
	}
	var table *datasets.Table
	if err == nil && v.FaultCount() == faults && !v.Full() {
		source = v
		table, err = set.Table(columns, facilities)
	}
	if refusal, ok := errors.AsType[*datasets.Error](err); ok {
		source.Faultf("%v", refusal)
		return nil, nil
	}
	return table, err
}

var cellPointer = regexp.MustCompile(`^/problem/([a-z]+)/([a-z_]+)(?:/(\d+))?$`)

// locate moves the faults in an inlined table to its reference, and names their places in the file.
func (in inlined) locate(faults []Fault) []Fault {
	for k, fault := range faults {
		parts := cellPointer.FindStringSubmatch(fault.Pointer)
		if parts == nil || in.tables[parts[1]] == nil {
			continue
		}
		table, place := in.tables[parts[1]], parts[2]
		if row, err := strconv.Atoi(parts[3]); err == nil {
			if place = table.Place(row, parts[2]); strings.HasSuffix(fault.Detail, "got null") {
				fault.Detail = "is empty; fill it in"
			}
		}
		faults[k] = Fault{Pointer: "/problem/" + parts[1], Detail: fmt.Sprintf("%s %s", place, fault.Detail)}
	}
	return faults
}
