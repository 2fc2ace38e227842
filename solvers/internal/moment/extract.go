package moment

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/locus-solver/locus/solvers/internal/sdp"
)

// rankTolerance is the share of the largest eigenvalue below which one counts as zero. It is far above the solver's
// accuracy, as moments that are nearly optimal still spread a little about each minimiser.
const rankTolerance = 1e-3

// placeMoments are the moments of the place in a solution of a relaxation.
type placeMoments struct {
	numbers   map[monomial]int32
	values    []float64
	dimension int
}

// extract returns the places, scaled to ±1, that the moments describe, and whether the rank test holds for them: the
// moment matrix of the place has the same rank at two orders that are step apart (Blanco et al. 2011, theorem 12).
// Their mean comes last, and alone once ctx has ended.
func (r *relaxation) extract(
	ctx context.Context, values []float64, dimension, step int,
) (places [][]float64, flat bool) {
	moments := placeMoments{numbers: r.shared, values: values, dimension: dimension}
	var whiteners []*mat.Dense // By order.
	for order := 0; order <= r.placeOrder && ctx.Err() == nil; order++ {
		w := whitener(moments.matrix(order, monomial{}))
		if w == nil || ctx.Err() != nil {
			break
		}
		whiteners = append(whiteners, w)
		flat = order >= step && rankOf(w) == rankOf(whiteners[order-step])
		if flat || order == r.placeOrder { // If the test fails, the places are still good starts for the polish.
			places = moments.atoms(ctx, order-1, whiteners[order-1])
			break
		}
	}
	if ctx.Err() != nil {
		places = nil
	}
	return append(places, moments.mean()), flat
}

// matrix returns the matrix whose entry for the monomials a and b, up to an order, is the moment of a·b·shift.
func (p placeMoments) matrix(order int, shift monomial) *mat.SymDense {
	basis := monomials(p.dimension, order)
	m := mat.NewSymDense(len(basis), nil)
	for row, a := range basis {
		for column, b := range basis[:row+1] {
			m.SetSym(row, column, p.of(a.times(b).times(shift)))
		}
	}
	return m
}

func (p placeMoments) of(m monomial) float64 {
	number := p.numbers[m]
	if number == sdp.Constant {
		return 1
	}
	return p.values[number]
}

func (p placeMoments) mean() []float64 {
	mean := make([]float64, p.dimension)
	for axis := range mean {
		mean[axis] = p.of(power(axis, 1))
	}
	return mean
}

// atoms returns the points whose mixture has these moments, given the whitener W of the moment matrix of an order.
// With Mⱼ that matrix shifted by xⱼ, the matrices Wᵀ·Mⱼ·W have a common eigenvector for each point, and its eigenvalues
// are the point's coordinates.
func (p placeMoments) atoms(ctx context.Context, order int, w *mat.Dense) (places [][]float64) {
	rank := rankOf(w)
	products := make([]mat.Dense, p.dimension)
	combination := mat.NewSymDense(rank, nil)
	for axis := 0; axis < p.dimension && ctx.Err() == nil; axis++ {
		products[axis].Product(w.T(), p.matrix(order, power(axis, 1)), w)
		weight := math.Sqrt(float64(axis) + math.Pi) // Irrational, so that symmetric points get distinct eigenvalues.
		for i := range rank {
			for j := range i + 1 {
				combination.SetSym(i, j, combination.At(i, j)+weight*products[axis].At(i, j))
			}
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	_, vectors, ok := eigen(combination)
	if !ok {
		return nil
	}
	for k := 0; k < rank && ctx.Err() == nil; k++ {
		place := make([]float64, p.dimension)
		for axis := range place {
			place[axis] = mat.Inner(vectors.ColView(k), &products[axis], vectors.ColView(k))
		}
		places = append(places, place)
	}
	return places
}

// whitener returns a W for which Wᵀ·m·W is an identity as large as the rank of m, or nil if m cannot be factorised.
func whitener(m *mat.SymDense) *mat.Dense {
	values, vectors, ok := eigen(m)
	if !ok {
		return nil
	}
	largest := len(values) - 1
	rank := 1
	for rank < len(values) && values[largest-rank] > rankTolerance*values[largest] {
		rank++
	}
	w := mat.NewDense(len(values), rank, nil)
	for row := range values {
		for k := range rank {
			w.Set(row, k, vectors.At(row, largest-k)/math.Sqrt(values[largest-k]))
		}
	}
	return w
}

// rankOf is the rank of the matrix that a whitener was made from.
func rankOf(whitener *mat.Dense) int { return whitener.RawMatrix().Cols }

// eigen returns a matrix's eigenvalues in rising order, and its eigenvectors as columns.
func eigen(m *mat.SymDense) (values []float64, vectors *mat.Dense, ok bool) {
	var factors mat.EigenSym
	if !factors.Factorize(m, true) {
		return nil, nil, false
	}
	vectors = &mat.Dense{}
	factors.VectorsTo(vectors)
	return factors.Values(nil), vectors, true
}
