package calibration

import (
	"context"
	"math"
	"slices"
)

const (
	// forecastPairs limits the stores that are left out to this many pairs over those of the problem, so that the
	// forecasts take a few seconds at most. At least leastLeftOut are, where there are that many.
	forecastPairs = 50_000_000
	leastLeftOut  = 10
	// forecastGain ends a refit when the parameters are within 0.02 of a standard error of its optimum.
	forecastGain = 0.02 * 0.02
)

// forecasts refits without each observed store in turn, and returns what those fits predict for it. That is NaN for a
// store that was not left out, or without which a parameter is undetermined. It stops early if ctx ends.
func (m *estimate) forecasts(ctx context.Context, most int) []float64 {
	observed := m.observed()
	forecasts := slices.Repeat([]float64{math.NaN()}, len(observed))
	if m.plain == nil {
		return forecasts
	}
	var stores []int
	for store, amount := range observed {
		if !math.IsNaN(amount) && m.optimum.predicted[store] > 0 {
			stores = append(stores, store)
		}
	}
	if most == 0 {
		most = max(leastLeftOut, forecastPairs/max(m.logit.pairs, 1))
	}
	count := min(most, len(stores))
	rank := m.spectrumOf(m.optimum, m.free).rank()
	for k := range count {
		store := stores[k*len(stores)/count]
		start := m.without(ctx, m.optimum, store)
		if start == nil {
			break
		}
		if m.spectrumOf(start, m.free).rank() < rank {
			continue
		}
		refit := m.descend(ctx, start, descent{leftOut: store, enough: forecastGain * m.dispersion})
		if ctx.Err() != nil {
			break
		}
		forecasts[store] = refit.predicted[store]
	}
	return forecasts
}

// summarise returns nil if no store with customers has a forecast.
func summarise(facilities []Facility) *Forecast {
	var summary Forecast
	var missed, observed float64
	var percentages []float64
	for _, f := range facilities {
		if f.Forecast == nil {
			continue
		}
		miss := math.Abs(*f.Forecast - *f.Observed)
		summary.Stores++
		missed += miss
		observed += *f.Observed
		if *f.Observed > 0 {
			percentages = append(percentages, 100*miss / *f.Observed)
		}
	}
	if len(percentages) == 0 {
		return nil
	}
	summary.MeanError = 100 * missed / observed
	summary.MedianError = median(percentages)
	summary.WorstError = slices.Max(percentages)
	return &summary
}
