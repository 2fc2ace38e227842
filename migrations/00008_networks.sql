-- +goose Up

-- A road network is a stream of stored_bytes bytes, in parts. A deleted one stays while a job or a study uses it.
CREATE TABLE locus_networks (
    id           uuid PRIMARY KEY,
    owner        text NOT NULL,
    name         text NOT NULL,
    summary      json NOT NULL,
    stored_bytes bigint NOT NULL,
    deleted      boolean NOT NULL DEFAULT false,
    created_at   timestamptz NOT NULL DEFAULT clock_timestamp()
);

CREATE INDEX locus_networks_by_owner ON locus_networks (owner, id);
CREATE INDEX locus_networks_deleted ON locus_networks (id) WHERE deleted;

CREATE TABLE locus_network_parts (
    network_id uuid NOT NULL REFERENCES locus_networks ON DELETE CASCADE,
    part       integer NOT NULL,
    data       bytea NOT NULL,
    PRIMARY KEY (network_id, part)
);

ALTER TABLE locus_network_parts ALTER data SET STORAGE EXTERNAL;

CREATE TABLE locus_network_uses (
    network_id uuid NOT NULL REFERENCES locus_networks,
    job_id     uuid REFERENCES locus_jobs ON DELETE CASCADE,
    study_id   uuid REFERENCES locus_studies ON DELETE CASCADE
);

CREATE INDEX locus_network_uses_by_network ON locus_network_uses (network_id);
CREATE INDEX locus_network_uses_by_job ON locus_network_uses (job_id);
CREATE INDEX locus_network_uses_by_study ON locus_network_uses (study_id);
