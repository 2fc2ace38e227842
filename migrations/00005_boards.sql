-- +goose Up

-- What the workers of one job share while it runs. Only the solvers read it, and they start afresh on one that they cannot.
CREATE TABLE locus_boards (
    job_id uuid PRIMARY KEY REFERENCES locus_jobs ON DELETE CASCADE,
    board  bytea NOT NULL
);

ALTER TABLE locus_boards ALTER board SET STORAGE EXTERNAL;
