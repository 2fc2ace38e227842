package export

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"strings"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/story"
)

//go:embed report.html
var reportText string

// mostRowsPrinted keeps a table to about a page. The workbook has all.
const mostRowsPrinted = 30

var reportTemplate = template.Must(template.New("report").Funcs(template.FuncMap{
	"printed": func(t *story.Table) [][]string { return t.Texts(mostRowsPrinted) },
	"isCut":   func(t *story.Table) bool { return len(t.Rows) > mostRowsPrinted },
	"caption": caption,
}).Parse(reportText))

// caption is a figure's unit, unless its text has that already.
func caption(f story.Figure) string {
	if strings.HasSuffix(f.Text, " "+f.Unit) {
		return ""
	}
	return f.Unit
}

// report is one page of HTML that needs no other file, and runs no script.
func report(m *solvers.Map, summary *solvers.Summary) ([]byte, error) {
	content := struct {
		*solvers.Summary
		// The pictures escape all text of the user's.
		Map, Picture template.HTML
	}{Summary: summary}
	if len(m.Layers) > 0 {
		drawn, err := picture(m, summary)
		if err != nil {
			return nil, err
		}
		content.Map = template.HTML(drawn)
	}
	if chart := summary.Chart; chart != nil && len(chart.Points) > 0 {
		content.Picture = template.HTML(scatter(chart))
	}
	var page bytes.Buffer
	if err := reportTemplate.Execute(&page, content); err != nil {
		return nil, fmt.Errorf("writing the report: %w", err)
	}
	return page.Bytes(), nil
}
