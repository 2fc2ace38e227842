"""What can go wrong."""
from collections.abc import Sequence
from dataclasses import dataclass


class LocusError(Exception):
    """The base of this package's exceptions."""


class Unreachable(LocusError):
    """The server did not answer, even after the retries."""


class Refused(LocusError):
    """The server answered with an error."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(detail)
        self.status = status


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a problem: its JSON pointer, and its cause."""

    pointer: str
    detail: str


class InvalidProblem(Refused):
    """A problem, a plan or a file has faults."""

    def __init__(self, status: int, detail: str, faults: Sequence[Fault]) -> None:
        lines = [f"{fault.pointer}: {fault.detail}".removeprefix(": ") for fault in faults]
        super().__init__(status, "\n".join(lines) or detail)
        self.faults = list(faults)


class JobFailed(LocusError):
    """A job ended with an error, or was cancelled before it had a plan."""

    def __init__(self, job_id: str, detail: str) -> None:
        super().__init__(f"job {job_id}: {detail}")
        self.job_id = job_id
