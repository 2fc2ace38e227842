// Package core is the contract between the problem types and the rest: what a type declares, what its solver is given,
// and what it answers.
// Package solvers re-exports the public parts.
package core

import "github.com/locus-solver/locus/solvers/internal/team"

// Outcome says what a result proves.
type Outcome string

// The outcomes.
const (
	// Optimal is a solution whose proven bound is within the requested gap.
	Optimal Outcome = "optimal"
	// Feasible is any other solution.
	Feasible Outcome = "feasible"
	// Infeasible is a proof that no solution exists.
	Infeasible Outcome = "infeasible"
	// Unbounded is a proof that no solution is best.
	Unbounded Outcome = "unbounded"
	// Unknown is a search that stopped with neither a solution nor a proof.
	Unknown Outcome = "unknown"
)

// Stop says why a search ended.
type Stop string

// The reasons to stop.
const (
	// StopGap means that the gap closed.
	StopGap Stop = "gap"
	// StopConverged means that the method had nothing left to do.
	StopConverged Stop = "converged"
	// StopTimeLimit means that the time limit passed.
	StopTimeLimit Stop = "time_limit"
	// StopMemoryLimit means that the search would have outgrown its memory.
	StopMemoryLimit Stop = "memory_limit"
	// StopCancel means that the context was cancelled.
	StopCancel Stop = "cancel"
)

// Progress is the state of a search at one moment. A nil field is not known yet.
type Progress struct {
	Objective *float64 `json:"objective"`
	Bound     *float64 `json:"bound"`
	Gap       *float64 `json:"gap"`
	// Elapsed is the seconds since the solve began.
	Elapsed float64 `json:"elapsed_s"`
	// Routed is the share of the routes on a network that are found. It is 0 once the search itself has begun.
	Routed float64 `json:"routed,omitempty"`
}

// Metrics says what a result cost. Times are in seconds.
type Metrics struct {
	// Queue is the wait for a worker, and 0 outside the service.
	Queue float64 `json:"queue_s"`
	// Solve is the wall time from the decoded submission to the result.
	Solve float64 `json:"solve_s"`
	// CPU is the processor time of the solve's threads.
	CPU     float64 `json:"cpu_s"`
	Threads int     `json:"threads"`
	Workers int     `json:"workers"`
	// Evaluations counts computations of the objective or of a bound on it.
	Evaluations int64 `json:"evaluations"`
	// Nodes counts the boxes that branch and bound examined, or that moment-sdp relaxed.
	Nodes int64 `json:"nodes"`
	// Shares has each worker's part, if several took part. CPU, Evaluations and Nodes are then the leader's alone.
	Shares []Share `json:"shares,omitempty"`
}

// Share is one worker's part in a job.
type Share team.Share

// Result is the answer to a submission.
type Result struct {
	// Type is the problem's. It tells which kind of Solution this is.
	Type      string  `json:"type"`
	Outcome   Outcome `json:"outcome"`
	StoppedBy Stop    `json:"stopped_by"`
	// Method is the method that ran, which "auto" never is.
	Method string `json:"method"`
	// Objective is the model's value at Solution, and nil without one.
	Objective *float64 `json:"objective"`
	// Bound is a value that no solution beats, and nil if none is proven.
	Bound *float64 `json:"bound"`
	// Gap is the relative distance between Objective and Bound, and nil without both.
	Gap *float64 `json:"gap"`
	// Solution is the problem type's own solution, such as a *huff.Solution, or nil.
	Solution any      `json:"solution"`
	Warnings []string `json:"warnings"`
	// Trace is a bounded history of the search.
	Trace   []Progress `json:"trace"`
	Metrics Metrics    `json:"metrics"`
	// Tables says how each table from a file was read, by its member of the problem.
	Tables map[string]TableReading `json:"tables,omitempty"`
	// Coordinates is nil unless the locations are in a known projected system.
	Coordinates *Coordinates `json:"coordinates,omitempty"`
}

// TableReading says how a file was read.
type TableReading struct {
	Rows int `json:"rows"`
	// Columns has the header that was used for each role.
	Columns map[string]string `json:"columns"`
	CRS     string            `json:"crs,omitempty"`
	// SkippedRows were left out as bad, and SkippedWeight is as much of their weight as could be read.
	SkippedRows   int     `json:"skipped_rows,omitempty"`
	SkippedWeight float64 `json:"skipped_weight,omitempty"`
}

// Coordinates names the system and the unit of a solution's locations, and has its new places in degrees too.
type Coordinates struct {
	CRS    string           `json:"crs"`
	Unit   string           `json:"unit"`
	Places []PlaceInDegrees `json:"places"`
}

// PlaceInDegrees is a location of a solution, with its role as in the exports.
type PlaceInDegrees struct {
	Role     string    `json:"role"`
	Name     string    `json:"name,omitempty"`
	Location []float64 `json:"location"`
	Lon      float64   `json:"lon"`
	Lat      float64   `json:"lat"`
}
