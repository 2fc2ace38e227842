package export

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"math"
	"strconv"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// canvas is an SVG document that is being written. Lengths are in its pixels, with y downwards.
type canvas struct{ bytes.Buffer }

func newCanvas(width, height float64, title string) *canvas {
	c := &canvas{}
	c.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f" `+
		`font-family="system-ui, sans-serif" font-size="12" role="img"><title>%[3]s</title>`, width, height, escaped(title))
	c.printf(`<rect width="100%%" height="100%%" fill="#fff"/>`)
	return c
}

func (c *canvas) printf(format string, args ...any) { _, _ = fmt.Fprintf(c, format, args...) } // A buffer takes all.

func (c *canvas) finish() []byte { return append(c.Bytes(), "</svg>"...) }

// escaped is the only way by which a user's text enters a picture.
func escaped(text string) string {
	var safe bytes.Buffer
	_ = xml.EscapeText(&safe, []byte(text)) // A buffer does not fail.
	return safe.String()
}

// text writes a line with further attributes.
func (c *canvas) text(at geo.Point, attributes, text string) {
	c.printf(`<text x="%.1f" y="%.1f" %s>%s</text>`, at.X, at.Y, attributes, escaped(text))
}

// path draws some lines with further attributes. Closed ones are filled by the even-odd rule.
func (c *canvas) path(lines [][]geo.Point, closed bool, attributes string) {
	if len(lines) == 0 {
		return
	}
	c.printf(`<path fill-rule="evenodd" %s d="`, attributes)
	for _, line := range lines {
		command := "M"
		for _, p := range line {
			c.printf("%s%.1f %.1f", command, p.X, p.Y)
			command = "L"
		}
		if closed {
			c.printf("Z")
		}
	}
	c.printf(`"/>`)
}

func (c *canvas) circle(at geo.Point, radius float64, attributes string) {
	c.printf(`<circle cx="%.1f" cy="%.1f" r="%.1f" %s/>`, at.X, at.Y, radius, attributes)
}

// letterWidth is about that of a letter at the canvas's font size.
const letterWidth = 6.6

// roundStep is the largest of 1, 2 and 5 times a power of ten that is at most the length.
func roundStep(length float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(length)))
	for _, digit := range []float64{5, 2} {
		if digit*power <= length {
			return digit * power
		}
	}
	return power
}

// tick is a round value on an axis.
type tick struct {
	value float64
	label string
}

// ticks returns from three to seven between two values.
func ticks(low, high float64) []tick {
	const leastIntervals, most = 3, 10
	step := roundStep((high - low) / leastIntervals)
	decimals := max(0, -int(math.Floor(math.Log10(step))))
	var list []tick
	for k := math.Ceil(low / step); k*step <= high && len(list) < most; k++ {
		value, _ := strconv.ParseFloat(strconv.FormatFloat(k*step, 'f', decimals, 64), 64)
		list = append(list, tick{value, story.Exact(value + 0)}) // Adding 0 drops the sign of −0.
	}
	return list
}

// widest is the room that the labels of some ticks take.
func widest(list []tick) float64 {
	letters := 0
	for _, t := range list {
		letters = max(letters, len(t.label))
	}
	return letterWidth * float64(letters)
}

// The styles of axes.
const (
	gridStyle  = `stroke="#e0e3e8" fill="none"`
	frameStyle = `stroke="#8792a3" fill="none"`
	quietText  = `fill="#566070"`
)

// axes draws a frame with its ticks' labels, at the positions that two functions give.
func (c *canvas) axes(frame geo.Box, across, up []tick, x, y func(float64) float64) {
	const gap, below, centring = 6, 16, 4
	corners := frame.Corners()
	c.path([][]geo.Point{corners[:]}, true, frameStyle)
	end := math.Inf(-1)
	for _, t := range across {
		half := letterWidth * float64(len(t.label)) / 2
		if at := x(t.value); at-half > end && at+half < frame.High.X+2*gap {
			c.text(geo.Point{X: at, Y: frame.High.Y + below}, quietText+` text-anchor="middle"`, t.label)
			end = at + half + gap
		}
	}
	for _, t := range up {
		c.text(geo.Point{X: frame.Low.X - gap, Y: y(t.value) + centring}, quietText+` text-anchor="end"`, t.label)
	}
}

// scatter draws a story's chart.
func scatter(chart *story.Chart) []byte {
	const width, height, top, right, bottom, titleRoom = 560, 380, 10, 20, 44, 30
	const padding = 0.05
	bounds := geo.EmptyBox()
	for _, p := range chart.Points {
		bounds = bounds.Union(geo.BoxAt(geo.Point{X: p.X, Y: p.Y}))
		if chart.Diagonal {
			bounds = bounds.Union(geo.BoxAt(geo.Point{X: p.Y, Y: p.X}))
		}
	}
	room := func(size, value float64) float64 { return padding * cmp.Or(size, math.Abs(value), 1) }
	bounds = bounds.Grow(geo.Point{X: room(bounds.Size().X, bounds.Low.X), Y: room(bounds.Size().Y, bounds.Low.Y)})
	across, up := ticks(bounds.Low.X, bounds.High.X), ticks(bounds.Low.Y, bounds.High.Y)
	frame := geo.Box{Low: geo.Point{X: titleRoom + widest(up), Y: top}, High: geo.Point{X: width - right, Y: height - bottom}}
	x := func(value float64) float64 { return frame.Low.X + frame.Size().X*(value-bounds.Low.X)/bounds.Size().X }
	y := func(value float64) float64 { return frame.High.Y - frame.Size().Y*(value-bounds.Low.Y)/bounds.Size().Y }

	c := newCanvas(width, height, chart.Title)
	var grid [][]geo.Point
	for _, t := range up {
		grid = append(grid, []geo.Point{{X: frame.Low.X, Y: y(t.value)}, {X: frame.High.X, Y: y(t.value)}})
	}
	c.path(grid, false, gridStyle)
	if chart.Diagonal {
		c.path([][]geo.Point{{{X: frame.Low.X, Y: frame.High.Y}, {X: frame.High.X, Y: frame.Low.Y}}}, false, frameStyle)
	}
	c.axes(frame, across, up, x, y)
	for _, p := range chart.Points {
		c.circle(geo.Point{X: x(p.X), Y: y(p.Y)}, 3, `fill="#005ab5" fill-opacity=".7"`)
	}
	c.text(geo.Point{X: (frame.Low.X + frame.High.X) / 2, Y: height - 8}, `text-anchor="middle"`, chart.X)
	c.text(geo.Point{X: -(frame.Low.Y + frame.High.Y) / 2, Y: 14}, `text-anchor="middle" transform="rotate(-90)"`, chart.Y)
	return c.finish()
}
