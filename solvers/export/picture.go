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
	"github.com/locus-solver/locus/solvers/internal/layout"
)

const (
	pictureSide = 18 * vg.Centimeter
	// halfView is half the side of the view, as a share of what it shows. The rest is a margin.
	halfView = 0.55
	// leastSqueeze keeps a picture near a pole from becoming a sliver.
	leastSqueeze = 0.1
)

var (
	grey  = color.NRGBA{60, 60, 60, 150}
	blue  = color.NRGBA{0, 90, 181, 255}
	red   = color.NRGBA{200, 40, 40, 255}
	black = color.NRGBA{0, 0, 0, 255}

	outlineColours = map[string]color.Color{"region": grey, "exclude": red}

	linkStyle = draw.LineStyle{Color: color.NRGBA{0, 90, 181, 70}, Width: 0.5}

	// plainGlyph is for a role that has no glyph of its own.
	plainGlyph = draw.GlyphStyle{Color: grey, Radius: 1.5, Shape: draw.CircleGlyph{}}
	siteGlyph  = draw.GlyphStyle{Color: black, Radius: 7, Shape: draw.CircleGlyph{}}
	glyphs     = map[string]draw.GlyphStyle{
		"own":         {Color: blue, Radius: 4, Shape: draw.BoxGlyph{}},
		"rival":       {Color: red, Radius: 4, Shape: draw.PyramidGlyph{}},
		"repel":       {Color: red, Radius: 2, Shape: draw.CircleGlyph{}},
		"follower":    {Color: red, Radius: 8, Shape: draw.RingGlyph{}},
		"front":       {Color: black, Radius: 3, Shape: draw.RingGlyph{}},
		"candidates":  {Color: grey, Radius: 2.5, Shape: draw.CrossGlyph{}},
		"alternative": {Color: black, Radius: 5, Shape: draw.RingGlyph{}},
	}
)

// picture draws a map with a solution's features. It holds no text of the user's.
func picture(m *solvers.Map, s summary, features []layout.Feature) ([]byte, error) {
	p := plot.New()
	p.Legend.Top = true
	p.Title.Text = s.Outcome
	if s.Objective != nil {
		p.Title.Text += fmt.Sprintf(", objective %.7g", *s.Objective)
	}
	if h := m.Heat; h != nil {
		p.Add(plotter.NewImage(shade(h), h.Box[0], h.Box[1], h.Box[2], h.Box[3]))
		p.Title.Text += " (darker is higher)"
	}
	addOutlines(p, m)
	addLinks(p, m)
	addPlaces(p, m, features)
	setAxes(p, m)

	canvas := vgsvg.New(pictureSide, pictureSide)
	p.Draw(draw.New(canvas))
	var text bytes.Buffer
	_, err := canvas.WriteTo(&text)
	return text.Bytes(), err
}

func addOutlines(p *plot.Plot, m *solvers.Map) {
	for _, outline := range m.Outlines {
		for _, ring := range outline.Rings {
			line := &plotter.Line{LineStyle: draw.LineStyle{Color: outlineColours[outline.Role], Width: 1}}
			for _, corner := range append(ring, ring[0]) {
				line.XYs = append(line.XYs, plotter.XY{X: corner[0], Y: corner[1]})
			}
			p.Add(line)
		}
	}
}

func addLinks(p *plot.Plot, m *solvers.Map) {
	for _, link := range m.Links {
		if link.From != nil && link.To != nil {
			from, to := position(link.From), position(link.To)
			ends := plotter.XYs{{X: from[0], Y: from[1]}, {X: to[0], Y: to[1]}}
			p.Add(&plotter.Line{XYs: ends, LineStyle: linkStyle})
		}
	}
}

// addPlaces adds one scatter for each role, in the order in which the roles first appear.
func addPlaces(p *plot.Plot, m *solvers.Map, features []layout.Feature) {
	scatters := map[string]*plotter.Scatter{}
	var roles []string
	mark := func(role string, fallback draw.GlyphStyle, x, y float64) {
		if scatters[role] == nil {
			style, known := glyphs[role]
			if !known {
				style = fallback
			}
			scatters[role] = &plotter.Scatter{GlyphStyle: style}
			roles = append(roles, role)
		}
		if m.Geographic {
			x = geo.WrapLongitude(x, (m.Box[0]+m.Box[2])/2)
		}
		scatters[role].XYs = append(scatters[role].XYs, plotter.XY{X: x, Y: y})
	}
	for _, layer := range m.Layers {
		for _, place := range layer.Places {
			mark(layer.Role, plainGlyph, place.X, place.Y)
		}
	}
	for _, f := range features {
		if !f.Existing && len(f.Location) > 0 {
			var at [2]float64
			copy(at[:], f.Location)
			mark(f.Role, siteGlyph, at[0], at[1])
		}
	}
	for _, role := range roles {
		p.Add(scatters[role])
		p.Legend.Add(role, scatters[role])
	}
}

// setAxes gives both axes the same scale. In degrees, that squeezes the longitudes by the cosine of the latitude.
func setAxes(p *plot.Plot, m *solvers.Map) {
	p.X.Label.Text, p.Y.Label.Text = "x", "y"
	squeeze := 1.0
	if m.Geographic {
		p.X.Label.Text, p.Y.Label.Text = "longitude", "latitude"
		latitude := (m.Box[1] + m.Box[3]) / 2
		squeeze = max(math.Cos(latitude*math.Pi/180), leastSqueeze)
	}
	if p.X.Min > p.X.Max { // Nothing has a place.
		p.X.Min, p.Y.Min, p.X.Max, p.Y.Max = m.Box[0], m.Box[1], m.Box[2], m.Box[3]
	}
	half := halfView * max((p.X.Max-p.X.Min)*squeeze, p.Y.Max-p.Y.Min, m.Box[3]-m.Box[1])
	middleX := (p.X.Min + p.X.Max) / 2
	middleY := (p.Y.Min + p.Y.Max) / 2
	p.X.Min, p.X.Max = middleX-half/squeeze, middleX+half/squeeze
	p.Y.Min, p.Y.Max = middleY-half, middleY+half
}

// shade colours the cells from cream to orange by the ranks of their values, cubed so that the highest stand out.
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
		if value == nil {
			continue
		}
		rank, _ := slices.BinarySearch(sorted, *value)
		t := math.Pow(float64(rank)/float64(len(sorted)), 3)
		colour := color.NRGBA{uint8(255 - 15*t), uint8(250 - 110*t), uint8(225 - 205*t), 255}
		cells.SetNRGBA(k%h.Side, h.Side-1-k/h.Side, colour)
	}
	return cells
}
