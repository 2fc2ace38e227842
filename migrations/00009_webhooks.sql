-- +goose Up

-- A webhook has the id of its job or its study. It is waiting until that ends, and then pending until it is settled.
CREATE TABLE locus_webhooks (
    id              uuid PRIMARY KEY,
    job_id          uuid UNIQUE REFERENCES locus_jobs ON DELETE CASCADE,
    study_id        uuid UNIQUE REFERENCES locus_studies ON DELETE CASCADE,
    owner           text NOT NULL,
    url             text NOT NULL,
    status          text NOT NULL DEFAULT 'waiting' CHECK (status IN ('waiting', 'pending', 'delivered', 'failed')),
    attempts        integer NOT NULL DEFAULT 0,
    attempted_at    timestamptz,
    response_status integer,
    error           text
);

-- A job can end in many statements: by its worker, a cancel, a reaper or a restore. A study also ends when its last
-- unfinished job is deleted. A trigger gives each of them its River job in the same transaction.
-- A restore drops only the tables before it migrates again, so the function may be there.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION locus_enqueue_webhook() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    subject CONSTANT uuid := coalesce(OLD.study_id, OLD.id);
BEGIN
    -- Of two jobs of a study that end at once, the second waits here, and then sees that the first has ended.
    PERFORM FROM locus_webhooks WHERE id = subject AND status = 'waiting' FOR UPDATE;
    IF NOT FOUND OR EXISTS (
        SELECT FROM locus_jobs WHERE study_id = OLD.study_id AND status IN ('queued', 'running')
    ) THEN
        RETURN NULL;
    END IF;
    UPDATE locus_webhooks SET status = 'pending' WHERE id = subject;
    INSERT INTO river_job (kind, queue, args, max_attempts)
    VALUES ('locus_webhook', 'locus_webhooks', jsonb_build_object('id', subject), 100);
    RETURN NULL;
END
$$;
-- +goose StatementEnd

CREATE TRIGGER locus_job_ends AFTER UPDATE OF status ON locus_jobs FOR EACH ROW
    WHEN (OLD.status IN ('queued', 'running') AND NEW.status NOT IN ('queued', 'running'))
    EXECUTE FUNCTION locus_enqueue_webhook();

CREATE TRIGGER locus_scenario_goes AFTER DELETE ON locus_jobs FOR EACH ROW
    WHEN (OLD.study_id IS NOT NULL AND OLD.status IN ('queued', 'running'))
    EXECUTE FUNCTION locus_enqueue_webhook();
