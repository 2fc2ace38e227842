package kernel

// The columns of one form, which is an enclosure of package expr in up to three dimensions.
const (
	FormValue = iota
	FormError
	FormLow
	FormHigh
	// FormSlope is the first of three.
	FormSlope
	FormColumns = FormSlope + 3
)

// The first columns of the two operands and of the result, and the scalars. They share the market's slots.
const (
	FirstForm  = 0
	SecondForm = FormColumns
	ResultForm = 2 * FormColumns

	// FormHalf is the first of the box's three half-widths.
	FormHalf = 0
	// Sign is 1 to add the second form, and −1 to subtract it.
	Sign = FormHalf + 3
	// Every error is raised by Underflow, and multiplied by ErrorFactor.
	Underflow   = Sign + 1
	ErrorFactor = Underflow + 1
)
