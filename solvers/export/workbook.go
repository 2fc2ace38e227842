package export

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// workbook has a sheet for each table of a summary, with one header row and unrounded numbers. Text is stored as text,
// so a spreadsheet runs none of it.
func workbook(summary *solvers.Summary) (data []byte, err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	for k, table := range sheetsOf(summary) {
		if k == 0 {
			err = book.SetSheetName(book.GetSheetName(0), table.Title)
		} else {
			_, err = book.NewSheet(table.Title)
		}
		if err = cmp.Or(err, writeSheet(book, table)); err != nil {
			return nil, fmt.Errorf("writing the sheet %q: %w", table.Title, err)
		}
	}
	written, err := book.WriteToBuffer()
	if err != nil {
		return nil, fmt.Errorf("packing the workbook: %w", err)
	}
	return written.Bytes(), nil
}

func sheetsOf(s *solvers.Summary) []*story.Table {
	facts := func(title string, list ...story.Fact) *story.Table {
		table := &story.Table{Title: title, Columns: []story.Column{story.Text("Item"), story.Text("Detail")}}
		for _, fact := range list {
			table.Add(fact.Label, fact.Text)
		}
		return table
	}
	answer := facts("Answer",
		story.Fact{Label: "Name", Text: s.Name}, story.Fact{Label: "Question", Text: s.Question},
		story.Fact{Label: "Answer", Text: s.Headline}, story.Fact{Label: "Verdict", Text: s.Verdict},
		story.Fact{Label: "Proof", Text: s.Proof})
	for _, caveat := range s.Caveats {
		answer.Add("Not covered", caveat)
	}
	for _, warning := range s.Warnings {
		answer.Add("Warning", warning)
	}
	figures := &story.Table{
		Title:   "Figures",
		Columns: []story.Column{story.Text("Figure"), story.Number("Value", story.Plain), story.Text("Unit")},
	}
	for _, figure := range s.Figures {
		figures.Add(figure.Label, figure.Value, figure.Unit)
	}
	return slices.Concat([]*story.Table{answer, figures}, s.Tables,
		[]*story.Table{facts("Data", s.Data...), facts("Assumptions", s.Assumptions...)})
}

func writeSheet(book *excelize.File, table *story.Table) error {
	if len(table.Rows) >= excelize.TotalRows {
		return fmt.Errorf("%w: it has %d rows; take the CSV", ErrTooLong, len(table.Rows))
	}
	sheet, err := book.NewStreamWriter(table.Title)
	if err != nil {
		return err
	}
	styles, header, err := styleColumns(book, sheet, table)
	if err != nil {
		return err
	}
	if err := sheet.SetRow("A1", header); err != nil {
		return err
	}
	for n, row := range table.Rows {
		cells := make([]any, len(row))
		for k, value := range row {
			if value != nil {
				cells[k] = excelize.Cell{StyleID: styles[k], Value: value}
			}
		}
		if err := sheet.SetRow(fmt.Sprint("A", n+2), cells); err != nil {
			return err
		}
	}
	return sheet.Flush()
}

// ErrTooLong is the cause of refusing a workbook for a table that no sheet can hold.
var ErrTooLong = errors.New("a table is too long for a spreadsheet")

// styleColumns sets the widths, and keeps the header in view. It returns each column's style, and the header's cells.
func styleColumns(book *excelize.File, sheet *excelize.StreamWriter, table *story.Table) (styles []int, header []any, err error) {
	const sampledRows, mostWidth, spare = 200, 90, 3
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err != nil {
		return nil, nil, err
	}
	texts := table.Texts(sampledRows)
	for k, column := range table.Columns {
		width := len([]rune(column.Header()))
		for _, row := range texts {
			width = max(width, len([]rune(row[k])))
		}
		style, err := book.NewStyle(columnStyle(table, k))
		if err = cmp.Or(err, sheet.SetColWidth(k+1, k+1, float64(min(width+spare, mostWidth)))); err != nil {
			return nil, nil, err
		}
		styles = append(styles, style)
		header = append(header, excelize.Cell{StyleID: bold, Value: column.Header()})
	}
	return styles, header, sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"})
}

func columnStyle(table *story.Table, k int) *excelize.Style {
	const asText = 49 // With this format, a cell stays text when it is edited.
	column := table.Columns[k]
	if !column.IsNumeric {
		return &excelize.Style{NumFmt: asText, Alignment: &excelize.Alignment{WrapText: true, Vertical: "top"}}
	}
	format := "#,##0"
	if column.IsCoordinate() {
		format = "0"
	}
	if table.Title == "Figures" { // Their sizes have nothing in common.
		format += ".00"
	} else if decimals := table.Decimals(k); decimals > 0 {
		format += "." + strings.Repeat("0", decimals)
	}
	return &excelize.Style{CustomNumFmt: &format}
}
