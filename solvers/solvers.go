// Package solvers decodes, validates and solves location problems. It needs no database and no network.
//
// New takes a problem built from Go values, such as a huff.Problem, and its Solve returns a typed solution.
// Decode takes a submission's JSON, and Submission.Solve returns its Result. openapi.yaml in the module's root
// describes the JSON of both.
package solvers

import (
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
)

type (
	// Options are a submission's settings, with the defaults filled in.
	Options = core.Options
	// Result is the answer to a submission.
	Result = core.Result
	// Progress is the state of a search at one moment.
	Progress = core.Progress
	// Incumbent is a best plan so far, to be stored as JSON.
	Incumbent = core.Incumbent
	// Team joins a solve to those of other workers.
	Team = core.Team
	// Share is one worker's part in a job.
	Share = core.Share
	// Metrics says what a result cost.
	Metrics = core.Metrics
	// Outcome says what a result proves.
	Outcome = core.Outcome
	// Stop says why a search ended.
	Stop = core.Stop
	// Method is one way to solve a problem type.
	Method = core.Method
	// Parameter is a setting of one method.
	Parameter = core.Parameter
	// Fault is one thing wrong with a submission: its JSON pointer and its cause.
	Fault = input.Fault
	// SyntaxError says at which line and column a text stops being JSON.
	SyntaxError = input.SyntaxError
)

// The outcomes. Optimal, Infeasible and Unbounded are proven.
const (
	Optimal    = core.Optimal
	Feasible   = core.Feasible
	Infeasible = core.Infeasible
	Unbounded  = core.Unbounded
	Unknown    = core.Unknown
)

// The reasons why a search ends.
const (
	StopGap         = core.StopGap
	StopConverged   = core.StopConverged
	StopTimeLimit   = core.StopTimeLimit
	StopMemoryLimit = core.StopMemoryLimit
	StopCancel      = core.StopCancel
)

type (
	// TableReading says how a file was read: its Rows, the header of each role in Columns, its CRS, and what was skipped.
	TableReading = core.TableReading
	// Coordinates has the CRS and the Unit of a solution's locations, and its new Places in degrees too.
	Coordinates = core.Coordinates
	// PlaceInDegrees is a Location of a solution, with its Role, Name, Lon and Lat.
	PlaceInDegrees = core.PlaceInDegrees
)
