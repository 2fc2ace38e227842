package jobs

import (
	"context"
	"slices"
)

// resultParts holds the results that are larger than a part. Each is a stream with an id of its own, so that it can
// be written outside any transaction, and an attempt that has lost its job is in nobody's way.
var resultParts = partTable{name: "locus_result_parts", key: "stream"}

// resultColumns are those of a storedResult.
const resultColumns = `result, result_stream, result_bytes`

// storedResult is a row of locus_results. It has either the JSON, or a stream and its size, or nothing if there is no
// such row.
type storedResult struct {
	inline []byte
	stream *string
	size   *int64
}

// fields are the destinations for resultColumns.
func (r *storedResult) fields() []any { return []any{&r.inline, &r.stream, &r.size} }

// planResult decides how a result's JSON is stored.
func planResult(encoded []byte) storedResult {
	if len(encoded) <= partBytes {
		return storedResult{inline: encoded}
	}
	return storedResult{stream: new(newID()), size: new(int64(len(encoded)))}
}

// writeResultParts stores a planned result's stream, if it has one. It may be repeated, and does nothing for a job
// that has been deleted.
func (s *Store) writeResultParts(ctx context.Context, id string, planned storedResult, encoded []byte) error {
	if planned.stream == nil {
		return nil
	}
	part := 0
	for data := range slices.Chunk(encoded, partBytes) {
		_, err := s.pool.Exec(ctx, `
			INSERT INTO locus_result_parts (job_id, stream, part, data)
			SELECT id, $2, $3, $4 FROM locus_jobs WHERE id = $1 FOR KEY SHARE
			ON CONFLICT DO NOTHING`,
			id, planned.stream, part, data)
		if err != nil {
			return wrap("storing a part of the result", err)
		}
		part++
	}
	return nil
}

// resultJSON returns a stored result's JSON, or nil if there is none.
func (s *Store) resultJSON(ctx context.Context, stored storedResult) ([]byte, error) {
	if stored.stream == nil {
		return stored.inline, nil
	}
	encoded := make([]byte, *stored.size)
	if err := resultParts.read(ctx, s.pool, *stored.stream, encoded, 0); err != nil {
		return nil, err
	}
	return encoded, nil
}

// Result returns a job and its result as JSON. With ErrNoResult, it still returns the job.
// The result of a job that has failed or was cancelled is its best plan, if it had one.
func (s *Store) Result(ctx context.Context, id string) (Job, []byte, error) {
	if err := checkID(id); err != nil {
		return Job{}, nil, err
	}
	row := s.pool.QueryRow(ctx, `
		SELECT `+jobColumns+`, `+resultColumns+`, incumbent, used_s
		FROM locus_jobs LEFT JOIN locus_results ON job_id = id
		WHERE id = $1 AND `+owned,
		id, s.owner)
	var stored storedResult
	var saved checkpoint
	job, err := scanJob(row, append(stored.fields(), &saved.Incumbent, &saved.Used)...)
	if err != nil {
		return job, nil, wrap("reading the result", err)
	}
	result, err := s.resultJSON(ctx, stored)
	switch {
	case err != nil:
		return job, nil, s.unlessDeleted(ctx, id, err)
	case result != nil:
		return job, result, nil
	case job.Status.Ended() && saved.Incumbent != nil:
		result, err = s.salvage(ctx, job, saved)
		return job, result, err
	default:
		return job, nil, ErrNoResult
	}
}
