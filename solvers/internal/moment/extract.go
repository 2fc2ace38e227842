package moment

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/locus-solver/locus/solvers/internal/sdp"
)

// rankTolerance is the share of the largest eigenvalue below which one counts as zero.
const rankTolerance = 1e-3

// extract returns the places, scaled to ±1, that the moments describe, and whether the rank test holds for them: the
// moment matrix of the place has the same rank at two orders that are step apart. Their mean comes last,
// and alone once ctx has ended.
func (r *relaxation) extract(ctx context.Context, moments []float64, dimension, step int) (places [][]float64, flat bool) {
	matrix := func(order int, shift monomial) *mat.SymDense {
		basis := monomials(dimension, order)
		m := mat.NewSymDense(len(basis), nil)
		for row, a := range basis {
			for column, b := range basis[:row+1] {
				m.SetSym(row, column, 1)
				if number := r.shared[a.times(b).times(shift)]; number != sdp.Constant {
					m.SetSym(row, column, moments[number])
				}
			}
		}
		return m
	}
	// whiteners[t] maps the matrix of order t to an identity as large as its rank.
	var whiteners []*mat.Dense
	for order := 0; order <= r.placeOrder && !flat && ctx.Err() == nil; order++ {
		whiteners = append(whiteners, whitener(matrix(order, monomial{})))
		if whiteners[order] == nil || ctx.Err() != nil {
			break
		}
		if flat = order >= step && whiteners[order].RawMatrix().Cols == whiteners[order-step].RawMatrix().Cols; !flat && order < r.placeOrder {
			continue
		}
		// Multiplying by a coordinate is then a small symmetric matrix, and the places are their common eigenvectors.
		w := whiteners[order-1]
		rank, products := w.RawMatrix().Cols, make([]mat.Dense, dimension)
		mixed := mat.NewSymDense(rank, nil)
		for axis := 0; axis < dimension && ctx.Err() == nil; axis++ {
			products[axis].Product(w.T(), matrix(order-1, power(axis, 1)), w)
			for i := range rank {
				for j := range i + 1 {
					mixed.SetSym(i, j, mixed.At(i, j)+math.Sqrt(float64(axis)+math.Pi)*products[axis].At(i, j))
				}
			}
		}
		var eigen mat.EigenSym
		var vectors mat.Dense
		if ctx.Err() != nil || !eigen.Factorize(mixed, true) {
			break
		}
		eigen.VectorsTo(&vectors)
		for k := 0; k < rank && ctx.Err() == nil; k++ {
			place := make([]float64, dimension)
			for axis := range place {
				place[axis] = mat.Inner(vectors.ColView(k), &products[axis], vectors.ColView(k))
			}
			places = append(places, place)
		}
	}
	if ctx.Err() != nil {
		places = nil
	}
	mean := make([]float64, dimension)
	for axis := range mean {
		mean[axis] = moments[r.shared[power(axis, 1)]]
	}
	return append(places, mean), flat
}

func whitener(m *mat.SymDense) *mat.Dense {
	var eigen mat.EigenSym
	var vectors mat.Dense
	if !eigen.Factorize(m, true) {
		return nil
	}
	eigen.VectorsTo(&vectors)
	values, rank := eigen.Values(nil), 1
	for rank < len(values) && values[len(values)-1-rank] > rankTolerance*values[len(values)-1] {
		rank++
	}
	w := mat.NewDense(len(values), rank, nil)
	w.Apply(func(row, k int, _ float64) float64 {
		return vectors.At(row, len(values)-1-k) / math.Sqrt(values[len(values)-1-k])
	}, w)
	return w
}
