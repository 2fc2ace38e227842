package solvers

import (
	"cmp"
	"errors"

	"github.com/locus-solver/locus/solvers/datasets"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Sources find the tables and networks that a submission names. A kind of reference that has no function is refused.
// A *datasets.Error becomes a fault of the submission, and any other error is passed on.
type Sources struct {
	// Dataset finds {"dataset": id}.
	Dataset func(id string) (*datasets.Dataset, error)
	// File finds {"file": name}.
	File func(name string, options datasets.Options) (*datasets.Dataset, error)
	// Limits apply to the submission with those tables in place.
	Limits Limits
	// PackedDataset and PackedFile do the same as Dataset and File, in a fraction of the time and memory. Each is used
	// if its counterpart is nil.
	PackedDataset func(id string) (*datasets.Packed, error)
	PackedFile    func(name string, options datasets.Options) (*datasets.Packed, error)
	// Network finds the network with an id, and NetworkFile one that is given as {"file": name}.
	Network     func(id string) (*Network, error)
	NetworkFile func(name string) (*Network, error)
	// DatasetName, if not nil, gives the name of a dataset for a summary.
	DatasetName func(id string) string
	// CheckWebhook, if not nil, says what is wrong with the URL of a submission's webhook.
	CheckWebhook func(url string) error
	// Wording puts the caller's names into the faults about limits and references.
	Wording Wording
}

const (
	noFiles    = `files cannot be read here; give the table itself`
	noDatasets = `datasets cannot be found here; give the table itself`
)

// Inline returns the submission with each table in place of its reference, and the warnings about those tables.
// Without a source of datasets, references to datasets stay as they are.
func Inline(data []byte, sources Sources) ([]byte, []string, error) {
	doc, err := input.Parse(data)
	if err != nil {
		return nil, nil, err
	}
	var inlined []byte
	var warnings []string
	byteOrderMark := len(data) - len(doc.Text())
	copied := 0
	for _, r := range references(doc.Root()) {
		if !r.isFile() && !sources.findDatasets() {
			continue
		}
		text, about, err := sources.appendTable(append(inlined, data[copied:byteOrderMark+r.Offset()]...), r)
		if err != nil {
			return nil, nil, err
		}
		if text == nil {
			continue
		}
		inlined = text
		warnings = append(warnings, about...)
		copied = byteOrderMark + r.Offset() + len(r.Raw())
	}
	if err := invalid(doc.Faults()); err != nil {
		return nil, nil, err
	}
	if copied == 0 {
		return data, nil, nil
	}
	return append(inlined, data[copied:]...), warnings, nil
}

// appendTable appends the JSON of the table that a reference stands for. The text is nil after a fault.
func (s Sources) appendTable(to []byte, r reference) (text []byte, warnings []string, err error) {
	found, err := s.load(r)
	if err != nil || found == nil {
		return nil, nil, err
	}
	text, err = found.AppendTable(to)
	return text, r.warnings(found), refusalAsFault(r.Value, err)
}

// load returns the table that a reference stands for, or nil after it has recorded a fault.
func (s Sources) load(r reference) (table.File, error) {
	found, _, err := s.open(&r)
	return found, err
}

// open is load with the dataset too, which it has if only the choice of its columns is at fault.
func (s Sources) open(r *reference) (table.File, *datasets.Packed, error) {
	faults := r.FaultCount()
	mapping := r.mapping()
	r.readUse()
	packed, err := s.find(*r)
	if err != nil || r.FaultCount() > faults || r.Full() {
		return nil, nil, err
	}
	var found table.File
	switch {
	case r.isArea:
		found, err = packed.Areas(r.use.CRS)
	case r.table.Role == core.Pairs:
		found, err = packed.Pairs(mapping)
	case r.table.Role == core.Flows:
		found, err = packed.Flows(mapping)
	default:
		found, err = packed.ColumnsFor(mapping, r.use)
	}
	if err != nil {
		return nil, packed, refusalAsFault(r.Value, err)
	}
	return found, packed, nil
}

// readWebhook returns the URL of an optional one.
func (s Sources) readWebhook(v input.Value) string {
	faults := v.FaultCount()
	if !v.OptionalFields("url") || !v.Given() || !v.Get("url").Is(input.Text) {
		return ""
	}
	address := v.Get("url").Name()
	if s.CheckWebhook != nil && v.FaultCount() == faults {
		if err := s.CheckWebhook(address); err != nil {
			v.Get("url").Faultf("%v", err)
		}
	}
	return address
}

// storageFailure returns the error of a source that has failed while the problem's reader took pairs from it.
func storageFailure(kind core.Type, problem input.Value) error {
	for _, given := range kind.TablesOf(problem) {
		file, isFile := given.Value.Attachment().(*table.PairFile)
		if !isFile || file.Err == nil {
			continue
		}
		if _, refused := errors.AsType[*datasets.Error](file.Err); !refused { // A refusal is a fault already.
			return file.Err
		}
	}
	return nil
}

// find returns the table that a reference names, unless it records a fault.
func (s Sources) find(r reference) (*datasets.Packed, error) {
	file := r.Get("file")
	id := r.Get("dataset")
	switch {
	case file.Given() && s.File == nil && s.PackedFile == nil:
		file.Faultf("%s", cmp.Or(s.Wording.NoFiles, noFiles))
	case file.Given():
		r.Fields(append(r.settings(), "file", "decimal", "sheet", "encoding")...)
		options := datasets.Options{
			Decimal:  r.Get("decimal").Label(),
			Sheet:    r.Get("sheet").Label(),
			Encoding: r.Get("encoding").Label(),
		}
		if geo.SystemNamed(r.use.CRS).Known != nil { // Any other has its fault.
			options.CRS = r.use.CRS
		}
		packed, err := s.file(file.Label(), options)
		return packed, refusalAsFault(file, err)
	case !s.findDatasets():
		id.Faultf("%s", cmp.Or(s.Wording.NoDatasets, noDatasets))
	default:
		r.Fields(append(r.settings(), "dataset")...)
		packed, err := s.dataset(id.Text())
		return packed, refusalAsFault(id, err)
	}
	return nil, nil
}

func (s Sources) findDatasets() bool { return s.Dataset != nil || s.PackedDataset != nil }

func (s Sources) dataset(id string) (*datasets.Packed, error) {
	if s.Dataset == nil {
		return s.PackedDataset(id)
	}
	found, err := s.Dataset(id)
	if err != nil {
		return nil, err
	}
	return found.Pack(), nil
}

func (s Sources) file(name string, options datasets.Options) (*datasets.Packed, error) {
	if s.File == nil {
		return s.PackedFile(name, options)
	}
	found, err := s.File(name, options)
	if err != nil {
		return nil, err
	}
	return found.Pack(), nil
}

// refusalAsFault records a *datasets.Error as a fault at the value, and returns any other error.
func refusalAsFault(at input.Value, err error) error {
	if refusal, ok := errors.AsType[*datasets.Error](err); ok {
		at.Faultf("%v", refusal)
		return nil
	}
	return err
}
