"""HTTP, with retries."""
import http.client
import json
import random
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any

from .errors import Fault, InvalidProblem, Refused, Unreachable

Json = dict[str, Any]

PASSING = {HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.BAD_GATEWAY, HTTPStatus.SERVICE_UNAVAILABLE,
           HTTPStatus.GATEWAY_TIMEOUT}
FIRST_DELAY = 0.25
LONGEST_DELAY = 30.0


class NoRedirects(urllib.request.HTTPRedirectHandler):
    """Following one would send the key elsewhere, and turn a POST into a GET."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


OPENER = urllib.request.build_opener(NoRedirects)


@dataclass(frozen=True)
class Connection:
    """Sends requests that are safe to repeat: they change nothing, or the server knows a repeat when it sees one."""

    url: str
    key: str = field(repr=False)
    retries: int
    timeout: float

    def send(self, method: str, path: str, body: bytes | None = None, *, query: Mapping[str, object] | None = None,
             headers: Mapping[str, str] | None = None) -> bytes:
        given = {name: value for name, value in (query or {}).items() if value is not None}
        address = self.url + path + ("?" + urllib.parse.urlencode(given) if given else "")
        request = urllib.request.Request(address, body, {"Content-Type": "application/json", **(headers or {})},
                                         method=method)
        if self.key:
            request.add_header("Authorization", f"Bearer {self.key}")
        attempt = 0
        while True:
            delay = FIRST_DELAY * 2 ** attempt * random.uniform(0.5, 1)
            try:
                with OPENER.open(request, timeout=self.timeout) as reply:
                    return bytes(reply.read())
            except urllib.error.HTTPError as error:
                if error.code not in PASSING or attempt == self.retries:
                    raise refusal(error) from None
                asked = error.headers.get("Retry-After", "")
                delay = max(delay, int(asked) if asked.isdecimal() else 0)
            except (OSError, http.client.HTTPException) as error:
                if attempt == self.retries:
                    raise Unreachable(f"{self.url} did not answer: {error}") from error
            time.sleep(min(delay, LONGEST_DELAY))
            attempt += 1

    def call(self, method: str, path: str, body: bytes | None = None, *, query: Mapping[str, object] | None = None,
             headers: Mapping[str, str] | None = None) -> Json:
        reply: Json = json.loads(self.send(method, path, body, query=query, headers=headers))
        return reply


def refusal(error: urllib.error.HTTPError) -> Refused:
    try:
        problem = json.load(error)
        detail = str(problem["detail"])
    except (ValueError, KeyError, TypeError, OSError):  # A proxy's error page is not Locus's.
        return Refused(error.code, f"the server answered {error.code} {error.reason}")
    if error.code != HTTPStatus.UNPROCESSABLE_ENTITY:
        return Refused(error.code, detail)
    faults = [Fault(fault["pointer"], fault["detail"]) for fault in problem.get("errors", [])]
    return InvalidProblem(error.code, detail, faults)
