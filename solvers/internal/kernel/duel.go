package kernel

// The columns of the kernels for a duel. They share the market's slots.
const (
	// A player's pull has the PullColumns from OwnPull on, and its rival's those from RivalPull on.
	OwnPull   = DecayRate
	RivalPull = Spent + 1
	// Spent is the row's spending, and Held the player's existing share of it.
	Spent = OwnPull + PullColumns
	Held  = X
	// Planes is the first of the PlaneColumns.
	Planes = Z
	// Reference is the first of the ReferenceColumns. They follow the two ends of the player's pull.
	Reference = OwnPull + PullMost + 1
)

// The columns of a pull over a box. Each of its two lines in D has its value at the box's centre, and then its slope.
const (
	PullLeast = iota
	PullMost
	PullSize
	PullAbove
	PullBelow   = PullAbove + 2
	PullColumns = PullBelow + 2
)

// The columns of a row's two upper bounds: a constant, and a plane in the two pulls.
const (
	PlaneMost = iota
	PlaneValue
	PlaneByOwn
	PlaneByRival
	PlaneColumns
)

// The columns of a reference: its pull, its least sales, and the value and the slope of their tangent and their chord.
const (
	ReferencePull = iota
	ReferenceLeast
	ReferenceTangent
	ReferenceChord   = ReferenceTangent + 2
	ReferenceColumns = ReferenceChord + 2
)

// The scalars. LowAppeal is the least appeal of a box as a share of its Appeal, and RivalX and RivalY are the centre of
// the rival's box.
const (
	LowAppeal = PerAppeal
	RivalX    = HalfX
	RivalY    = HalfY
)

// The sums of TracePulls, besides those of the site cost.
const (
	// Swing is that of the rows' sales over the box.
	Swing = iota
	PlaceSlack
	SiteSlack
)

// The sums of SumPlanes, besides Size. OwnLine and RivalLine are lines in the two squared distances.
const (
	OwnLine       = LevelLine
	RivalLine     = GainLine
	PlaneConstant = Size + 1
)

// SteepPull is the ratio of a pull's ends beyond which a tangent in the middle is too low at the far end.
const SteepPull = 8
