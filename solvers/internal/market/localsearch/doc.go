// Package localsearch has the searches for a good plan of one new facility in the plane. They prove nothing.
package localsearch
