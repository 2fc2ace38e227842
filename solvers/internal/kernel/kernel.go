// Package kernel has the loops over a market's rows and over distances in AVX2 and AVX-512, which give the same bits as
// each other. The folder gen defines them, with their formulas. Each mirrors a Go loop in the package that
// uses it, which runs on other processors, on the last few rows, and wherever a kernel's sums are not finite.
//
// All kernels have one signature. They read Columns and Scalars and add to Sums, whose slots the constants here name.
package kernel

//go:generate go run -tags purego ./gen -out kernel_amd64.s -stubs stubs_amd64.go -pkg kernel

// Lanes is the multiple of rows that a kernel takes.
const Lanes = 8

// Level is an instruction set.
type Level int

// The levels, each of which includes those before.
const (
	Scalar Level = iota
	AVX2
	AVX512
)

// Active is the level in use. Only tests and benchmarks lower it.
var Active = Supported()

// EachLevel calls a function with each level of this processor active. It is for tests and benchmarks that are not
// parallel.
func EachLevel(do func()) {
	defer func() { Active = Supported() }()
	for Active = Scalar; Active <= Supported(); Active++ {
		do()
	}
}

// Kernel names a loop. One that depends on the decay of attraction with distance is the sum of a kernel and a decay,
// such as BoundSales + Power.
type Kernel int

// The decays.
const (
	InverseSquare Kernel = iota
	Power
	Exponential
	decays
)

// The kernels. Those with Bound in their names bound a term over a box, and those with At evaluate it at a plan.
const (
	// BoundSales and SalesAt are the sales from fixed spending.
	BoundSales Kernel = iota * decays
	SalesAt
	// BoundLinear and the next five are extra spending.
	BoundLinear
	LinearAt
	BoundSaturating
	SaturatingAt
	BoundLogistic
	LogisticAt
	// TopPull raises Scale to one store's log attraction. The inverse square needs no scale, and has no such kernel.
	TopPull
	// AddPull adds one store's attraction, over exp(Scale), to Out.
	AddPull
	// SharePull sums that attraction times Before, and times After.
	SharePull
	// CountAbove has two sums: the count of the X that are above AtX, and their excess over it.
	CountAbove
	// Extremes has three: the total of X, the largest X, and the largest −X.
	Extremes
	// ChooseLevel writes one of three Levels to Out, by how many of AtX and AtY an X is above.
	ChooseLevel
	// Products has three sums: of X·Y, of |X·Y|, and of X·Y where X is negative.
	Products
	// AddBetween adds Weight to a compensated sum where X is strictly between AtX and AtY, and AddGaps adds
	// Weight·|X − AtX|. Each row has a sum of its own, whose two parts are in High and Low.
	AddBetween
	AddGaps
	// Exp, Log and Inverse write their function of X to Out.
	Exp
	Log
	Inverse
	// PriceItem has one sum: what an item adds to the rows' tangents.
	PriceItem
	// CoverRows adds a share of an item's pull, up to each row's tangent point, to Covered.
	CoverRows
	// TaylorSales sums the Taylor polynomials of the sales from fixed spending under exponential decay, within Radius.
	TaylorSales
	// BoundReach writes the chord of each row's reach under the inverse square, and bounds a site cost if WithSite is set.
	BoundReach
	// ShareTangents writes Marginal and Bend, and has two sums: the sales, and the constant of their tangent.
	ShareTangents
	// ClosedCurvature has one sum, of Marginal·Reach²/(Attraction + 1 + Appeal·Reach).
	ClosedCurvature
	// AddForms, MultiplyForms and InvertForm are the steps of affine and interval arithmetic. Their one sum is not finite
	// if a result is not, or a range to be inverted holds 0.
	AddForms
	MultiplyForms
	InvertForm
	// Distances and Tangents are added to a norm, such as Distances + Manhattan. Distances writes each row's weighted
	// distance to Out. Tangents sums those times Factor, where that is positive, with their derivatives.
	Distances
	Tangents = Distances + norms
	// Sort puts X into falling order, from row 0 on. It takes any number of rows at once, so only SortFalling runs it.
	Sort = Tangents + norms
	// The steps of a duel. TracePulls writes OwnPull for a box under the inverse square, and bounds a site cost if WithSite
	// is set. FixedPlanes writes the Planes over fixed spending, LessReference lowers them, and SumPlanes sums them.
	TracePulls    = Sort + 1
	FixedPlanes   = Sort + 2
	LessReference = Sort + 3
	SumPlanes     = Sort + 4
)

// The norms.
const (
	Euclidean Kernel = iota
	Manhattan
	Chebyshev
	// Minkowski is the p-norm for any other Exponent.
	Minkowski
	norms
)

// The columns, with an entry for each row.
const (
	// X, Y and Z are the row's place, and Weight is the factor of its distance.
	X = iota
	Y
	Z
	Weight
	// Floor is the least squared distance at which a new facility may be.
	Floor
	// Spread is added to the squared distance in the decay. It may be nil, which stands for 0.
	Spread
	// DecayRate is the power of the distance, or its factor in exponential decay.
	DecayRate
	// The new facility's sales are Stake·s, with the share s = 1/(1 + Resistance·decay/appeal). The column Resistance
	// holds the logarithm, except under the inverse square.
	Stake
	Resistance
	// Perception is the row's factor on the new facility's appeal.
	Perception
	// Worth is the value of all the row's extra spending.
	Worth
	// Own is the row's attraction by the existing stores of the new facility's owner, and Total that by all.
	Own
	Total
	// SpendingRate and SpendingShift are the parameters of the spending model.
	SpendingRate
	SpendingShift
	// The site cost at the squared distance D is SiteWeight/(D + SiteOffset).
	SiteWeight
	SiteOffset
	// Scale is the logarithm of the unit in which the row's attractions are summed.
	Scale
	// Out is what a kernel writes.
	Out
	// Before and After are the two factors of SharePull.
	Before
	After
	columnCount
)

// The columns of AddBetween and AddGaps. They share the market's slots.
const (
	High = Before
	Low  = After
)

// The columns of PriceItem and CoverRows, besides Stake and Total, and their scalar. They share the market's slots.
const (
	// Pull is the item's attraction.
	Pull = X
	// A row's tangent touches at Point, and has a Slope and an Intercept.
	Point     = Y
	Slope     = Z
	Intercept = Weight
	// CoveredBelow is the part of Covered from pulls that are at most Point.
	Covered      = Before
	CoveredBelow = After
	// Chosen is the share of the item that is chosen.
	Chosen = AtX
)

// The columns of the kernels for a chain, and a scalar. They share the market's slots.
const (
	// A row's sales are Worth·A/(A + 1) at the chain's Attraction A. Marginal is their derivative, and Bend is −A times
	// the second.
	Attraction = X
	Marginal   = Before
	Bend       = After
	// Reach is the attraction of a unit of appeal. That of the new facility is ReachScale/D, but at most MostReach.
	Reach      = Y
	ReachScale = Stake
	MostReach  = Ceiling
	// BoundReach writes the reach at the two ends of a span, a typical one, and the four coefficients of the chord.
	NearReach    = Out
	FarReach     = Before
	TypicalReach = After
	ReachChord   = Perception
)

// The scalars.
const (
	// AtX and AtY are the centre of the box, the plan's place or the store's.
	AtX = iota
	AtY
	// HalfX and HalfY are the box's half-widths.
	HalfX
	HalfY
	// AxisX and AxisY are the weights of the two axes in a squared distance.
	AxisX
	AxisY
	// Appeal is a quality raised to its exponent. PerAppeal is its reciprocal, and LogAppeal its logarithm.
	Appeal
	PerAppeal
	LogAppeal
	// Growth is the first of three, for the qualities of a box. At each, the appeal is Appeal·(1 + Growth).
	Growth
	// MostGrowth is the largest size of the three. If it is 0, BoundSales may leave out GainLine and Sag.
	MostGrowth = Growth + 3
	// Ceiling is what rate × attraction may reach before linear spending saturates.
	Ceiling = MostGrowth + 1
	// FloorShare is 1 if Floor applies to a store's distance, and otherwise 0.
	FloorShare = Ceiling + 1
	// The sales from logistic spending are concave where U is at least ConcaveShare times the rate.
	ConcaveShare = FloorShare + 1
	// Unless WithSite is 0, a kernel for sales or extra spending also sums a site cost with the exponent 2.
	WithSite    = ConcaveShare + 1
	scalarCount = WithSite + 1
)

// The scalars of Distances, Tangents and ChooseLevel, and a column. They share the slots of the market's. For a
// distance, AxisX, AxisY and AxisZ multiply the offsets, and AxisZ is 0 in a plane.
const (
	AtZ   = HalfX
	AxisZ = HalfY
	// Exponent is p, and PerExponent is 1/p.
	Exponent    = Appeal
	PerExponent = PerAppeal
	// Unless WithNearest is 0, Tangents writes each row's plain distance to Out, or +Inf if it does not count, and gives
	// Nearness. Unless WithHessian is 0, that of the Euclidean norm gives Curvature and Outer.
	WithNearest = WithSite
	WithHessian = FloorShare
	// Levels is the first of three.
	Levels = Growth
	// Factor is the column of Tangents.
	Factor = Stake
)

// The sums of TaylorSales, and a scalar.
const (
	TaylorValue = iota
	// TaylorRound is the coefficient of the step's squared length.
	TaylorRound
	// TaylorFall is the first of the two entries of a slope, and TaylorOuter the first of three of a symmetric matrix.
	TaylorFall
	TaylorOuter = TaylorFall + 2

	Radius = HalfX
)

// The sums of Tangents. A row's plain distance is d, its gradient u, and c is its Weight times its Factor.
const (
	// TangentValue is Σ c·d. WeightHere is Σ c where d is 0, and WeightElsewhere that over the other rows.
	TangentValue = iota
	WeightHere
	WeightElsewhere
	// Nearness is the largest −d.
	Nearness
	// Curvature is Σ c/d.
	Curvature
	// TangentSlope is the first of the three entries of Σ c·u.
	TangentSlope
	// Outer is the first of the six entries of the lower triangle of Σ c/d·u·uᵀ, row by row.
	Outer = TangentSlope + 3
)

// The sums of the market's kernels. A line in the squared distance takes four of them: its value, its slope times each
// offset, and its slope.
const (
	// LevelLine bounds the profit at the given appeal. It is also the profit's value and derivatives at a plan, and
	// the two sums of SharePull.
	LevelLine = 0
	// GainLine is what the bound gains for each unit of Growth.
	GainLine = 4
	// Size is the sum of the terms' magnitudes, from which the allowance for rounding comes.
	Size = 8
	// Bulge is added to the lines where a term may curve above them. It is the first of three, like Growth.
	Bulge = 9
	// Irregular counts the rows that the kernel cannot bound.
	Irregular = 12
	// Flat is about the error of the rows that are bounded by a constant.
	Flat = 13
	// Sag times the square of Growth is about the least by which the sales lie under their tangent in the appeal.
	Sag = 14
	// ExtraLine belongs to both LevelLine and GainLine.
	ExtraLine = 15
	// SiteLine and SiteSize are what the site cost adds to LevelLine and to Size.
	SiteLine = 19
	SiteSize = 23
	// Step belongs to the Bulge at the lowest quality, and to that at the highest.
	Step = 24
	// Gain is the derivative of a plan's sales in log appeal.
	Gain     = GainLine
	sumCount = 25
)

type (
	// Columns are a kernel's rows. Those that it uses must all have the same length.
	Columns [columnCount][]float64
	// Scalars are its other arguments.
	Scalars [scalarCount]float64
	// Sums are its results.
	Sums [sumCount]float64
)

// Span is the most rows that one call takes. Each lane then adds up as many terms as a block of the Go loops does.
const Span = 256 * Lanes

// Rows returns how many of the first n rows kernels can take.
func Rows(n int) int {
	if Active == Scalar {
		return 0
	}
	return n - n%Lanes
}

// Run adds a kernel's sums over some rows to sums. From and to are multiples of Lanes, and Active is not Scalar.
func (k Kernel) Run(columns *Columns, scalars *Scalars, sums *Sums, from, to int) {
	_ = columns[X][from:to] // The assembly checks no bounds.
	for ; from < to; from += Span {
		run(k, columns, scalars, sums, from, min(from+Span, to))
	}
}

// Regular reports whether the sums are finite, and cover every row.
func (s *Sums) Regular() bool {
	total := 0.0
	for k := 0; k < sumCount; k += 5 {
		total += s[k] + s[k+1] + s[k+2] + s[k+3] + s[k+4]
	}
	return 0*total == 0 && s[Irregular] == 0 // The product is NaN unless the total is finite.
}
