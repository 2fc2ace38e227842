// Package localsearch looks for good plans of one new facility in the plane, and proves nothing. It has the
// Weiszfeld-like search of Arrondo (2013), "the thesis", UEGO on top of that, and BFGS to finish a plan exactly.
package localsearch
