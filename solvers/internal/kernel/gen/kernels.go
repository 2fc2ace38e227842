package main

import k "github.com/locus-solver/locus/solvers/internal/kernel"

// kernels returns, for each kernel, the function that emits the body of its loop.
func (m *machine) kernels() map[k.Kernel]func() {
	all := map[k.Kernel]func(){
		k.BoundSales:      m.inverseSquareChords,
		k.SalesAt:         m.inverseSquareAt,
		k.Extremes:        m.extremes,
		k.ChooseLevel:     m.chooseLevel,
		k.Products:        m.products,
		k.AddBetween:      m.addBetween,
		k.AddGaps:         m.addGaps,
		k.BoundReach:      m.boundReach,
		k.ShareTangents:   m.shareTangents,
		k.ClosedCurvature: m.closedCurvature,
		k.TaylorSales:     m.taylorSales,
		k.TracePulls:      m.tracePulls,
		k.FixedPlanes:     m.fixedPlanes,
		k.LessReference:   m.lessReference,
		k.SumPlanes:       m.sumPlanes,
		k.AddForms:        m.addForms,
		k.MultiplyForms:   m.multiplyForms,
		k.InvertForm:      m.invertForm,
		k.CountAbove:      m.countAbove,
		k.PriceItem:       m.priceItem,
		k.CoverRows:       m.coverRows,
		k.Exp:             func() { m.store(k.Out, m.exp(m.load(k.X))) },
		k.Log:             func() { m.store(k.Out, m.log(m.load(k.X))) },
		k.Inverse:         func() { m.store(k.Out, m.inverse(m.load(k.X))) },
	}
	for _, decay := range []k.Kernel{k.InverseSquare, k.Power, k.Exponential} {
		all[k.BoundLinear+decay] = func() { m.linearLines(decay) }
		all[k.LinearAt+decay] = func() { m.extraAt(decay, m.linearFraction) }
		all[k.BoundSaturating+decay] = func() { m.saturatingLines(decay) }
		all[k.SaturatingAt+decay] = func() { m.extraAt(decay, m.saturatingFraction) }
		all[k.BoundLogistic+decay] = func() { m.logisticLines(decay) }
		all[k.LogisticAt+decay] = func() { m.extraAt(decay, m.logisticFraction) }
		all[k.AddPull+decay] = func() { m.addPull(decay) }
		all[k.SharePull+decay] = func() { m.sharePull(decay) }
		if decay != k.InverseSquare {
			all[k.BoundSales+decay] = func() { m.chords(decay) }
			all[k.SalesAt+decay] = func() { m.salesAt(decay) }
			all[k.TopPull+decay] = func() { m.topPull(decay) }
		}
	}
	for _, norm := range []k.Kernel{k.Euclidean, k.Manhattan, k.Chebyshev, k.Minkowski} {
		all[k.Distances+norm] = func() { m.distances(norm) }
		all[k.Tangents+norm] = func() { m.tangents(norm) }
	}
	return all
}
