package cutting

const (
	numberBytes = 8
	// appendGrowth is the peak memory of a long slice that grows by append, over its length: the old array and one that
	// is a quarter longer.
	appendGrowth = 2.25
)

// rowMemory is that of a vector in that dimension with a few more numbers, in slices that grow by append.
func rowMemory(dimension int) float64 {
	const others = 4
	return appendGrowth * numberBytes * float64(dimension+others)
}

// ProjectorMemory estimates from above the bytes of a Projector with a box and that many further rows: the two square
// matrices of its factorisation, and the rows.
func ProjectorMemory(dimension, rows int) float64 {
	return 2*numberBytes*float64(dimension)*float64(dimension) + float64(2*dimension+rows)*rowMemory(dimension)
}

// ModelMemory estimates from above the bytes of a Model of that many planes, which it and its projector both hold.
func ModelMemory(dimension, planes int) float64 {
	return ProjectorMemory(dimension+1, planes) + float64(planes)*rowMemory(dimension)
}
