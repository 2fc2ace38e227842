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

// keyIDLength gives an id 50 random bits, which is short to type and does not collide.
const keyIDLength = 10

// CreateKey returns a new key's id and its secret. With from, it takes over all that belongs to that owner.
func (s *Store) CreateKey(ctx context.Context, name string, from *string) (id, secret string, err error) {
	id = strings.ToLower(rand.Text()[:keyIDLength])
	secret = "locus_" + rand.Text()
	sum := sha256.Sum256([]byte(secret))
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		if from != nil {
			if err := adopt(ctx, tx, *from, id); err != nil {
				return err
			}
		}
		_, err := tx.Exec(ctx, `INSERT INTO locus_keys (id, name, sha256) VALUES ($1, $2, $3)`, id, name, sum[:])
		return err
	})
	return id, secret, wrap("creating the key", err)
}

// adopt gives all that one owner has to another, in the package's order of locks.
func adopt(ctx context.Context, tx pgx.Tx, from, to string) error {
	for _, table := range []string{"locus_studies", "locus_jobs", "locus_datasets", "locus_networks"} {
		_, err := tx.Exec(allowSilence(ctx, bulkLimit), `
			UPDATE `+table+`
			SET owner = $2
			WHERE id IN (SELECT id FROM `+table+` WHERE owner = $1 ORDER BY id FOR UPDATE)`,
			from, to)
		if err != nil {
			return err
		}
	}
	return nil
}

// Keys lists all keys, oldest first.
func (s *Store) Keys(ctx context.Context) ([]Key, error) {
	rows, _ := s.pool.Query(ctx, `SELECT id, name, created_at, revoked_at FROM locus_keys ORDER BY created_at`)
	keys, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Key])
	return keys, wrap("listing the keys", err)
}

// RevokeKey ends a key at once. What it owns stays stored.
func (s *Store) RevokeKey(ctx context.Context, id string) error {
	err := s.pool.QueryRow(ctx, `
		UPDATE locus_keys
		SET revoked_at = coalesce(revoked_at, clock_timestamp())
		WHERE id = $1
		RETURNING id`,
		id).Scan(nil)
	return wrap("revoking the key", notFound(err))
}

// Owner returns the id of a secret's key, or nothing if no key has ever been made.
func (s *Store) Owner(ctx context.Context, secret string) (string, error) {
	var anyKeys bool
	var owner string
	sum := sha256.Sum256([]byte(secret))
	err := s.pool.QueryRow(ctx, `
		SELECT EXISTS (SELECT FROM locus_keys),
			coalesce((SELECT id FROM locus_keys WHERE sha256 = $1 AND revoked_at IS NULL), '')`,
		sum[:]).Scan(&anyKeys, &owner)
	if err != nil {
		return "", wrap("looking up the key", err)
	}
	if anyKeys && owner == "" {
		return "", ErrBadKey
	}
	return owner, nil
}
