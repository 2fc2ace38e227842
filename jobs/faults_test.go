package jobs

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/internal/pgtest"
	"github.com/locus-solver/locus/solvers"
)

// until waits for a condition. The test's own timeout ends a wait for one that never holds.
func until(holds func() bool) {
	for !holds() {
		time.Sleep(5 * time.Millisecond)
	}
}

// logBuffer is a log that a test may read while it is written.
type logBuffer struct {
	mutex sync.Mutex
	text  strings.Builder
}

func (b *logBuffer) Write(data []byte) (int, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.text.Write(data)
}

func (b *logBuffer) has(text string) bool {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return strings.Contains(b.text.String(), text)
}

func openLogged(t *testing.T, url string) (fixture, *logBuffer) {
	t.Helper()
	log := &logBuffer{}
	store, err := Open(t.Context(), url, slog.New(slog.NewTextHandler(log, nil)))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(store.Close)
	return fixture{t, store, url}, log
}

// hold runs SQL in a transaction that stays open until the returned function is called.
func (f fixture) hold(sql string) (tx pgx.Tx, release func()) {
	conn, err := pgx.Connect(f.Context(), f.url)
	f.must(err)
	release = func() { _ = conn.Close(context.Background()) }
	f.Cleanup(release)
	tx, err = conn.Begin(f.Context())
	f.must(err)
	_, err = tx.Exec(f.Context(), sql)
	f.must(err)
	return tx, release
}

// A delete locks the job and then its board, so an update of the board must not hold the board while it waits.
func TestABoardIsLockedAfterItsJob(t *testing.T) {
	f := newFixture(t)
	job := solveArgs{ID: f.submit()}
	_, err := f.claim(t.Context(), job)
	f.must(err)
	write := func([]byte) []byte { return []byte("board") }
	f.must(f.updateBoard(t.Context(), job, write))

	deleting, _ := f.hold(`SELECT FROM locus_jobs FOR UPDATE`)
	updated := make(chan error)
	go func() { updated <- f.updateBoard(t.Context(), job, write) }()
	blocked := fmt.Sprintf(`pg_stat_activity WHERE %d = ANY(pg_blocking_pids(pid))`, deleting.Conn().PgConn().PID())
	until(func() bool { return f.count(blocked) > 0 })
	if _, err := deleting.Exec(t.Context(), `DELETE FROM locus_jobs`); err != nil {
		t.Errorf("the delete failed: %v", err)
	}
	_ = deleting.Commit(t.Context())
	if err := <-updated; !errors.Is(err, pgx.ErrNoRows) {
		t.Errorf("the update of a deleted job's board gave %v", err)
	}
}

// refuseResults makes every insert of a result run that PL/pgSQL first.
func (f fixture) refuseResults(statement string) {
	pgtest.Exec(f, f.url, `
		CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN `+statement+`; RETURN NEW; END $$;
		CREATE TRIGGER refuse BEFORE INSERT ON locus_results FOR EACH ROW EXECUTE FUNCTION refuse()`)
}

const fullDisk = `RAISE 'could not extend file' USING ERRCODE = 'disk_full'`

func TestARefusedResultFailsItsJobWithTheCause(t *testing.T) {
	for cause, statement := range map[string]string{
		"disk is full":      fullDisk,
		"statement_timeout": `PERFORM pg_sleep(60)`,
	} {
		t.Run(cause, func(t *testing.T) {
			other := newFixture(t)
			other.refuseResults(statement)
			f, log := openLogged(t, pgtest.WithSetting(other.url, "statement_timeout", "1000"))
			w := f.testWorker(WorkerSettings{})
			w.refusalPatience = 100 * time.Millisecond
			f.start(w)
			id := f.submit()
			if job := other.ends(id, Failed, 1); !strings.Contains(*job.Error, cause) {
				t.Errorf("the error is %q", *job.Error)
			}
			if !log.has(cause) {
				t.Error("the cause is not logged")
			}
			until(func() bool { return other.Ready(t.Context()) != nil })
			if err := other.Ready(t.Context()); !strings.Contains(err.Error(), cause) {
				t.Errorf("another process is unready because %v", err)
			}
			if result := f.storedResult(id); result.Solution == nil {
				t.Error("the job has lost its plan")
			}
		})
	}
}

func TestAJobWhoseResultIsRefusedCanBeCancelled(t *testing.T) {
	t.Parallel()
	f, log := openLogged(t, pgtest.URL(t))
	f.refuseResults(fullDisk)
	w := f.testWorker(WorkerSettings{})
	w.refusalPatience = time.Hour
	f.start(w)
	id := f.submit()
	until(func() bool { return log.has("refused a step") })
	f.must(f.Cancel(t.Context(), id))
	f.ends(id, Cancelled, 1)
}

func TestARefusalThatPassesCostsNothing(t *testing.T) {
	t.Parallel()
	f, log := openLogged(t, pgtest.URL(t))
	f.refuseResults(fullDisk)
	f.work(nil)
	id := f.submit()
	until(func() bool { return log.has("refused a step") })
	pgtest.Exec(t, f.url, `DROP TRIGGER refuse ON locus_results`)
	f.ends(id, Succeeded, 1)
}

func TestAQueryBehindALockMeetsItsDeadline(t *testing.T) {
	f := newFixture(t)
	id := f.submit()
	f.hold(`SELECT FROM locus_jobs FOR UPDATE`)
	err := f.Delete(allowSilence(t.Context(), 50*time.Millisecond), id)
	if !errors.Is(err, errSilent) || !Unavailable(err) {
		t.Errorf("the delete gave %v", err)
	}
}

func TestAWorkerStopsThoughTheDatabaseIsSilent(t *testing.T) {
	t.Parallel()
	proxy := pgtest.NewProxy(t, pgtest.URL(t))
	f, log := openLogged(t, proxy.URL)
	solve, started, _ := stalling()
	f.submit()
	stop := f.work(solve)
	<-started
	proxy.Silent.Store(true)
	stop()
	if !log.has("stopping without the database") {
		t.Error("the worker waited for River")
	}
}

// Each part takes longer to arrive than a transaction may idle, and the whole longer than a query may be silent.
func TestLargeBodiesPassASlowLink(t *testing.T) {
	t.Parallel()
	proxy := pgtest.NewProxy(t, pgtest.URL(t))
	f := open(t, proxy.URL)
	padded := bytes.Replace(f.example(), []byte(`"demand"`), []byte(strings.Repeat(" ", partBytes)+`"demand"`), 1)
	large, err := solvers.Generate("huff", 30000, 1)
	f.must(err)
	study := append([]byte(`{"scenarios": [{"patch": {}}],`), large[1:]...)
	if len(study) < partBytes {
		t.Fatalf("the study has only %d bytes", len(study))
	}
	proxy.BytesPerSecond.Store(partBytes * 10 / 55)
	ctx := allowSilence(t.Context(), time.Minute)
	var senders sync.WaitGroup
	senders.Go(func() {
		if _, err := f.SubmitStudy(ctx, Request{Body: study}); err != nil {
			t.Error("the study failed: ", err)
		}
	})
	if _, err := f.Submit(ctx, Request{Body: padded}); err != nil {
		t.Error("the job failed: ", err)
	}
	senders.Wait()
}

func TestALongReplyOutlastsTheLimitOnSilence(t *testing.T) {
	t.Parallel()
	proxy := pgtest.NewProxy(t, pgtest.URL(t))
	f := open(t, proxy.URL)
	body := append(f.example(), bytes.Repeat([]byte(" "), 2*partBytes)...)
	job, err := f.Submit(t.Context(), Request{Body: body})
	f.must(err)
	proxy.BytesPerSecond.Store(partBytes / 2)
	got, err := f.Problem(allowSilence(t.Context(), 2*time.Second), job.ID)
	f.must(err)
	if !bytes.Equal(got, body) {
		t.Error("the problem has changed")
	}
}

func TestTheLimitOnWaitingJobsIsExact(t *testing.T) {
	f := newFixture(t)
	const limit = 5
	limited := f.Within(Limits{Queued: limit})
	study := append([]byte(`{"scenarios": [{"patch": {}}],`), f.example()[1:]...)
	var accepted atomic.Int32
	var senders sync.WaitGroup
	for k := range 40 {
		senders.Go(func() {
			var err error
			size := int32(1)
			if k%4 == 0 {
				size = 2
				_, err = limited.SubmitStudy(t.Context(), Request{Body: study})
			} else {
				_, err = limited.Submit(t.Context(), Request{Body: f.example()})
			}
			if err == nil {
				accepted.Add(size)
			} else if !errors.Is(err, ErrQueueFull) {
				t.Error(err)
			}
		})
	}
	senders.Wait()
	if stored := f.count("locus_jobs"); stored != limit || accepted.Load() != limit {
		t.Errorf("%d jobs were accepted and %d stored, want %d", accepted.Load(), stored, limit)
	}
}

func TestARoughCountNeverDecidesNearTheLimit(t *testing.T) {
	f := newFixture(t)
	for limit, want := range map[int]error{5: errNearLimit, 1_000_000: nil} {
		err := pgx.BeginFunc(t.Context(), f.pool, func(tx pgx.Tx) error {
			return f.Within(Limits{Queued: limit}).confirmAdmission(t.Context(), tx, 1, roughCount)
		})
		if !errors.Is(err, want) {
			t.Errorf("under a limit of %d it gave %v, want %v", limit, err, want)
		}
	}
}

func TestTheMigrationLockDoesNotStayInAPooler(t *testing.T) {
	f := newFixture(t)
	pooler := pgtest.NewProxy(t, f.url)
	pooler.KeepsSessions.Store(true)
	open(t, pooler.URL)
	held := `pg_locks WHERE locktype = 'advisory' AND (classid::integer, objid::integer) = (` + migrationLock + `)`
	if f.count(held) > 0 {
		t.Error("a session still has the lock")
	}
}

func TestAWaitForTheMigrationLockNamesItsHolder(t *testing.T) {
	f := newFixture(t)
	holder, release := f.hold(`SELECT pg_advisory_lock(` + migrationLock + `)`)
	log := &logBuffer{}
	go func() {
		pid := holder.Conn().PgConn().PID()
		until(func() bool { return log.has(fmt.Sprint("holder=", pid)) })
		release()
	}()
	store, err := Open(t.Context(), f.url, slog.New(slog.NewTextHandler(log, nil)))
	f.must(err)
	store.Close()
}

// pgx refuses some kinds of query unless the connection's encoding is UTF8, which a database's need not be.
func TestADatabaseOfAnotherEncodingWorks(t *testing.T) {
	t.Parallel()
	f := open(t, pgtest.WithSetting(pgtest.URL(t), "client_encoding", "SQL_ASCII"))
	id := f.submit()
	changed, unwatch := f.changes.watch(id)
	defer unwatch()
	f.work(nil)
	<-changed
	f.ends(id, Succeeded, 1)
}
