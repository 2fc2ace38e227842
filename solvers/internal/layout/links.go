package layout

import (
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Link is a row of demand, and the site that serves it.
type Link struct {
	Row    int     `json:"row"`
	Name   string  `json:"name,omitempty"`
	Weight float64 `json:"weight"`
	// Site is the candidate's row, or the index of a site anywhere. It and Travel are nil if there is none.
	Site     *int     `json:"site"`
	SiteName string   `json:"site_name,omitempty"`
	Travel   *float64 `json:"travel"`
	// From and To are the places of the row and of the site, where they have any.
	From []float64 `json:"from,omitempty"`
	To   []float64 `json:"to,omitempty"`
}

// Links returns those of a solution of a valid problem. Unless all are wanted, they are thinned as the map's places are.
func (s Solution) Links(kind core.Type, problem input.Value, m *Map, all bool) []Link {
	declared := kind.Assignment
	if declared == nil {
		return nil
	}
	t := table.Read(problem.Get(declared.Table), table.Schema{
		Numbers:       []table.Number{table.Weight},
		Values:        []string{"name"},
		PlaceOptional: true,
	})
	assigned, _ := s.at(declared.Rows).([]any)
	costs, _ := s.at(declared.Travel).([]any)
	if len(assigned) != t.Rows || len(costs) != t.Rows {
		return nil
	}
	sites := s.sitesByRow(declared.Sites)
	weights := t.Numbers(table.Weight.Name, 1)
	stride := strideFor(t.Rows)
	if all {
		stride = 1
	}
	var links []Link
	for row := 0; row < t.Rows; row += stride {
		link := Link{Row: row, Name: t.Value(row, "name").Label(), Weight: weights[row]}
		for _, axis := range t.Coords {
			link.From = append(link.From, axis[row])
		}
		if cost, known := costs[row].(float64); known {
			link.Travel = &cost
		}
		if site, served := assigned[row].(float64); served {
			link.Site = new(int(site))
			link.SiteName, _ = sites[site]["name"].(string)
			link.To = numbers(sites[site]["location"])
		}
		m.wrap(link.From)
		m.wrap(link.To)
		links = append(links, link)
	}
	return links
}

func (s Solution) sitesByRow(path core.Path) map[float64]map[string]any {
	list, _ := s.at(path).([]any)
	sites := map[float64]map[string]any{}
	for k, site := range list {
		members, _ := site.(map[string]any)
		row, isCandidate := members["row"].(float64)
		if !isCandidate {
			row = float64(k)
		}
		sites[row] = members
	}
	return sites
}

// wrap moves a place's longitude to where the map has it.
func (m *Map) wrap(place []float64) {
	if m.Geographic && len(place) > 0 {
		place[0] = geo.WrapLongitude(place[0], (m.Box[0]+m.Box[2])/2)
	}
}
