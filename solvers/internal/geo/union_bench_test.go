package geo

import (
	"math"
	"math/rand/v2"
	"testing"
)

// BenchmarkUnite has exclusions of 100,000 corners.
func BenchmarkUnite(b *testing.B) {
	const corners = 100_000
	rng := rand.New(rand.NewPCG(11, 11))
	circle := func(count int, roughness float64) Ring {
		ring := make(Ring, count)
		for k := range ring {
			sine, cosine := math.Sincos(2 * math.Pi * float64(k) / float64(count))
			ring[k] = Point{cosine, sine}.Scale(1 - roughness*rng.Float64())
		}
		return ring
	}
	coast := Polygon{circle(corners/2, 1e-3)}
	var fan []Polygon
	rim := circle(corners/3, 0)
	for k, p := range rim {
		fan = append(fan, Polygon{{{}, p, rim[(k+1)%len(rim)]}})
	}
	for _, exclusion := range []struct {
		name     string
		polygons []Polygon
	}{
		{"coast", []Polygon{{circle(corners, 1e-3)}}},
		{"copies", []Polygon{coast, coast}},
		{"parcels", parcels(rng, Ring{{0, 0}, {1, 0.1}, {0.4, 1}}, corners/3)},
		{"fan", fan},
		{"spikes", []Polygon{{circle(corners, 0.1)}}},
	} {
		b.Run(exclusion.name, func(b *testing.B) {
			for b.Loop() {
				unite(exclusion.polygons, seamShare)
			}
		})
	}
}
