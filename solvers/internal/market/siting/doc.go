// Package siting evaluates and bounds the profit of one new facility in the plane, and proves its best plan.
package siting
