-- +goose Up

-- The open boxes of a running job's search, in parts. A checkpoint counts once its last part is there.
-- Losing them costs only time, so they are not logged.
CREATE UNLOGGED TABLE locus_checkpoints (
    job_id uuid NOT NULL REFERENCES locus_jobs ON DELETE CASCADE,
    epoch  integer NOT NULL,
    serial integer NOT NULL,
    part   integer NOT NULL,
    last   boolean NOT NULL,
    data   bytea NOT NULL,
    PRIMARY KEY (job_id, epoch, serial, part)
);
ALTER TABLE locus_checkpoints ALTER data SET STORAGE EXTERNAL;

-- +goose StatementBegin
CREATE OR REPLACE FUNCTION locus_drop_checkpoints() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM locus_checkpoints WHERE job_id = OLD.id;
    RETURN NULL;
END
$$;
-- +goose StatementEnd

CREATE TRIGGER locus_search_ends AFTER UPDATE OF status ON locus_jobs FOR EACH ROW
    WHEN (OLD.status IN ('queued', 'running') AND NEW.status NOT IN ('queued', 'running'))
    EXECUTE FUNCTION locus_drop_checkpoints();
