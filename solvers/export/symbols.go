package export

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// haloed sets a text off from the map.
const haloed = `fill="#1c2430" stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke"`

// symbol is how the places of one layer are drawn. One with no corners is a dot.
type symbol struct {
	name, colour string
	corners      []geo.Point
}

var symbols = map[string]symbol{
	"demand":     {name: "demand", colour: "#7c8594"},
	"points":     {name: "places", colour: "#566070"},
	"attract":    {name: "to be near", colour: "#005ab5"},
	"repel":      {name: "to be far from", colour: "#c82828"},
	"candidates": {"possible sites", "#fff", []geo.Point{{Y: -1}, {X: 1}, {Y: 1}, {X: -1}}},
	"own":        {"own stores", "#005ab5", []geo.Point{{X: -0.9, Y: -0.9}, {X: 0.9, Y: -0.9}, {X: 0.9, Y: 0.9}, {X: -0.9, Y: 0.9}}},
	"rival":      {"other stores", "#c82828", []geo.Point{{Y: -1.1}, {X: 1.1, Y: 0.9}, {X: -1.1, Y: 0.9}}},
}

func (c *chartist) drawSymbol(s symbol, at geo.Point, radius float64) {
	if s.corners == nil {
		c.circle(at, radius, `fill-opacity=".7" fill="`+s.colour+`"`)
		return
	}
	var outline []geo.Point
	for _, corner := range s.corners {
		outline = append(outline, geo.Point{X: at.X + radius*corner.X, Y: at.Y + radius*corner.Y})
	}
	edge := "#fff"
	if s.colour == edge {
		edge = "#566070"
	}
	c.path([][]geo.Point{outline}, true, `stroke-width=".8" stroke="`+edge+`" fill="`+s.colour+`"`)
}

// leastShare is that of a row's demand from which it counts as in the catchment of the new stores.
const leastShare = 0.1

// demandColours has that of each row which a site serves, or which gives a new store much.
func (c *chartist) demandColours() map[int]string {
	colours := map[int]string{}
	for _, link := range c.m.Links {
		if link.Site != nil {
			colours[link.Row] = c.colours[*link.Site]
		}
	}
	for _, share := range c.m.Shares {
		if share.Share >= leastShare {
			colours[share.Row] = siteColours[share.Site%len(siteColours)]
		}
	}
	return colours
}

// drawLayer gives each symbol an area in proportion to its place's size. Dots shrink as they get more.
func (c *chartist) drawLayer(layer solvers.Layer) {
	const crowding = 130
	style := symbols[layer.Role]
	c.explain(style.name, func(at geo.Point) { c.drawSymbol(style, at, mostStore*2/3) })
	var colours map[int]string
	if layer.Role == "demand" {
		colours = c.demandColours()
	}
	if len(colours) > 0 && c.m.Shares != nil {
		c.explain(fmt.Sprintf("spends %.0f %% or more at a new store", 100*leastShare), func(at geo.Point) {
			c.drawSymbol(symbol{colour: siteColours[0]}, at, mostStore*2/3)
		})
	}
	largest := 0.0
	for _, place := range layer.Places {
		largest = max(largest, place.Size)
	}
	for _, place := range layer.Places {
		share := math.Sqrt(place.Size / cmp.Or(largest, 1))
		radius := leastStore + (mostStore-leastStore)*share
		if style.corners == nil {
			radius = max(leastDot, share*min(max(crowding/math.Sqrt(float64(len(layer.Places))), leastStore), mostDot))
		} else if layer.Role == "candidates" {
			radius = leastStore
		}
		own := style
		own.colour = cmp.Or(colours[place.Row], style.colour)
		c.drawSymbol(own, c.pixel(place.X, place.Y), radius)
	}
}

// badge is how the marks of one role are drawn.
type badge struct {
	role, name      string
	radius          float64
	fill, edge, ink string
	// text, if not empty, stands in for the mark's label.
	text string
}

// badges are in the order of drawing.
var badges = []badge{
	{role: "front", name: "other plans on the curve", radius: 3, fill: "none", edge: "#6a2c91", text: " "},
	{role: "runner_up", name: "runner-up", radius: 8, fill: "#fff", edge: "#1c2430", ink: "#1c2430"},
	{role: "closed", name: "closes", radius: 9, fill: "#fff", edge: "#c82828", ink: "#c82828", text: "×"},
	{role: "follower", name: "rival's reply", radius: 11, fill: "#c82828", edge: "#fff", ink: "#fff", text: "R"},
	{role: "site", name: "chosen site", radius: 11, fill: "#1c2430", edge: "#fff", ink: "#fff"},
}

func (c *chartist) drawBadge(b badge, at geo.Point, label string) {
	const centring = 4
	c.circle(at, b.radius, `stroke-width="1.5" stroke="`+b.edge+`" fill="`+b.fill+`"`)
	if b.ink != "" {
		c.text(geo.Point{X: at.X, Y: at.Y + centring}, `text-anchor="middle" font-weight="bold" fill="`+b.ink+`"`, cmp.Or(b.text, label))
	}
}

func (c *chartist) drawMarks() {
	for _, b := range badges {
		for _, mark := range c.marks(b.role) {
			if mark.Location == nil {
				continue
			}
			at := c.pixel(c.onMap(mark.Location))
			c.drawBadge(b, at, mark.Label)
			c.taken = append(c.taken, geo.BoxAt(at).Grow(geo.Point{X: b.radius, Y: b.radius}))
			c.explain(b.name, func(at geo.Point) { c.drawBadge(b, at, mark.Label) })
		}
	}
}

// drawNames labels the sites, and then the largest own stores and places, wherever there is room.
func (c *chartist) drawNames() {
	const mostOfALayer, besideABadge, besideAPlace = 14, 14, 8
	named := map[string]bool{}
	for _, site := range c.marks("site") {
		if site.Location != nil && c.drawName(site.Name, c.pixel(c.onMap(site.Location)), besideABadge, `font-weight="bold"`) {
			named[site.Name] = true
		}
	}
	for _, layer := range slices.Backward(c.m.Layers) {
		if layer.Role == "candidates" || layer.Role == "rival" {
			continue
		}
		bySize := slices.SortedStableFunc(slices.Values(layer.Places), func(a, b solvers.Place) int { return cmp.Compare(b.Size, a.Size) })
		drawn := 0
		for _, place := range bySize {
			if drawn < mostOfALayer && !named[place.Name] && c.drawName(place.Name, c.pixel(place.X, place.Y), besideAPlace, `font-size="11"`) {
				drawn++
			}
		}
	}
}

// drawName reports whether a name found room to the right or the left of its place.
func (c *chartist) drawName(name string, at geo.Point, distance float64, attributes string) bool {
	const halfHeight, centring, longest = 8, 4, 30
	letters := len([]rune(name))
	if !story.IsPlaceName(name) || letters > longest {
		return false
	}
	width := letterWidth * float64(letters)
	for _, left := range []float64{at.X + distance, at.X - distance - width} {
		room := geo.Box{Low: geo.Point{X: left, Y: at.Y - halfHeight}, High: geo.Point{X: left + width, Y: at.Y + halfHeight}}
		overlaps := func(other geo.Box) bool {
			return room.Low.X < other.High.X && other.Low.X < room.High.X && room.Low.Y < other.High.Y && other.Low.Y < room.High.Y
		}
		if c.frame.Union(room) == c.frame && !slices.ContainsFunc(c.taken, overlaps) {
			c.taken = append(c.taken, room)
			c.text(geo.Point{X: left + width/2, Y: at.Y + centring}, haloed+` text-anchor="middle" `+attributes, name)
			return true
		}
	}
	return false
}
