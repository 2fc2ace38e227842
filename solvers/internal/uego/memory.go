package uego

import "unsafe"

const (
	// listCopies counts the list, the new species that are admitted and the result of a fusion, each in an array that
	// may be half empty.
	listCopies = 3 * 2
	// rankBytes is what Fuse sorts for a species, and centreBytes what it holds for one that it keeps: its centre, and
	// its cell of the grid in a map that may be half empty.
	rankBytes   = 16
	centreBytes = 160
)

// Memory estimates from above the bytes that Search or Islands holds for species with data of the type T. A level holds
// both ends of each pair that it samples, and listCopies lists, which have no more species than those ends.
func Memory[T any](settings Settings) float64 {
	speciesBytes := float64(unsafe.Sizeof(Species[T]{}))
	samples := min(creationShare*float64(settings.Evaluations), samplesPerSpecies*float64(settings.Species))
	ends := 2 * samples / samplesPerPair
	listed := min(float64(settings.Species), ends)
	return ends*(speciesBytes+rankBytes) + listed*(listCopies*speciesBytes+centreBytes)
}
