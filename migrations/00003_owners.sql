-- +goose Up

-- An owner is the id of a key, or empty for what was made without one.
ALTER TABLE locus_jobs ADD owner text NOT NULL DEFAULT '', DROP CONSTRAINT locus_jobs_idempotency_key_key, ADD UNIQUE (owner, idempotency_key);
ALTER TABLE locus_datasets ADD owner text NOT NULL DEFAULT '';
ALTER TABLE locus_studies ADD owner text NOT NULL DEFAULT '';

DROP INDEX locus_jobs_by_status, locus_jobs_by_type;
CREATE INDEX locus_jobs_active ON locus_jobs (status) WHERE status IN ('queued', 'running');
CREATE INDEX locus_jobs_by_owner ON locus_jobs (owner, position);
CREATE INDEX locus_jobs_by_status ON locus_jobs (owner, status, position);
CREATE INDEX locus_jobs_by_type ON locus_jobs (owner, type, position);
CREATE INDEX locus_datasets_by_owner ON locus_datasets (owner, id);
CREATE INDEX locus_studies_by_owner ON locus_studies (owner, id);
