-- +goose Up

-- A deleted dataset stays, hidden, for as long as a job or a study uses it.
CREATE TABLE locus_datasets (
    id         uuid PRIMARY KEY,
    name       text NOT NULL,
    summary    json NOT NULL,
    data       bytea NOT NULL,
    deleted    boolean NOT NULL DEFAULT false,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

CREATE INDEX locus_datasets_deleted ON locus_datasets (id) WHERE deleted;

-- The submission is stored once. The stored problem of each of the study's jobs is a patch of it.
CREATE TABLE locus_studies (
    id         uuid PRIMARY KEY,
    type       text NOT NULL,
    name       text NOT NULL,
    submission bytea NOT NULL,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

-- Scenario 0 is the unpatched problem. The others get their River jobs after it has ended, a few at a time.
ALTER TABLE locus_jobs
    ADD study_id uuid REFERENCES locus_studies ON DELETE CASCADE,
    ADD scenario integer,
    ADD base_plan_objective double precision,
    ADD base_plan_feasible boolean,
    ALTER river_job_id DROP NOT NULL;

CREATE INDEX locus_jobs_by_study ON locus_jobs (study_id, scenario) WHERE study_id IS NOT NULL;

CREATE TABLE locus_dataset_uses (
    dataset_id uuid NOT NULL REFERENCES locus_datasets,
    job_id     uuid REFERENCES locus_jobs ON DELETE CASCADE,
    study_id   uuid REFERENCES locus_studies ON DELETE CASCADE
);

CREATE INDEX locus_uses_by_dataset ON locus_dataset_uses (dataset_id);
CREATE INDEX locus_uses_by_job ON locus_dataset_uses (job_id);
CREATE INDEX locus_uses_by_study ON locus_dataset_uses (study_id);
