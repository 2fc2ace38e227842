package jobs

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
)

// Key describes an API key. Its secret is stored only as a hash; with 130 random bits, it needs no slow one.
type Key struct {
	// ID is the owner of what is made with the key.
	ID, Name  string
	CreatedAt time.Time
	RevokedAt *time.Time
}

// ErrBadKey means that the database has keys, and a secret is none of the live ones.
var ErrBadKey = errors.New("the key is missing, unknown or revoked")

// CreateKey returns a new key's id and its secret. With from, it takes over all that belongs to that owner.
func (s *Store) CreateKey(ctx context.Context, name string, from *string) (id, secret string, err error) {
	id, secret = strings.ToLower(rand.Text()[:10]), "locus_"+rand.Text()
	sum := sha256.Sum256([]byte(secret))
	_, err = s.pool.Exec(ctx, `
		WITH jobs AS (UPDATE locus_jobs SET owner = $1 WHERE owner = $4), datasets AS (UPDATE locus_datasets SET owner = $1 WHERE owner = $4),
			studies AS (UPDATE locus_studies SET owner = $1 WHERE owner = $4)
		INSERT INTO locus_keys (id, name, sha256) VALUES ($1, $2, $3)`, id, name, sum[:], from)
	return id, secret, err
}

// Keys lists all keys, oldest first.
func (s *Store) Keys(ctx context.Context) ([]Key, error) {
	rows, _ := s.pool.Query(ctx, `SELECT id, name, created_at, revoked_at FROM locus_keys ORDER BY created_at`)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Key])
}

// RevokeKey ends a key at once. What it owns stays stored.
func (s *Store) RevokeKey(ctx context.Context, id string) error {
	return notFound(s.pool.QueryRow(ctx, `UPDATE locus_keys SET revoked_at = coalesce(revoked_at, clock_timestamp()) WHERE id = $1 RETURNING id`, id).Scan(nil))
}

// Owner returns the id of a secret's key, or nothing if no key has ever been made.
func (s *Store) Owner(ctx context.Context, secret string) (string, error) {
	var keyed bool
	var owner string
	sum := sha256.Sum256([]byte(secret))
	err := s.pool.QueryRow(ctx, `SELECT EXISTS (SELECT FROM locus_keys), coalesce((SELECT id FROM locus_keys WHERE sha256 = $1 AND revoked_at IS NULL), '')`, sum[:]).Scan(&keyed, &owner)
	if err == nil && keyed && owner == "" {
		err = ErrBadKey
	}
	return owner, err
}
