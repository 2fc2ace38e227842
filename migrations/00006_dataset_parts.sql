-- +goose Up

-- A dataset is a stream of packed_bytes bytes, in parts, because pg_dump cannot write a value of more than 512 MB.
-- A dataset that still has its JSON in data has no parts. Package jobs packs those after the migrations have run.
ALTER TABLE locus_datasets
    ADD packed_bytes bigint,
    ALTER data DROP NOT NULL,
    ADD CONSTRAINT locus_datasets_one_form CHECK ((data IS NULL) <> (packed_bytes IS NULL));

CREATE INDEX locus_datasets_unpacked ON locus_datasets (id) WHERE packed_bytes IS NULL;

CREATE TABLE locus_dataset_parts (
    dataset_id uuid NOT NULL REFERENCES locus_datasets ON DELETE CASCADE,
    part       integer NOT NULL,
    data       bytea NOT NULL,
    PRIMARY KEY (dataset_id, part)
);

-- Without compression, Postgres reads only the slice of a part that is asked for.
ALTER TABLE locus_dataset_parts ALTER data SET STORAGE EXTERNAL;
