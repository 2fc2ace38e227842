package crs

import (
	_ "embed" // for statePlanes
	"fmt"
	"strconv"
	"strings"
)

// statePlanes describes its own fields.
//
//go:embed stateplanes.txt
var statePlanes string

func (c *catalog) addStatePlanes() {
	for line := range strings.Lines(statePlanes) {
		fields := strings.Fields(line)
		if len(fields) == 0 || fields[0] == "#" {
			continue
		}
		zone := statePlane(fields)
		c.addRealizations(zone, fields[7])
		zone.unit = projUnits[fields[6]]
		c.addRealizations(zone, fields[8])
		c.addRealizations(zone, fields[9])
	}
	// Hawaii has its own shifts, on NAD83 and on NAD83(HARN).
	c.reshift(hawaiianShift, 26961, 26962, 26963, 26964, 26965, 3759, 102663, 102664, 102665)
	c.reshift(noShift, 2782, 2783, 2784, 2785, 2786, 3760)
}

func statePlane(fields []string) parameters {
	lat := sexagesimal(fields[1])
	lon := sexagesimal(fields[2])
	east := tableNumber(fields[4])
	north := tableNumber(fields[5])
	if fields[0] == "tmerc" {
		return tmerc(lat, lon, tableNumber(fields[3]), east, north)
	}
	parallel1, parallel2, _ := strings.Cut(fields[3], ",")
	return conic(lambertConic, lat, lon, sexagesimal(parallel1), sexagesimal(parallel2), east, north)
}

// addRealizations enters a zone under a list of its codes on NAD83, NAD83(HARN) and NAD83(2011).
func (c *catalog) addRealizations(zone parameters, codes string) {
	realizations := [...]int{nad83, nad83HARN, nad83Y2011}
	for i, code := range strings.Split(codes, ",") {
		if code != "0" {
			c.add(realizations[i], zone, int(tableNumber(code)))
		}
	}
}

// sexagesimal reads degrees:minutes:seconds, of which the last two are optional.
func sexagesimal(text string) float64 {
	text, negative := strings.CutPrefix(text, "-")
	var parts [3]float64
	for i, part := range strings.Split(text, ":") {
		parts[i] = tableNumber(part)
	}
	angle := dms(parts[0], parts[1], parts[2])
	if negative {
		return -angle
	}
	return angle
}

// tableNumber panics on a mistake in the embedded table, which any test of the package finds.
func tableNumber(text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		panic(fmt.Sprintf("reading stateplanes.txt: %v", err))
	}
	return v
}
