-- +goose Up

-- One small row for each job, so that polling and listing never touch a problem or a result.
CREATE TABLE locus_jobs (
    id               uuid PRIMARY KEY,
    position         bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
    type             text NOT NULL,
    name             text NOT NULL,
    status           text NOT NULL DEFAULT 'queued'
                     CHECK (status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    progress         jsonb,
    error            text,
    problem_bytes    bigint NOT NULL,
    idempotency_key  text UNIQUE,
    problem_sha256   bytea,
    cancel_requested boolean NOT NULL DEFAULT false,
    -- attempts counts the starts, and crashes those that ended with a silent worker.
    attempts         integer NOT NULL DEFAULT 0,
    crashes          integer NOT NULL DEFAULT 0,
    -- The epoch rises each time that the job is queued again. A worker's writes hold only for its own epoch.
    epoch            integer NOT NULL DEFAULT 0,
    river_job_id     bigint NOT NULL,
    renewed_at       timestamptz,
    created_at       timestamptz NOT NULL DEFAULT clock_timestamp(),
    started_at       timestamptz,
    finished_at      timestamptz
);

CREATE INDEX locus_jobs_by_status ON locus_jobs (status, position);
CREATE INDEX locus_jobs_by_type ON locus_jobs (type, position);

-- The submission as sent, in parts, so that no statement holds a whole large one. It is not compressed, because
-- Postgres's default compression takes longer than solving.
CREATE TABLE locus_problems (
    job_id uuid NOT NULL REFERENCES locus_jobs ON DELETE CASCADE,
    part   integer NOT NULL,
    data   bytea NOT NULL,
    PRIMARY KEY (job_id, part)
);

ALTER TABLE locus_problems ALTER data SET STORAGE EXTERNAL;

-- The result with its solution, trace and metrics. Unlike jsonb, json keeps every number and string as written.
CREATE TABLE locus_results (
    job_id uuid PRIMARY KEY REFERENCES locus_jobs ON DELETE CASCADE,
    result json NOT NULL
);
