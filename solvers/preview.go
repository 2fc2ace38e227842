package solvers

import (
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/layout"
	"github.com/locus-solver/locus/solvers/internal/registry"
	"github.com/locus-solver/locus/solvers/internal/roads"
)

// Preview is what can be shown of a submission that is still being written.
type Preview struct {
	// Map has the tables and the areas that can be read.
	Map *Map `json:"map"`
	// Tables has each table from a file, by its member of the problem.
	Tables map[string]TablePreview `json:"tables"`
	// Faults are those of the files, the tables of places and the areas. A valid preview may still be no valid problem.
	Faults   []Fault  `json:"errors"`
	Warnings []string `json:"warnings"`
}

// TablePreview says how a file would be read.
type TablePreview struct {
	// Columns has the header of each role. Doubts has the headers of each role that several fit, and one must be chosen.
	Columns  map[string]string   `json:"columns"`
	Doubts   map[string][]string `json:"doubts"`
	Warnings []string            `json:"warnings"`
}

// PreviewOf reads what it can of a submission that may lack any member but its type. Its errors are a *SyntaxError, a
// *ValidationError about the type or a limit, and those of the sources.
func PreviewOf(data []byte, sources Sources) (*Preview, error) {
	doc, err := input.Parse(data)
	if err != nil {
		return nil, err
	}
	root := doc.Root()
	kind, known := registry.Find(root.Get("type").Choice("problem type", registry.Names()...))
	problem := root.Get("problem")
	if !known || !problem.Is(input.Object) {
		return nil, invalid(doc.Faults())
	}
	p := &Preview{Tables: map[string]TablePreview{}}
	for _, r := range references(root) {
		if err := p.load(r, sources); err != nil {
			return nil, err
		}
	}
	if err := sources.attachNetwork(root); err != nil {
		return nil, err
	}
	if !sources.Limits.check(problem, kind, sources.Wording) {
		return nil, invalid(doc.Faults())
	}
	s := &Submission{kind: kind, frame: chooseFrame(kind, problem)}
	p.Map = s.newMap(layout.Draw(kind, problem, true))
	if network, byRoad := problem.Get("travel").Get("network").Attachment().(*roads.Network); byRoad {
		s.previewRoads(p.Map, network)
	}
	p.Faults = append([]Fault{}, doc.Faults()...)
	p.Warnings = append([]string{}, doc.Warnings()...)
	return p, nil
}

func (p *Preview) load(r reference, sources Sources) error {
	found, packed, err := sources.open(&r)
	if err != nil {
		return err
	}
	about := TablePreview{Warnings: []string{}}
	if found != nil {
		found.Attach(r.Value, true)
		about.Warnings = append(about.Warnings, found.ReadingWarnings()...)
	}
	if packed == nil || r.isArea {
		return nil
	}
	if r.table.Role.OfPairs() {
		about.Columns, about.Doubts = packed.PairChoices(r.mapping(), r.table.Role == core.Flows)
	} else {
		about.Columns, about.Doubts = packed.Choices(r.mapping(), r.use)
	}
	p.Tables[r.table.Name] = about
	return nil
}

// previewRoads draws all roads of a network that lie round the places, if those are on the earth.
func (s *Submission) previewRoads(m *Map, network *roads.Network) {
	corners := []roads.Point{{Lon: m.Box[0], Lat: m.Box[1]}, {Lon: m.Box[2], Lat: m.Box[3]}}
	system := s.frame.Working.Known
	if !m.Geographic && (system == nil || len(m.Layers) == 0) {
		return
	}
	if !m.Geographic {
		for k, corner := range corners {
			corners[k].Lon, corners[k].Lat = system.ToDegrees(corner.Lon, corner.Lat)
		}
	}
	m.Roads = s.linesOf(&roads.Trips{Network: network, Rows: corners})
	m.Attribution = roads.Attribution
}
