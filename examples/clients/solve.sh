#!/bin/sh
# Usage: solve.sh URL FILE. Prints the result. LOCUS_KEY is the API key, if the server has keys.
set -eu

server=$1
file=$2
# How long the server may hold each request while the job runs.
wait_seconds=30

call() {
  curl --silent --show-error --fail-with-body --header "Authorization: Bearer ${LOCUS_KEY:-}" "$@"
}

if ! job=$(call --data-binary "@$file" "$server/v1/jobs"); then
  echo "$job" >&2
  exit 1
fi
path=$(printf %s "$job" | sed 's/.*"self":"\([^"]*\)".*/\1/')
while printf %s "$job" | grep -Eq '"status":"(queued|running)"'; do
  job=$(call "$server$path?wait=$wait_seconds")
done
call "$server$path/result"
