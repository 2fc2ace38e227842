"""Usage: solve.py URL FILE. Prints the result.

LOCUS_KEY is the API key, if the server has keys.
"""
import json
import os
import sys
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

# How long the server may hold each request while the job runs.
WAIT_SECONDS = 30


def call(url: str, body: bytes | None = None) -> Any:
    """Posts the body if there is one, and otherwise gets the URL."""
    headers = {"Authorization": "Bearer " + os.environ.get("LOCUS_KEY", "")}
    try:
        with urlopen(Request(url, body, headers)) as reply:
            return json.load(reply)
    except HTTPError as refusal:
        sys.exit(refusal.read().decode())


def main(server: str, file: str) -> None:
    with open(file, "rb") as submission:
        job = call(server + "/v1/jobs", submission.read())
    while job["status"] in ("queued", "running"):
        job = call(server + job["links"]["self"] + f"?wait={WAIT_SECONDS}")
    result = call(server + job["links"]["result"])
    print(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
