package ordered

// BoundOver is the lower bound of a search over one box, which works on until it has reached enough or cannot.
func (p *Problem) BoundOver(low, high []float64, enough float64, thorough bool) float64 {
	e := p.newExplorer(nil)
	e.thorough = thorough
	b := newBox(low, high)
	return e.lowerBound(&b, enough).bound
}

// SlipOver is the most ranks by which a rough bound lets a term fall, from the centre of a box to anywhere in it.
func (p *Problem) SlipOver(low, high []float64) int {
	e := p.newExplorer(nil)
	e.cell.Set(low, high)
	radius, _ := e.norms.Reach(e.cell)
	values := make([]float64, p.Count)
	e.evaluate(e.cell.Centre, values)
	return e.mostSlip(e.sorter.sortedKeys(values), radius)
}
