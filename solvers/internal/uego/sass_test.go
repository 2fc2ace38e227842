package uego

import (
	"math/rand/v2"
	"testing"
)

func TestSASSReachesTheTopInStepsWithinItsRadius(t *testing.T) {
	const radius = 0.5
	top := Point{3, -2, 1}
	rng := rand.New(rand.NewPCG(1, 1))
	search := NewSASS(rng, radius)
	var at Point
	for range 1000 {
		search.Step(rng, at, func(trial Point) bool {
			if length := Distance(at, trial); length > radius*(1+1e-12) {
				t.Fatalf("a step is %v long, and the radius is %v", length, radius)
			}
			if Distance(trial, top) >= Distance(at, top) {
				return false
			}
			at = trial
			return true
		})
	}
	if Distance(at, top) > 1e-6 {
		t.Errorf("the search ends at %v, want %v", at, top)
	}
}

func TestADirectedSearchKeepsToItsOrthantAndRestarts(t *testing.T) {
	const steps = 200
	rng := rand.New(rand.NewPCG(1, 1))
	search := NewDirectedSASS(1)
	longestLate := 0.0
	for step := range steps {
		search.StepAlong(rng, Point{}, Point{0.6, 0, -0.8}, func(trial Point) bool {
			if trial[0] < 0 || trial[1] != 0 || trial[2] > 0 {
				t.Fatalf("the trial %v is outside the direction's orthant", trial)
			}
			if step > steps/2 {
				longestLate = max(longestLate, Distance(trial, Point{}))
			}
			return false
		})
	}
	if search.Failures() != steps {
		t.Errorf("%d failures are counted, want %d", search.Failures(), steps)
	}
	if longestLate < 0.1 {
		t.Errorf("after many failures no step is longer than %v, so the deviation has not restarted", longestLate)
	}
}
