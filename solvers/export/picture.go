package export

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

const pictureSide = 18 * vg.Centimeter

var (
	grey   = color.NRGBA{60, 60, 60, 150}
	blue   = color.NRGBA{0, 90, 181, 255}
	red    = color.NRGBA{200, 40, 40, 255}
	black  = color.NRGBA{0, 0, 0, 255}
	glyphs = map[string]draw.GlyphStyle{
		"own": {Color: blue, Radius: 4, Shape: draw.BoxGlyph{}}, "rival": {Color: red, Radius: 4, Shape: draw.PyramidGlyph{}},
		"repel": {Color: red, Radius: 2, Shape: draw.CircleGlyph{}}, "follower": {Color: red, Radius: 8, Shape: draw.RingGlyph{}},
		"new_facility": {Color: black, Radius: 7, Shape: draw.CircleGlyph{}}, "leader": {Color: black, Radius: 7, Shape: draw.CircleGlyph{}},
		"front": {Color: black, Radius: 3, Shape: draw.RingGlyph{}}, "alternative": {Color: black, Radius: 5, Shape: draw.RingGlyph{}},
	}
)

// picture holds no text of the user's.
func picture(m *solvers.Map, r summary, features []feature) ([]byte, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text, p.Legend.Top = r.Outcome, "x", "y", true
	if r.Objective != nil {
		p.Title.Text += fmt.Sprintf(", objective %.7g", *r.Objective)
	}
	middleX, middleY, squeeze := (m.Box[0]+m.Box[2])/2, (m.Box[1]+m.Box[3])/2, 1.0
	if m.Geographic {
		p.X.Label.Text, p.Y.Label.Text, squeeze = "longitude", "latitude", max(math.Cos(middleY*math.Pi/180), 0.1)
	}
	if h := m.Heat; h != nil {
		p.Add(plotter.NewImage(shade(h), h.Box[0], h.Box[1], h.Box[2], h.Box[3]))
		p.Title.Text += " (darker is higher)"
	}
	for _, outline := range m.Outlines {
		for _, ring := range outline.Rings {
			line := &plotter.Line{LineStyle: draw.LineStyle{Color: map[string]color.Color{"region": grey, "exclude": red}[outline.Role], Width: 1}}
			for _, corner := range append(ring, ring[0]) {
				line.XYs = append(line.XYs, plotter.XY{X: corner[0], Y: corner[1]})
			}
			p.Add(line)
		}
	}
	scatters := map[string]*plotter.Scatter{}
	var order []string
	mark := func(role string, x, y float64) {
		if scatters[role] == nil {
			style, known := glyphs[role]
			if !known {
				style = draw.GlyphStyle{Color: grey, Radius: 1.5, Shape: draw.CircleGlyph{}}
			}
			scatters[role], order = &plotter.Scatter{GlyphStyle: style}, append(order, role)
		}
		if m.Geographic {
			x = geo.WrapLongitude(x, middleX)
		}
		scatters[role].XYs = append(scatters[role].XYs, plotter.XY{X: x, Y: y})
	}
	for _, layer := range m.Layers {
		for _, place := range layer.Places {
			mark(layer.Role, place.X, place.Y)
		}
	}
	for _, f := range features {
		if at := append(f.location, 0); f.role != "facility" {
			mark(f.role, at[0], at[1])
		}
	}
	for _, role := range order {
		p.Add(scatters[role])
		p.Legend.Add(role, scatters[role])
	}
	// Both axes get the same scale.
	half := max((p.X.Max-p.X.Min)*squeeze, p.Y.Max-p.Y.Min, m.Box[3]-m.Box[1]) * 0.55
	middleX, middleY = (p.X.Min+p.X.Max)/2, (p.Y.Min+p.Y.Max)/2
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = middleX-half/squeeze, middleX+half/squeeze, middleY-half, middleY+half

	canvas := vgsvg.New(pictureSide, pictureSide)
	p.Draw(draw.New(canvas))
	var text bytes.Buffer
	_, err := canvas.WriteTo(&text)
	return text.Bytes(), err
}

// shade colours the cells by the ranks of their values.
func shade(h *solvers.Heat) image.Image {
	var sorted []float64
	for _, value := range h.Values {
		if value != nil {
			sorted = append(sorted, *value)
		}
	}
	slices.Sort(sorted)
	cells := image.NewNRGBA(image.Rect(0, 0, h.Side, h.Side))
	for k, value := range h.Values {
		if value != nil {
			rank, _ := slices.BinarySearch(sorted, *value)
			t := math.Pow(float64(rank)/float64(len(sorted)), 3)
			cells.SetNRGBA(k%h.Side, h.Side-1-k/h.Side, color.NRGBA{uint8(255 - 15*t), uint8(250 - 110*t), uint8(225 - 205*t), 255})
		}
	}
	return cells
}
