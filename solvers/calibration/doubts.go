package calibration

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
)

const (
	// fewSpare is the least number of stores beyond the parameters, and fewOrigins the least origins, whose scatter
	// gives errors that are worth much.
	fewSpare, fewOrigins = 5, 5
	// wideRatio is that between the ends of an interval from which a factor counts as unknown.
	wideRatio = 100
	// wrongScale is the ratio between predicted and observed sales that a demand in other units would explain.
	wrongScale = 1.25
)

// doubts says in words what the observations cannot tell.
func (m *estimate) doubts() []string {
	doubts := m.doubtsOfSample()
	if m.chainlessAreShunned() {
		doubts = append(doubts, "the stores with no chain have no customers in the flows, and the chains' effects are "+
			"measured against them, so those are no estimates; give such stores a chain, or leave them out")
	}
	var undetermined []string
	for _, at := range m.free {
		switch m.status[at] {
		case Undetermined:
			undetermined = append(undetermined, m.parameters[at].name)
		case AtLimit:
			if at < firstChain || !m.chainlessAreShunned() {
				doubts = append(doubts, m.doubtAtLimit(at))
			}
		case Estimated:
			doubts = append(doubts, m.doubtsOfInterval(at)...)
		case NotFitted:
		}
	}
	if len(undetermined) > 0 && m.plain != nil {
		doubts = append(doubts, fmt.Sprintf("the %s cannot tell %s: other values fit as well%s, so what is given is "+
			"no estimate, and the scenarios do not vary it", m.observation(), strings.Join(undetermined, ", "), m.causes()))
	}
	return doubts
}

func (p *problem) observation() string {
	if p.flows == nil {
		return "sales"
	}
	return "flows"
}

func (m *estimate) doubtsOfSample() []string {
	var doubts []string
	switch c := m.criterion.(type) {
	case *deviance:
		if c.origins < fewOrigins && len(m.free) > 0 {
			doubts = append(doubts, fmt.Sprintf("too few origins: errors that are clustered by origin need %d or more, "+
				"and the flows have %d, so the true uncertainty may be larger", fewOrigins, c.origins))
		}
	case *squares:
		sample := fmt.Sprintf("too few stores: %d with sales, for %d free parameters", len(c.known), len(m.free))
		if m.plain == nil {
			doubts = append(doubts, sample+". Any sales can be matched, so the values are no estimates, and the "+
				"scenarios do not vary them; add stores or fit less")
		} else if m.freedom < fewSpare && len(m.free) > 0 {
			doubts = append(doubts, sample+", so the errors are themselves rough; add stores or fit less")
		}
		doubts = append(doubts, m.doubtsOfScale(c)...)
	}
	return doubts
}

func (m *estimate) doubtsOfScale(s *squares) []string {
	sum := 0.0
	for _, store := range s.known {
		sum += s.residual(m.optimum, store)
	}
	meanResidual := sum / float64(len(s.known))
	if m.fits[demandScale] || math.Abs(meanResidual) < math.Log(wrongScale) {
		return nil
	}
	return []string{fmt.Sprintf(`the predictions are %.3g times the sales on average, which distorts the fit; if the `+
		`weights and the sales have different units, add "demand_scale" to "fit"`, math.Exp(meanResidual))}
}

// doubtsOfDecay says so if the other decay fits about as well as this one. Its objective is then within what two standard
// errors of a parameter would add.
func (m *estimate) doubtsOfDecay(decays []Decay) []string {
	const twoErrors = 4
	if len(decays) < 2 || m.plain == nil || decays[1].Objective-decays[0].Objective > twoErrors*m.dispersion {
		return nil
	}
	return []string{fmt.Sprintf("the %s cannot tell the decays apart: %s decay fits about as well as %s, which the "+
		"scenarios keep; try a plan under both", m.observation(), decays[1].Decay, decays[0].Decay)}
}

// subject is what the rate or the exponent measures the effect of.
var subject = map[int]string{rateAt: "distance", exponentAt: "quality"}

func (m *estimate) doubtAtLimit(at int) string {
	p := m.parameters[at]
	isLow := m.optimum.theta[at] <= p.low
	switch {
	case isLow && at >= firstChain && m.flows != nil && m.observedByChain()[at-firstChain] == 0:
		return fmt.Sprintf("the chain %s has no customers in the flows, so its effect is at its lower limit of "+
			"next to 0; check that the survey covers it", input.Quote(m.chains[at-firstChain]))
	case isLow && subject[at] != "":
		return fmt.Sprintf("%s is at its lower limit of 0: the %s carry no sign of %s, or the opposite one, so it is "+
			"no estimate", p.name, m.observation(), subject[at])
	}
	return fmt.Sprintf("%s is at its limit of %.3g: the %s would take it further, so it is no estimate",
		p.name, p.value(m.optimum.theta[at]), m.observation())
}

func (m *estimate) doubtsOfInterval(at int) []string {
	p := m.parameters[at]
	low, high := m.interval(at)
	interval := m.report(at).Interval
	span := fmt.Sprintf("the 95 %% interval of %s runs from %.3g to %.3g", p.name, interval[0], interval[1])
	switch {
	case !p.logarithmic && low <= p.low:
		return []string{fmt.Sprintf("the %s carry no clear sign of %s: %s, so do not plan with its value alone",
			m.observation(), subject[at], span)}
	case p.logarithmic && high-low > math.Log(wideRatio):
		return []string{fmt.Sprintf("the %s say little: %s", m.observation(), span)}
	}
	return nil
}

// causes names in brackets the usual reasons for an undetermined parameter.
func (m *estimate) causes() string {
	var causes []string
	if m.status[rateAt] == Undetermined {
		cause := "the costs of travel do not differ, or everyone goes to the nearest store"
		if !slices.ContainsFunc(m.logit.rows, func(row int) bool { return !m.logit.spec.HasOwnRate(row) }) {
			cause = "demand rows with a decay_rate of their own keep it"
		}
		causes = append(causes, cause)
	}
	if m.status[exponentAt] == Undetermined {
		causes = append(causes, "the qualities may not differ, or only from chain to chain")
	}
	if len(causes) == 0 {
		return ""
	}
	return " (" + strings.Join(causes, "; ") + ")"
}
