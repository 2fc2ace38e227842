"""Jobs and studies."""
import json
import math
import os
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from .connection import Connection, Json
from .errors import JobFailed
from .progress import ProgressBar
from .results import Evaluation, Result
from .tables import Table, prepare, upload, upload_roads

if TYPE_CHECKING:
    import pandas

UNFINISHED = ("queued", "running")
# The seconds for which the server holds a request, with a progress bar and without.
SHOWN_WAIT = 0.5
QUIET_WAIT = 20.0


class Run:
    """What jobs and studies share. The state is the server's last word on it."""

    def __init__(self, connection: Connection, collection: str, state: Json) -> None:
        self._connection = connection
        self.id: str = state["id"]
        self._path = f"/v1/{collection}/{self.id}"
        self.state = state

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id}: {self.status}>"

    @property
    def status(self) -> str:
        return str(self.state["status"])

    def cancel(self) -> None:
        """Stops it. The best so far stays as the result."""
        self.state = self._connection.call("POST", f"{self._path}/cancel")

    def delete(self) -> None:
        self._connection.send("DELETE", self._path)

    def _follow(self, timeout: float | None, bar: ProgressBar, show: Callable[[], None]) -> None:
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        try:
            while self.status in UNFINISHED:
                left = deadline - time.monotonic()
                if left <= 0:
                    raise TimeoutError(f"{self._path} is still {self.status}")
                wait = min(SHOWN_WAIT if bar.shown else QUIET_WAIT, left, self._connection.timeout / 2)
                self.state = self._connection.call("GET", self._path, query={"wait": f"{wait:.3f}"})
                show()
        finally:
            bar.close()


class Job(Run):
    """A problem on the server."""

    def wait(self, timeout: float | None = None, progress: bool | None = None) -> Result:
        """Returns the result. After the timeout's seconds it raises TimeoutError, and the job goes on."""
        bar = ProgressBar(progress)
        self._follow(timeout, bar, lambda: bar.show_job(self.state))
        if self.status == "failed":
            raise JobFailed(self.id, self.state["error"])
        if self.status == "cancelled" and self.state["started_at"] is None:
            raise JobFailed(self.id, "it was cancelled before it started")
        return Result._read(self._connection, self.id)

    def evaluate(self, solution: Mapping[str, Any]) -> Evaluation:
        """Scores your own plan under this job's problem."""
        plan = json.dumps(prepare(self._connection, solution)).encode()
        return read_evaluation(self._connection.call("POST", f"{self._path}/evaluate", plan))


class Study(Run):
    """A problem under several scenarios."""

    def wait(self, timeout: float | None = None, progress: bool | None = None) -> "pandas.DataFrame":
        """Returns a row for each scenario."""
        import pandas

        bar = ProgressBar(progress)

        def show() -> None:
            ended = [row["status"] not in UNFINISHED for row in self.state["scenarios"]]
            bar.draw(sum(ended) / max(len(ended), 1), f"{sum(ended)} of {len(ended)} scenarios")

        self._follow(timeout, bar, show)
        return pandas.DataFrame(self.state["scenarios"])


def read_evaluation(reply: Json) -> Evaluation:
    return Evaluation(reply["objective"], reply["feasible"], reply["violations"], reply["solution"])


class Client:
    """A Locus server. The URL and the key default to $LOCUS_SERVER and $LOCUS_KEY.

    A method's further keywords are the members of the problem. A table may be a DataFrame, a GeoDataFrame, a Path, a
    Table or plain JSON. A region may also be a Shapely polygon, and a network the Path of an .osm.pbf extract.
    """

    def __init__(self, url: str | None = None, key: str | None = None, *, retries: int = 6,
                 timeout: float = 120) -> None:
        url = url or os.environ.get("LOCUS_SERVER") or "http://127.0.0.1:8080"
        url = (url if "://" in url else f"http://{url}").rstrip("/")
        self._connection = Connection(url, key or os.environ.get("LOCUS_KEY") or "", retries, timeout)

    def _encode(self, **members: Any) -> bytes:
        given = {name: value for name, value in members.items() if value is not None}
        given["problem"] = {name: value for name, value in given["problem"].items() if value is not None}
        return json.dumps(prepare(self._connection, given)).encode()

    def _start(self, collection: str, body: bytes, idempotency_key: str | None) -> Json:
        headers = {"Idempotency-Key": idempotency_key or str(uuid.uuid4())}
        return self._connection.call("POST", f"/v1/{collection}", body, headers=headers)

    def submit(self, type: str, *, name: str | None = None, options: Mapping[str, Any] | None = None,
               webhook: str | None = None, idempotency_key: str | None = None, **problem: Any) -> Job:
        """Queues a job. A retry never makes a second one."""
        hook = webhook and {"url": webhook}
        body = self._encode(type=type, name=name, problem=problem, options=options, webhook=hook)
        return Job(self._connection, "jobs", self._start("jobs", body, idempotency_key))

    def solve(self, type: str, *, progress: bool | None = None, **given: Any) -> Result:
        """Submits a job and waits for it. An interrupt cancels the job."""
        job = self.submit(type, **given)
        try:
            return job.wait(progress=progress)
        except KeyboardInterrupt:
            job.cancel()
            raise

    def evaluate(self, type: str, solution: Mapping[str, Any], **problem: Any) -> Evaluation:
        """Scores your own plan."""
        body = self._encode(type=type, problem=problem, solution=solution)
        return read_evaluation(self._connection.call("POST", "/v1/evaluate", body))

    def study(self, type: str, *, scenarios: Mapping[str, Mapping[str, Any]] | None = None,
              sweep: Mapping[str, Any] | None = None, name: str | None = None,
              options: Mapping[str, Any] | None = None, webhook: str | None = None,
              idempotency_key: str | None = None, **problem: Any) -> Study:
        """Queues a study: of patches by their names, or of a sweep such as {"setting": "count", "values": [1, 2]}."""
        patches = scenarios and [{"name": label, "patch": patch} for label, patch in scenarios.items()]
        body = self._encode(type=type, name=name, problem=problem, options=options, scenarios=patches, sweep=sweep,
                            webhook=webhook and {"url": webhook})
        return Study(self._connection, "studies", self._start("studies", body, idempotency_key))

    def job(self, id: str) -> Job:
        return Job(self._connection, "jobs", self._connection.call("GET", f"/v1/jobs/{uuid.UUID(id)}"))

    def jobs(self, *, status: str | None = None, type: str | None = None, name: str | None = None,
             created_after: str | None = None, created_before: str | None = None) -> Iterator[Job]:
        """Yields the jobs that match, newest first."""
        query = {"status": status, "type": type, "name": name, "created_after": created_after,
                 "created_before": created_before}
        while True:
            page = self._connection.call("GET", "/v1/jobs", query=query)
            yield from (Job(self._connection, "jobs", state) for state in page["jobs"])
            if page["next"] is None:
                return
            query["cursor"] = page["next"]

    def upload(self, table: Any) -> Json:
        """Stores a frame, a file or a Table, and returns what stands for it in any number of problems."""
        return upload(self._connection, table if isinstance(table, Table) else Table(table))

    def upload_roads(self, path: str | os.PathLike[str]) -> str:
        """Stores an .osm.pbf extract, and returns the id for travel={"network": id}."""
        return upload_roads(self._connection, path)
