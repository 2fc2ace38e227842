-- +goose Up

-- Moving large values may take longer than a limit that suits requests.
SET LOCAL statement_timeout = 0;

-- Of a job's crashes, those that there is evidence it caused.
ALTER TABLE locus_jobs ADD own_crashes integer NOT NULL DEFAULT 0;

-- Studies' submissions and large results are in parts of 1 MiB, because pg_dump cannot write a row of more than 1 GB,
-- and writes a bytea at twice its size.
ALTER TABLE locus_studies ADD submission_bytes bigint;

CREATE TABLE locus_study_parts (
    study_id uuid NOT NULL REFERENCES locus_studies ON DELETE CASCADE,
    part     integer NOT NULL,
    data     bytea NOT NULL,
    PRIMARY KEY (study_id, part)
);

ALTER TABLE locus_study_parts ALTER data SET STORAGE EXTERNAL;

-- A result is either in its row, or is a stream of result_bytes bytes.
ALTER TABLE locus_results
    ADD result_stream uuid,
    ADD result_bytes bigint,
    ALTER result DROP NOT NULL,
    ADD CONSTRAINT locus_results_one_form
        CHECK ((result IS NULL) = (result_stream IS NOT NULL AND result_bytes IS NOT NULL));

-- A stream belongs to the job, so that it can be written before the row that makes it the job's result.
CREATE TABLE locus_result_parts (
    job_id uuid NOT NULL REFERENCES locus_jobs ON DELETE CASCADE,
    stream uuid NOT NULL,
    part   integer NOT NULL,
    data   bytea NOT NULL,
    PRIMARY KEY (stream, part)
);

CREATE INDEX locus_result_parts_by_job ON locus_result_parts (job_id);

ALTER TABLE locus_result_parts ALTER data SET STORAGE EXTERNAL;

-- +goose StatementBegin
DO $$
DECLARE
    part_bytes CONSTANT integer := 1048576;
    moved uuid;
    whole bytea;
BEGIN
    FOR moved IN SELECT id FROM locus_studies LOOP
        -- The concatenation decompresses the value once, and not again for each part.
        SELECT submission || ''::bytea INTO whole FROM locus_studies WHERE id = moved;
        FOR number IN 0 .. (length(whole) - 1) / part_bytes LOOP
            INSERT INTO locus_study_parts
            VALUES (moved, number, substring(whole FROM number * part_bytes + 1 FOR part_bytes));
        END LOOP;
        UPDATE locus_studies SET submission = '', submission_bytes = length(whole) WHERE id = moved;
    END LOOP;

    -- The size is the compressed one, which is at least a 255th of the whole, so what stays can be dumped.
    FOR moved IN SELECT job_id FROM locus_results WHERE pg_column_size(result) > part_bytes LOOP
        SELECT convert_to(result::text, pg_client_encoding()) INTO whole FROM locus_results WHERE job_id = moved;
        FOR number IN 0 .. (length(whole) - 1) / part_bytes LOOP
            INSERT INTO locus_result_parts
            VALUES (moved, moved, number, substring(whole FROM number * part_bytes + 1 FOR part_bytes));
        END LOOP;
        UPDATE locus_results SET result = NULL, result_stream = moved, result_bytes = length(whole) WHERE job_id = moved;
    END LOOP;
END
$$;
-- +goose StatementEnd

ALTER TABLE locus_studies
    DROP submission,
    ALTER submission_bytes SET NOT NULL;
