package allocation

import (
	"encoding/json"
	"fmt"

	"github.com/locus-solver/locus/solvers/internal/candidates"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// Assume implements core.Teller.
func (p *problem) Assume(t *story.Teller) {
	t.Objective = map[kind]story.Column{
		median:          story.Number("Total travel and cost", story.Plain),
		center:          story.Number("Longest trip", t.Travel),
		maximalCovering: story.Number("Demand within reach", t.Demand),
		setCovering:     story.Number("Number or cost of sites", story.Plain),
	}[p.kind]
	t.AssumeTravel()
	t.AssumeCandidates()
	if p.anywhere != nil && p.anywhere.Separation > 0 {
		t.Assumef("Separation", "Sites are at least %s apart.", t.Length.Word(p.anywhere.Separation))
	}
	if p.kind.hasRadius() {
		t.Assumef("Reach", "A row is covered if a site is within %s of it.", t.Travel.Word(p.radius))
	}
	if p.capacity != nil {
		t.Assumef("Service", "Each row goes whole to one site, which must have the capacity for it.")
	} else {
		t.Assumef("Service", "Each row goes to its nearest site, which can take any load.")
	}
	t.Caveat("All of a row's demand is taken to start from its one place.")
}

// Tell implements core.Teller.
func (p *problem) Tell(t *story.Teller, solution []byte) error {
	var s Solution
	if err := json.Unmarshal(solution, &s); err != nil {
		return err
	}
	sites := t.Places("Sites to open", "site", story.Number("Demand served", t.Demand), story.Number("Capacity", story.Plain),
		story.Number("Mean trip", t.Travel), story.Number("Longest", t.Travel))
	var opened []string
	names := map[int]string{}
	for k, site := range s.Sites {
		sites.Add(site.Row, site.Name, site.Location, site.Weight, site.Capacity, site.MeanTravel, site.LongestTravel)
		opened = append(opened, site.Name)
		if site.Row == candidates.NoRow {
			names[k] = story.Named("", "site", k)
		} else {
			names[site.Row] = story.Named(site.Name, "candidate", site.Row)
		}
	}
	effect := fmt.Sprintf("The mean trip is %s, and the longest %s.", t.Travel.Word(s.Travel.Mean), t.Travel.Word(s.Travel.Longest))
	t.Figure("Sites", story.Plain, float64(s.Count))
	if p.kind.hasRadius() {
		effect = fmt.Sprintf("%s of the demand is then within %s of one.", story.Percent.Word(s.Covered.Percent), t.Travel.Word(p.radius))
		t.Figure("Share covered", story.Percent, s.Covered.Percent)
	}
	t.Headlinef("Open %s. %s", t.WordSites("site", opened), effect)
	t.Figure("Mean trip", t.Travel, s.Travel.Mean)
	t.Figure("Nine in ten travel at most", t.Travel, s.Travel.Percentiles.P90)
	t.Figure("Longest trip", t.Travel, s.Travel.Longest)
	if s.Cost > 0 && s.Cost != float64(s.Count) {
		t.Figure("Cost of the sites", story.Plain, s.Cost)
	}
	if p.kind == median && s.Cost == 0 && s.Covered.Weight > 0 { // The objective is then the mean, times the weight.
		mean := t.Travel
		mean.Factor = mean.Convert(1 / s.Covered.Weight)
		t.Objective = story.Number("Mean trip", mean)
	}
	tellTrips(t, s, names)
	return nil
}

func tellTrips(t *story.Teller, s Solution, names map[int]string) {
	spread := t.Table("Length of trips", story.Number("Share of demand", story.Percent), story.Number("Travels at most", t.Travel))
	by := s.Travel.Percentiles
	for _, row := range [][2]float64{{25, by.P25}, {50, by.P50}, {75, by.P75}, {90, by.P90}, {95, by.P95}, {99, by.P99}} {
		spread.Add(row[0], row[1])
	}
	if !t.WantsLongTables || len(s.Assignment) != len(t.Rows) || len(s.Travel.ByRow) != len(t.Rows) {
		return
	}
	trips := t.Table("Assignments", story.Number("Row", story.Plain), story.Text("Name"), story.Number("Demand", t.Demand),
		story.Text("Site"), story.Number("Trip", t.Travel))
	for row, given := range t.Rows {
		trips.Add(row+1, given.Name, given.Weight, names[s.Assignment[row]], s.Travel.ByRow[row])
	}
}
