package core

import (
	"testing"
	"time"
)

func TestTraceStaysBoundedAndKeepsItsStart(t *testing.T) {
	run := &Run{Started: time.Now()}
	for i := range 100000 {
		run.Report(Standing{Objective: float64(i), Bound: 1e6})
	}
	if len(run.trace) > traceLength || len(run.trace) < traceLength/2 || *run.trace[0].Objective != 0 {
		t.Errorf("%d entries, from %v", len(run.trace), *run.trace[0].Objective)
	}
}

func TestGapNearZeroIsMeasuredByTheParts(t *testing.T) {
	for want, s := range map[float64]Standing{0.25: {-4, -3, 100}, 0.5: {0, 1, 2000}, 0: {0, 0, 0}} {
		if got := s.Gap(); got != want {
			t.Errorf("%+v has the gap %v, want %v", s, got, want)
		}
	}
}
