// Package siting evaluates and bounds the profit of one new facility in the plane, and proves its best plan.
//
// Over a box of places, each demand row's term is bounded by a line in the row's squared distance D. Such lines add up
// to one Quadratic in the place, whose maximum has a closed form, and whose error falls with the square of the box's
// width. The quality enters by tangents at one quality, the anchor. η is the relative growth of the appeal from there.
//
// The model is problem 2.1 of Arrondo (2013), "the thesis". The bounds are not the thesis's, which uses interval
// arithmetic. Each is stated where it is computed, and docs/methods/market.md derives them.
package siting
