package jobs

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/internal/pgtest"
	"github.com/locus-solver/locus/solvers"
)

func backUp(t *testing.T, url string) []byte {
	t.Helper()
	var backup bytes.Buffer
	if err := Backup(t.Context(), url, &backup); err != nil {
		t.Fatal(err)
	}
	return backup.Bytes()
}

func restore(t *testing.T, url string, backup []byte) error {
	return Restore(t.Context(), url, bytes.NewReader(backup), int64(len(backup)), slog.New(slog.DiscardHandler))
}

// digests sums up the rows of each table, less what a restore changes in unfinished jobs.
func (f fixture) digests() map[string]string {
	tables, err := dataTables(f.Context(), f.pool)
	f.must(err)
	digests := map[string]string{}
	for _, table := range tables {
		var digest string
		f.must(f.pool.QueryRow(f.Context(), `
			SELECT count(*) || ' ' || md5(coalesce(string_agg(text, '' ORDER BY text), ''))
			FROM (SELECT (to_jsonb(t) - 'epoch' - 'river_job_id')::text AS text FROM `+table+` t) AS texts`,
		).Scan(&digest))
		digests[table] = digest
	}
	return digests
}

// releasedDatabase has what the first release stored, and has not been migrated.
func releasedDatabase(t *testing.T) string {
	dump, err := os.ReadFile("testdata/version5.sql")
	if err != nil {
		t.Fatal(err)
	}
	url := pgtest.URL(t)
	pgtest.Exec(t, url, string(dump))
	return url
}

func TestEveryKindOfBackupRestoresWhatAnUpgradeGives(t *testing.T) {
	t.Parallel()
	url := releasedDatabase(t)
	backups := map[string][]byte{"backup of the release": backUp(t, url), "pg_dump of the release": pgtest.Dump(t, url)}
	upgraded := open(t, url)
	backups["backup"] = backUp(t, url)
	backups["pg_dump"] = pgtest.Dump(t, url)
	want := upgraded.digests()
	for name, backup := range backups {
		t.Run(name, func(t *testing.T) {
			url := pgtest.URL(t)
			if name == "backup" { // Empty tables are no obstacle.
				open(t, url)
			}
			if err := restore(t, url, backup); err != nil {
				t.Fatal(err)
			}
			f := open(t, url)
			if got := f.digests(); !maps.Equal(got, want) {
				t.Errorf("the tables are %v, want %v", got, want)
			}
			var queued, owner string
			f.must(f.pool.QueryRow(t.Context(), `SELECT id, owner FROM locus_jobs WHERE status = 'queued'`).Scan(&queued, &owner))
			f.Store = f.As(owner)
			f.work(nil)
			f.ends(queued, Succeeded, 1)
			f.ends(f.submit(), Succeeded, 1)
		})
	}
}

func TestJobsThatRanDuringTheBackupRunAgain(t *testing.T) {
	f := newFixture(t)
	id := f.submit()
	study, err := f.SubmitStudy(t.Context(), Request{Body: append([]byte(`{"scenarios": [{"patch": {}}],`), f.example()[1:]...)})
	f.must(err)
	solve, started, _ := stalling()
	f.work(solve)
	<-started
	<-started
	url := pgtest.URL(t)
	f.must(restore(t, url, backUp(t, f.url)))
	restored := open(t, url)
	restored.work(nil)
	restored.ends(id, Succeeded, 2)
	if got, err := restored.Study(t.Context(), study, nil); err != nil || got.Status != Succeeded {
		t.Errorf("the study is %s: %v", got.Status, err)
	}
}

func TestARestoreIsAllOrNothing(t *testing.T) {
	t.Parallel()
	source := releasedDatabase(t)
	backup := backUp(t, source)
	dump := pgtest.Dump(t, source)
	if err := restore(t, source, backup); !errors.Is(err, ErrHoldsData) {
		t.Errorf("a restore over data gave %v", err)
	}
	if after := pgtest.Dump(t, source); len(after) != len(dump) {
		t.Error("a backup or a refused restore has changed the database")
	}

	flipped := bytes.Clone(backup)
	flipped[bytes.Index(backup, []byte("locus_results"))+100] ^= 1
	pgtest.Exec(t, source, `INSERT INTO locus_migrations (version_id, is_applied) VALUES (9999, true)`)
	f := open(t, pgtest.URL(t))
	for _, c := range []struct {
		want    string
		damaged []byte
	}{
		{"neither a backup", nil},
		{"cut short", backup[:len(backup)-30]},
		{"cut short", dump[:len(dump)/2]},
		{"reading locus_results", flipped},
		{"later release", pgtest.Dump(t, source)},
		{"lacks the table locus_keys", bytes.ReplaceAll(dump, []byte(".locus_keys ("), []byte(".other ("))},
		{"filling locus_results", bytes.Replace(dump, []byte("(job_id, result) FROM stdin;\n"),
			[]byte("(job_id, result) FROM stdin;\nx"), 1)},
	} {
		if err := restore(t, f.url, c.damaged); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
		f.must(checkEmpty(t.Context(), f.pool))
	}
	f.must(restore(t, f.url, backup))
}

func TestLargeResultsAreStoredInParts(t *testing.T) {
	f := newFixture(t)
	warning := strings.Repeat("é", partBytes)
	f.work(func(s *solvers.Submission, ctx context.Context, settings solvers.Settings) (*solvers.Result, error) {
		result, err := s.Solve(ctx, settings)
		result.Warnings = []string{warning}
		return result, err
	})
	id, err := f.SubmitStudy(t.Context(), Request{Body: append([]byte(`{"scenarios": [{"patch": {}}],`), f.example()[1:]...)})
	f.must(err)
	_, err = f.Study(t.Context(), id, nil)
	f.must(err)
	study, err := f.Study(t.Context(), id, nil)
	f.must(err)
	if scenario := study.Scenarios[0]; scenario.Objective == nil || scenario.BasePlanObjective == nil {
		t.Errorf("the scenario lacks a figure: %+v", scenario)
	}
	if f.storedResult(study.Base.Job).Warnings[0] != warning {
		t.Error("the result has changed")
	}
	if n := f.count("locus_result_parts"); n != 6 {
		t.Errorf("two results of just over 2 MiB have %d parts", n)
	}
	f.must(f.DeleteStudy(t.Context(), id))
	if n := f.count("locus_result_parts") + f.count("locus_study_parts"); n != 0 {
		t.Errorf("%d parts are left", n)
	}
}

func TestTheReleasesLargeValuesMoveIntoParts(t *testing.T) {
	t.Parallel()
	url := releasedDatabase(t)
	conn, err := pgx.Connect(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close(t.Context()) }()
	var id, owner, study string
	var result, submission []byte
	err = conn.QueryRow(t.Context(), fmt.Sprintf(`
		WITH noise AS (SELECT string_agg(md5(n::text) || 'é', '') AS text FROM generate_series(1, %d) AS n),
			results AS (UPDATE locus_results SET result = json_build_array(text) FROM noise RETURNING job_id, result),
			studies AS (UPDATE locus_studies SET submission = convert_to(text, 'UTF8') FROM noise RETURNING *)
		SELECT job_id, result, owner, id, submission FROM results, studies LIMIT 1`, partBytes/16),
	).Scan(&id, &result, &owner, &study, &submission)
	if err != nil {
		t.Fatal(err)
	}
	f := open(t, url)
	if _, got, err := f.As(owner).Result(t.Context(), id); err != nil || !bytes.Equal(got, result) {
		t.Errorf("a result of %d bytes has become one of %d: %v", len(result), len(got), err)
	}
	if got, err := f.studySubmission(t.Context(), study); err != nil || !bytes.Equal(got, submission) {
		t.Errorf("a submission of %d bytes has become one of %d: %v", len(submission), len(got), err)
	}
	if n := f.count("locus_results WHERE result IS NOT NULL"); n > 0 {
		t.Errorf("%d large results are still in one value", n)
	}
}
