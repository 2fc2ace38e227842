package core

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// Auto is the method that lets the problem type choose.
const Auto = "auto"

// Options are a submission's settings, with the defaults filled in.
type Options struct {
	Method string `json:"method"`
	// Gap is the relative gap at which an exact method stops.
	Gap float64 `json:"gap"`
	// TimeLimit is in seconds.
	TimeLimit float64 `json:"time_limit_s"`
	// Seed starts the random numbers of a method that uses any.
	Seed int64 `json:"seed"`
	// Threads is the most threads to use; 0 is all that are offered.
	Threads int `json:"threads"`
	// Workers is the most worker processes to use.
	Workers int `json:"workers"`
	// Parameters has a value for each of the method's parameters.
	Parameters map[string]any `json:"parameters"`
}

// MethodOr returns the method that the options name, or in place of Auto, the one that Auto stands for.
func (o Options) MethodOr(auto string) string {
	if o.Method == Auto {
		return auto
	}
	return o.Method
}

// TimeLimit is that of some options, as a duration.
func TimeLimit(o Options) time.Duration { return time.Duration(o.TimeLimit * float64(time.Second)) }

// Method is one way to solve a problem type.
type Method struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	// Exact is true if the method gives a proven bound.
	Exact      bool        `json:"exact"`
	Parameters []Parameter `json:"parameters"`
}

// Sense says whether an objective is maximised or minimised.
type Sense string

// The two senses.
const (
	Maximise Sense = "maximise"
	Minimise Sense = "minimise"
)

// Object is a JSON object.
type Object = map[string]any

// Type is a problem type: an entry of the registry.
type Type struct {
	Name, Description string
	// Question is what the type asks, as a planner would.
	Question string
	Sense    Sense
	// Tables lists the members of a problem that are tables, and so may come from files.
	Tables []Table
	Presentation
	// DefaultGap replaces the usual default, unless it is 0.
	DefaultGap float64
	// Methods lists Auto first.
	Methods []Method
	// Divided lists the methods that can use several workers.
	Divided []string
	// Read decodes and validates a problem quickly, and records its faults in the document.
	// The Problem is used only if there are none, and keeps no reference to the document.
	Read func(problem input.Value, options Options) Problem
	// Generate returns a random problem of that many rows, for encoding as JSON.
	Generate func(size int, seed uint64) any
	// ObjectiveBeside is nil unless the objective's scale depends on the solution. It measures a scored solution on the
	// scale of a solved one, and reports whether both are of this type.
	ObjectiveBeside func(scored, solved any) (float64, bool)
}

// Table returns the declaration of one of the type's tables.
func (t Type) Table(name string) (Table, bool) {
	for _, table := range t.Tables {
		if table.Name == name {
			return table, true
		}
	}
	return Table{}, false
}

// HasRole reports whether any of the type's tables has that role.
func (t Type) HasRole(role TableRole) bool {
	return slices.ContainsFunc(t.Tables, func(table Table) bool { return table.Role == role })
}

// GivenTable is a table of a problem, with its declaration.
type GivenTable struct {
	Table
	Value input.Value
}

// TablesOf returns the tables that a problem has, in the order of its text. It records no fault.
func (t Type) TablesOf(problem input.Value) []GivenTable { return t.tablesBelow(problem, "") }

// tablesBelow searches an object whose members' paths start with the prefix.
func (t Type) tablesBelow(object input.Value, prefix string) []GivenTable {
	var found []GivenTable
	for name, v := range object.Members() {
		if slices.Contains(name, '/') { // It would be taken for a path.
			continue
		}
		path := prefix + string(name)
		isBelow := func(table Table) bool { return strings.HasPrefix(table.Name, path+"/") }
		if declared, isTable := t.Table(path); isTable {
			found = append(found, GivenTable{Table: declared, Value: v})
		} else if slices.ContainsFunc(t.Tables, isBelow) {
			found = append(found, t.tablesBelow(v, path+"/")...)
		}
	}
	return found
}

// Problem is a validated problem.
type Problem interface {
	// Solve returns its best so far when ctx ends. It does not change the problem.
	Solve(ctx context.Context, run *Run) Answer
	// Memory estimates from above the bytes that some work holds at its peak, with its answer. That leaves out the
	// problem itself, and what the work keeps within Run.MemoryLimit as it goes. It allocates nothing large.
	Memory(work Work) float64
}

// Scorer is a Problem whose solutions are plans. Only such a problem can be evaluated, resumed or given a heat map.
type Scorer interface {
	// Score rates a plan, which is an object. It has no Solution if the plan has faults or ctx ends first.
	Score(ctx context.Context, run *Run, plan input.Value) Score
}

// Teller is a Problem that can be put into a planner's words.
type Teller interface {
	// Assume names the objective, and tells the assumptions and the caveats.
	Assume(t *story.Teller)
	// Tell adds the headline, the figures and the tables of the JSON of a solution, which an earlier release may have written.
	Tell(t *story.Teller, solution []byte) error
}

// Work is something that is asked of a problem.
type Work struct {
	// Scoring is true for Score, with the Surface of its score on every thread, and false for Solve.
	Scoring bool
	Options Options
	Threads int
}

// MethodChecker is a Problem that some of its type's methods cannot solve.
type MethodChecker interface {
	// CheckMethod records a fault in given, the JSON of the options, if their method or parameters do not apply.
	CheckMethod(options Options, given input.Value)
}

// Answer is what a solver found. Run.Conclude derives the outcome from it.
type Answer struct {
	Standing
	Method    string
	StoppedBy Stop
	// Solution is nil if there is none.
	Solution any
	// Proven is Infeasible or Unbounded if the solver has proved that, and otherwise empty.
	Proven Outcome
	// Explained is true if the warnings say why an exact method has converged with its gap open.
	Explained          bool
	Warnings           []string
	Evaluations, Nodes int64
}

// Finished reports whether a search has come to its own end, and was not cut short by a limit or a cancel.
func (a Answer) Finished() bool { return a.StoppedBy == StopGap || a.StoppedBy == StopConverged }
