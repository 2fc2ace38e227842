#!/bin/sh
# Usage: solve.sh URL FILE. Prints the result. LOCUS_KEY is the API key, if the server has keys.
set -eu

call() { curl --silent --show-error --fail-with-body --header "Authorization: Bearer ${LOCUS_KEY:-}" "$@"; }

job=$(call --data-binary "@$2" "$1/v1/jobs") || { echo "$job" >&2; exit 1; }
path=$(printf %s "$job" | sed 's/.*"self":"\([^"]*\)".*/\1/')
while printf %s "$job" | grep -Eq '"status":"(queued|running)"'; do
  job=$(call "$1$path?wait=30")
done
call "$1$path/result"
