package solvers

import (
	"cmp"
	"slices"

	"github.com/locus-solver/locus/solvers/datasets"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/registry"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// reference is an object that names a file or a dataset in place of one of the problem's tables.
type reference struct {
	input.Value
	table core.Table
	// use says how the file is read, unless it is one of pairs.
	use datasets.Use
	// isArea is true for one in place of a region. Its table then has only a name.
	isArea bool
}

// useOf says which columns a type takes from the file of one of its tables.
func useOf(kind core.Type, declared core.Table) datasets.Use {
	use := datasets.Use{PlaceOptional: declared.PlaceOptional}
	switch declared.Role {
	case core.Candidates:
		use.Kind = datasets.Candidates
	case core.Facilities:
		use.Kind = datasets.Facilities
		if kind.HasRole(core.Candidates) {
			use.Kind = datasets.ClosableFacilities
		} else if kind.HasRole(core.Flows) {
			use.Kind = datasets.ObservedFacilities
		}
	case core.WeightedPlaces:
		if kind.HasRole(core.Facilities) {
			use.Kind = datasets.MarketDemand
		} else if kind.Assignment != nil {
			use.Kind = datasets.ServedDemand
		}
	case core.Pairs, core.Flows:
	}
	return use
}

func (r reference) isFile() bool { return r.Get("file").Kind() == input.Text }

// namesSource is false for a table or a region that is given in place.
func (r reference) namesSource() bool { return r.isFile() || r.Get("dataset").Kind() == input.Text }

// references returns those of a submission that have no columns attached yet. It records no fault.
func references(root input.Value) []reference {
	kind := typeOf(root)
	problem := root.Get("problem")
	var found []reference
	for _, given := range kind.TablesOf(problem) {
		found = append(found, reference{Value: given.Value, table: given.Table, use: useOf(kind, given.Table)})
	}
	for _, path := range slices.Concat(kind.Areas, kind.UndrawnAreas) {
		owner := path.In(problem)
		found = append(found, reference{Value: owner.Get("region"), table: core.Table{Name: "region"}, isArea: true})
		for _, excluded := range owner.Get("exclude").Elements() {
			found = append(found, reference{Value: excluded, table: core.Table{Name: "exclude"}, isArea: true})
		}
	}
	found = slices.DeleteFunc(found, func(r reference) bool {
		return !r.namesSource() || r.Attachment() != nil
	})
	slices.SortFunc(found, func(a, b reference) int { return cmp.Compare(a.Offset(), b.Offset()) })
	return found
}

// readingsOf says how each table from a file was read. It is nil if there is none.
func readingsOf(kind core.Type, problem input.Value) map[string]TableReading {
	var readings map[string]TableReading
	for _, given := range kind.TablesOf(problem) {
		var reading TableReading
		switch file := given.Value.Attachment().(type) {
		case *table.Columns:
			reading = TableReading{
				Rows:          file.Rows,
				Columns:       file.Headers,
				SkippedRows:   file.Skipped.Rows,
				SkippedWeight: file.Skipped.Weight,
			}
			if file.CRS != "" {
				reading.CRS = geo.SystemNamed(file.CRS).Name
			}
		case *table.PairFile:
			reading = TableReading{Rows: file.Len, Columns: file.Headers}
		default:
			continue
		}
		if readings == nil {
			readings = map[string]TableReading{}
		}
		readings[given.Name] = reading
	}
	return readings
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

// mapping reads the headers that the user has chosen for roles. A null gives an empty header.
func (r reference) mapping() map[string]string {
	headers := map[string]string{}
	given := r.Get("columns")
	roles := r.use.Roles()
	switch r.table.Role {
	case core.Pairs:
		roles = table.PairColumns(table.Cost)
	case core.Flows:
		roles = table.PairColumns(table.Count)
	}
	if !given.OptionalFields(roles...) {
		return headers
	}
	for role, header := range given.Members() {
		if !header.Given() || header.Is(input.Text) {
			headers[string(role)] = header.Label()
		}
	}
	return headers
}

// settings are the members that a reference may have besides its file's or its dataset's own.
func (r reference) settings() []string {
	switch {
	case r.isArea:
		return []string{"crs"}
	case r.table.Role.OfPairs():
		return []string{"columns"}
	}
	return []string{"columns", "crs", "skip_bad_rows", "defaults"}
}

// readUse reads how the file is to be used, besides its columns.
func (r *reference) readUse() {
	geo.ReadSystem(r.Get("crs"))
	r.use.CRS = geo.SystemText(r.Get("crs"))
	r.use.SkipBadRows = r.Get("skip_bad_rows").BoolOr(false)
	if defaults := r.Get("defaults"); defaults.OptionalFields(r.use.DefaultableRoles()...) {
		r.use.Defaults = map[string]float64{}
		for role, value := range defaults.Members() {
			r.use.Defaults[string(role)] = value.Float(input.Any)
		}
	}
}

// warnings returns those about the file, each after the table's name.
func (r reference) warnings(found table.File) []string {
	var warnings []string
	for _, warning := range found.ReadingWarnings() {
		warnings = append(warnings, r.table.Name+": "+warning)
	}
	return warnings
}
