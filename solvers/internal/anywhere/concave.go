package anywhere

// Market is rows whose values are concave and rising in the sum of their pulls.
type Market interface {
	// Pull is not negative, and falls with the distance. From the row's Floor, it is convex in the squared distance.
	Pull(row int, distance float64) float64
	Floor(row int) float64
	// Value also returns its derivative in the pull.
	Value(row int, pull float64) (value, slope float64)
	Most() float64
}

// Concave is the Model of a Market.
type Concave struct{ market Market }

// NewConcave returns the model of a market.
func NewConcave(market Market) *Concave { return &Concave{market: market} }

// Alone implements Model.
func (*Concave) Alone(int) float64 { return 0 }

// Pull implements Model.
func (c *Concave) Pull(row int, distance float64) float64 { return c.market.Pull(row, distance) }

// Join implements Model.
func (*Concave) Join(pull, other float64) float64 { return pull + other }

// Value implements Model.
func (c *Concave) Value(row int, pull float64) float64 {
	value, _ := c.market.Value(row, pull)
	return value
}

// Most implements Model.
func (c *Concave) Most() float64 { return c.market.Most() }

// FirstMultipliers implements Model. With the pull of all but the strongest site, the bound is exact for the plan.
func (*Concave) FirstMultipliers(_, others []float64) []float64 { return others }

// curve is a Gain whose terms are concave and rising in the pull.
type curve struct {
	Market
	at func(row int, pull float64) (term, slope float64)
}

func (c *curve) Term(row int, distance float64) float64 {
	term, _ := c.at(row, c.Pull(row, distance))
	return term
}

// Line puts the pull's chord into the term's tangent. That is at the near end if the pull is steep, where one in the
// middle would be far too high, or if it is level up to the floor.
func (c *curve) Line(row int, near, far float64) (atNear, atFar, belowRidge float64) {
	const steep = 3
	most, least := c.Pull(row, near), c.Pull(row, far)
	level := near < c.Floor(row)
	touch := 0.5 * (least + most)
	if level || most > steep*least {
		touch = most
	}
	term, slope := c.at(row, touch)
	atNear, atFar = term+slope*(most-touch), term+slope*(least-touch)
	if level {
		return atNear, atNear, atFar
	}
	return atNear, atFar, atFar
}

func (c *curve) Ridge(row int) float64 { return c.Floor(row) }

// Beside implements Model.
func (c *Concave) Beside(others []float64) Gain {
	before := make([]float64, len(others))
	for row, pull := range others {
		before[row] = c.Value(row, pull)
	}
	return &curve{Market: c.market, at: func(row int, pull float64) (term, slope float64) {
		value, slope := c.market.Value(row, others[row]+pull)
		return positive(value - before[row]), slope
	}}
}

// tangents bounds each row's value V by its tangent at the multiplier t, which meets the axis at c = V(t) − t·V′(t):
//
//	V(Σ a) ≤ c + Σ b(a),  where b(a) = V′(t)·a up to t, and V(a) − c beyond.
type tangents struct {
	curve
	touch, intercept, slope []float64
	// bend is −V″(t).
	bend []float64
}

// Price implements Model.
func (c *Concave) Price(multipliers []float64, _ float64) Prices {
	const step = 1e-5 // Relative, for the difference that gives the bend. No bound rests on it.
	rows := len(multipliers)
	t := &tangents{touch: multipliers, intercept: make([]float64, rows), slope: make([]float64, rows), bend: make([]float64, rows)}
	for row, touch := range multipliers {
		value, slope := c.market.Value(row, touch)
		t.intercept[row] = value - touch*slope
		t.slope[row] = slope
		if _, further := c.market.Value(row, touch*(1+step)); touch*step > 0 {
			t.bend[row] = (slope - further) / (touch * step)
		}
	}
	t.curve = curve{Market: c.market, at: func(row int, pull float64) (term, slope float64) {
		if pull <= t.touch[row] {
			return t.slope[row] * pull, t.slope[row]
		}
		value, slope := c.market.Value(row, pull)
		return positive(value - t.intercept[row]), slope
	}}
	return t
}

func (t *tangents) Constant(slopes []float64) (constant, size float64) {
	for row, intercept := range t.intercept {
		constant += intercept
		slopes[row] = t.touch[row] * t.bend[row]
	}
	return constant, t.Most()
}

func (t *tangents) Sum(c *Column) (sum float64) {
	for k, row := range c.Rows {
		if pull := c.Pulls[k]; pull <= t.touch[row] {
			sum += t.slope[row] * pull
		} else {
			sum += c.Values[k] - t.intercept[row]
		}
	}
	return sum
}

func (t *tangents) AddSlopes(c *Column, factor float64, slopes []float64) {
	for k, row := range c.Rows {
		slopes[row] -= factor * t.bend[row] * min(c.Pulls[k], t.touch[row])
	}
}

func (t *tangents) Stake(row int) float64 { return t.bend[row] * t.touch[row] * t.touch[row] }
