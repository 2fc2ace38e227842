package export

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// The size of a map's picture, in pixels.
const (
	pictureWidth          = 760
	leastTall, mostTall   = 300, 720
	pictureMargin         = 14
	axisRoom, legendLine  = 26, 20
	leastDot, mostDot     = 1.2, 11
	leastStore, mostStore = 3.0, 7.0
)

// siteColours tell the catchments of neighbouring sites apart. The page has the same.
var siteColours = strings.Fields("#0072b2 #d55e00 #009e73 #cc79a7 #b08a00 #56a4d9 #6a3d9a #8c564b")

// chartist draws one map. Degrees are drawn in Mercator's projection, so that shapes are true.
type chartist struct {
	*canvas
	m       *solvers.Map
	summary *solvers.Summary
	// view is the part of the plane that the frame shows.
	view, frame geo.Box
	// colours has that of each chosen candidate by its row.
	colours map[int]string
	// taken has the room of the labels so far.
	taken  []geo.Box
	legend []legendEntry
}

type legendEntry struct {
	text string
	draw func(at geo.Point)
}

// mostLatitude is where Mercator's projection is cut off.
const mostLatitude = 85

// toPlane is where a place lies in the picture's plane, in which both axes have one scale.
func (c *chartist) toPlane(x, y float64) geo.Point {
	if !c.m.Geographic {
		return geo.Point{X: x, Y: y}
	}
	latitude := min(max(y, -mostLatitude), mostLatitude) * math.Pi / 180
	return geo.Point{X: x, Y: math.Asinh(math.Tan(latitude)) * 180 / math.Pi}
}

// northing is the y of a place from that in the plane.
func (c *chartist) northing(y float64) float64 {
	if !c.m.Geographic {
		return y
	}
	return math.Atan(math.Sinh(y*math.Pi/180)) * 180 / math.Pi
}

func (c *chartist) pixelsPerUnit() float64 { return c.frame.Size().X / c.view.Size().X }

func (c *chartist) pixel(x, y float64) geo.Point {
	p := c.toPlane(x, y)
	return geo.Point{
		X: c.frame.Low.X + (p.X-c.view.Low.X)*c.pixelsPerUnit(),
		Y: c.frame.High.Y - (p.Y-c.view.Low.Y)*c.pixelsPerUnit(),
	}
}

// onMap returns a location's first two coordinates, with its longitude in the map's turn.
func (c *chartist) onMap(location []float64) (x, y float64) {
	at := position(location)
	if c.m.Geographic {
		at[0] = geo.WrapLongitude(at[0], (c.m.Box[0]+c.m.Box[2])/2)
	}
	return at[0], at[1]
}

func (c *chartist) pixels(lines [][][2]float64) [][]geo.Point {
	converted := make([][]geo.Point, len(lines))
	for k, line := range lines {
		for _, p := range line {
			converted[k] = append(converted[k], c.pixel(p[0], p[1]))
		}
	}
	return converted
}

// picture draws a map with the places of a summary.
func picture(m *solvers.Map, summary *solvers.Summary) ([]byte, error) {
	c := &chartist{canvas: &canvas{}, m: m, summary: summary, colours: map[int]string{}}
	for k, site := range c.marks("site") {
		row := cmp.Or(site.Row, &k) // A site anywhere is known by its index.
		c.colours[*row] = siteColours[k%len(siteColours)]
	}
	across, up := c.layOut()
	size := c.frame.Size()
	c.printf(`<clipPath id="frame"><rect x="%.1f" y="%.1f" width="%.1f" height="%.1f"/></clipPath><g clip-path="url(#frame)">`,
		c.frame.Low.X, c.frame.Low.Y, size.X, size.Y)
	if err := c.drawHeat(); err != nil {
		return nil, err
	}
	c.drawGround()
	for _, layer := range m.Layers {
		c.drawLayer(layer)
	}
	c.drawMarks()
	c.drawNames()
	c.drawScale()
	c.printf("</g>")
	c.axes(c.frame, across, up,
		func(x float64) float64 { return c.pixel(x, 0).X }, func(y float64) float64 { return c.pixel(0, y).Y })

	whole := newCanvas(pictureWidth, c.drawLegend(), cmp.Or(summary.Headline, summary.Verdict))
	whole.Write(c.Bytes())
	return whole.finish(), nil
}

func (c *chartist) marks(role string) []story.Mark {
	return slices.DeleteFunc(slices.Clone(c.summary.Marks), func(mark story.Mark) bool { return mark.Role != role })
}

// layOut sets the view and the frame to one shape, and returns their ticks.
func (c *chartist) layOut() (across, up []tick) {
	const markRoom = 0.03
	c.view = geo.Box{Low: c.toPlane(c.m.Box[0], c.m.Box[1]), High: c.toPlane(c.m.Box[2], c.m.Box[3])}
	room := markRoom * c.view.Size().Magnitude()
	for _, mark := range c.summary.Marks {
		if at := c.toPlane(c.onMap(mark.Location)); mark.Location != nil && c.view.Clamp(at) != at {
			c.view = c.view.Union(geo.BoxAt(at).Grow(geo.Point{X: room, Y: room}))
		}
	}
	labelRoom := widest(ticks(c.northing(c.view.Low.Y), c.northing(c.view.High.Y))) + letterWidth
	left := pictureMargin + labelRoom
	size := geo.Point{X: pictureWidth - pictureMargin - left}
	size.Y = min(max(size.X*c.view.Size().Y/c.view.Size().X, leastTall), mostTall)
	c.frame = geo.Box{Low: geo.Point{X: left, Y: pictureMargin}, High: geo.Point{X: left + size.X, Y: pictureMargin + size.Y}}

	perPixel := max(c.view.Size().X/size.X, c.view.Size().Y/size.Y)
	c.view = c.view.Grow(geo.Point{X: (size.X*perPixel - c.view.Size().X) / 2, Y: (size.Y*perPixel - c.view.Size().Y) / 2})
	return ticks(c.view.Low.X, c.view.High.X), ticks(c.northing(c.view.Low.Y), c.northing(c.view.High.Y))
}

// drawHeat stretches the cells over exactly their box. Each line of pixels takes the row of cells at its own latitude.
func (c *chartist) drawHeat() error {
	const linesForARow = 3
	h := c.m.Heat
	if h == nil {
		return nil
	}
	colours := shade(h, c.m.Sense == "maximise")
	south, north := c.toPlane(0, h.Box[1]).Y, c.toPlane(0, h.Box[3]).Y
	lines := linesForARow * h.Side
	cells := image.NewNRGBA(image.Rect(0, 0, h.Side, lines))
	for line := range lines {
		y := c.northing(north + (south-north)*(float64(line)+0.5)/float64(lines))
		row := min(max(int(float64(h.Side)*(y-h.Box[1])/(h.Box[3]-h.Box[1])), 0), h.Side-1)
		for column := range h.Side {
			cells.SetNRGBA(column, line, colours[row*h.Side+column])
		}
	}
	low, high := c.pixel(h.Box[0], h.Box[3]), c.pixel(h.Box[2], h.Box[1])
	c.printf(`<image x="%.1f" y="%.1f" width="%.1f" height="%.1f" preserveAspectRatio="none" href="data:image/png;base64,`,
		low.X, low.Y, high.X-low.X, high.Y-low.Y)
	encoder := base64.NewEncoder(base64.StdEncoding, c)
	if err := cmp.Or(png.Encode(encoder, cells), encoder.Close()); err != nil {
		return fmt.Errorf("encoding the heat map: %w", err)
	}
	c.printf(`"/>`)
	c.explain("darker: a better site", func(at geo.Point) { c.circle(at, mostStore, `fill="#f5ae55"`) })
	return nil
}

// shade colours the cells from cream to orange by the ranks of their values, cubed so that the best stand out. A cell
// where no site may be is a light grey.
func shade(h *solvers.Heat, higherIsBetter bool) []color.NRGBA {
	var sorted []float64
	for _, value := range h.Values {
		if value != nil {
			sorted = append(sorted, *value)
		}
	}
	slices.Sort(sorted)
	colours := slices.Repeat([]color.NRGBA{{236, 238, 241, 255}}, len(h.Values))
	for k, value := range h.Values {
		if value == nil {
			continue
		}
		rank, _ := slices.BinarySearch(sorted, *value)
		if !higherIsBetter {
			rank = len(sorted) - 1 - rank
		}
		t := math.Pow(float64(rank)/float64(len(sorted)), 3)
		colours[k] = color.NRGBA{uint8(255 - 10*t), uint8(252 - 78*t), uint8(240 - 155*t), 255}
	}
	return colours
}

// drawGround draws the catchments, the roads, the outlines and the lines from rows to their sites.
func (c *chartist) drawGround() {
	for _, area := range c.m.Catchments {
		c.path(c.pixels(slices.Concat(area.Polygons...)), true, `fill-opacity=".16" fill="`+c.colours[area.Site]+`"`)
	}
	var minor, major [][][2]float64
	for _, road := range c.m.Roads {
		if slices.Contains([]string{"motorway", "trunk", "primary", "secondary"}, road.Class) {
			major = append(major, road.Points)
		} else {
			minor = append(minor, road.Points)
		}
	}
	c.path(c.pixels(minor), false, `fill="none" stroke="#b4bac3" stroke-width=".5"`)
	c.path(c.pixels(major), false, `fill="none" stroke="#858e9b" stroke-width="1.2"`)
	for _, outline := range c.m.Outlines {
		fill := map[string]string{"region": "none", "exclude": "#566070"}[outline.Role]
		c.path(c.pixels(outline.Rings), true, `stroke="#566070" stroke-dasharray="5 3" fill-opacity=".25" fill="`+fill+`"`)
	}
	if c.m.Roads != nil { // A straight line would contradict the routes.
		return
	}
	bySite := map[int][][]geo.Point{}
	for _, link := range c.m.Links {
		if link.From != nil && link.To != nil {
			bySite[*link.Site] = append(bySite[*link.Site], []geo.Point{c.pixel(c.onMap(link.From)), c.pixel(c.onMap(link.To))})
		}
	}
	for _, site := range slices.Sorted(maps.Keys(bySite)) {
		c.path(bySite[site], false, `fill="none" stroke-width=".6" stroke-opacity=".25" stroke="`+c.colours[site]+`"`)
	}
}

// drawScale draws a bar of a round length, and the credit for the roads.
func (c *chartist) drawScale() {
	const longestBar, inset, kilometresPerDegree = 130, 12, 111.195
	perPixel, unit := 1/c.pixelsPerUnit(), "map units"
	if c.m.Geographic {
		perPixel *= kilometresPerDegree * math.Cos(c.northing((c.view.Low.Y+c.view.High.Y)/2)*math.Pi/180)
		unit = "km"
	} else if c.m.Kilometres > 0 {
		perPixel *= c.m.Kilometres
		unit = "km"
	}
	length := roundStep(longestBar * perPixel)
	start := geo.Point{X: c.frame.Low.X + inset, Y: c.frame.High.Y - inset}
	c.path([][]geo.Point{{start, {X: start.X + length/perPixel, Y: start.Y}}}, false, `stroke="#1c2430" stroke-width="3"`)
	c.text(geo.Point{X: start.X, Y: start.Y - inset/2}, haloed, story.Round(length)+" "+unit)
	c.text(geo.Point{X: c.frame.High.X - inset/2, Y: start.Y + inset/2}, haloed+` text-anchor="end" font-size="10"`, c.m.Attribution)
}

// explain adds an entry to the legend, unless it is there.
func (c *chartist) explain(text string, draw func(at geo.Point)) {
	if !slices.ContainsFunc(c.legend, func(entry legendEntry) bool { return entry.text == text }) {
		c.legend = append(c.legend, legendEntry{text, draw})
	}
}

// drawLegend returns the height of the whole picture.
func (c *chartist) drawLegend() float64 {
	const symbolRoom, gap, centring = 14, 26, 4
	at := geo.Point{X: c.frame.Low.X + symbolRoom, Y: c.frame.High.Y + axisRoom + legendLine/2}
	for _, entry := range c.legend {
		width := symbolRoom + letterWidth*float64(len(entry.text))
		if at.X+width > pictureWidth {
			at = geo.Point{X: c.frame.Low.X + symbolRoom, Y: at.Y + legendLine + centring}
		}
		entry.draw(at)
		c.text(geo.Point{X: at.X + symbolRoom, Y: at.Y + centring}, "", entry.text)
		at.X += width + gap
	}
	return at.Y + legendLine
}
