package kernel

// The constants that the kernels and the Go loops share.
const (
	// LargestExponent keeps exp finite. Cutting an exponent down to it only raises a share.
	LargestExponent = 700
	// ThinSpan is the relative width of a span of squared distances below which a difference across it is noise.
	ThinSpan = 1e-13
	// WideSpan is the ratio of a row's attractions across a box from which its tangent is taken at the near end.
	WideSpan = 3
	// SteepSpan is the ratio of a row's site costs across a box from which the tangent at the middle is of no use: at
	// the far end it is near 0, however small the box.
	SteepSpan = 16
	// From 0 to 1, exp(x) is at most 1 + x + ExpCurve·x².
	ExpCurve = 0.72
	// SquareError is above 16/27, the largest (1 − t²)(1 + t)/2 for t from 0 to 1.
	SquareError = 0.6
)

// Bit is 1 for true and 0 for false. It compiles to no branch.
func Bit(b bool) (n int) {
	if b {
		n = 1
	}
	return n
}
