-- +goose Up

-- A revoked key keeps its row, so that revoking the last one does not open the server.
CREATE TABLE locus_keys (
    id         text PRIMARY KEY,
    name       text NOT NULL,
    sha256     bytea NOT NULL UNIQUE,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    revoked_at timestamptz
);

-- The best plan and the seconds of earlier attempts, until the job has a result.
ALTER TABLE locus_jobs ADD incumbent json, ADD used_s double precision NOT NULL DEFAULT 0;

-- The time limit as the API has capped it.
ALTER TABLE locus_jobs ADD time_limit_s double precision;

-- Histograms of all workers, which outlive the jobs that they count. A bucket is a power of ten, in seconds.
CREATE TABLE locus_tallies (
    measure text NOT NULL,
    type    text NOT NULL,
    outcome text NOT NULL,
    bucket  integer NOT NULL,
    count   bigint NOT NULL,
    sum     double precision NOT NULL,
    PRIMARY KEY (measure, type, outcome, bucket)
);
