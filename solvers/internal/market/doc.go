// Package market is the competitive (Huff) market: its Spec as the user gives it, and the Shares in which facilities
// divide its demand, for any costs of Travel.
//
// The model is that of Arrondo (2013), section 2.1, which is "the thesis" here and in the packages below. A facility's
// appeal is its quality raised to an exponent. Its attraction for a demand row is appeal/g(cost of travel), where g is
// the decay. A row divides its spending in proportion to the attractions, whose total is U (Huff 1964).
//
// Package plane adds straight-line travel, localsearch looks for a good new facility, and siting proves the best.
// docs/models.md defines the fields, and docs/methods/market.md derives the bounds.
package market
