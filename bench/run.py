"""Usage: run.py PROGRAM [TYPE...]. Times Locus beside general tools."""
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import peers
import programs
import variants
from models import Json


class Case(NamedTuple):
    peer_name: str
    peer: peers.Peer
    # The peer skips the last size, which shows how Locus scales.
    sizes: list[int]
    # Changes the generated problem. The case's name then has the type before a comma.
    vary: Callable[[Json], None] | None = None


CASES = {
    "huff": Case("SciPy DE", peers.huff, [100, 1000, 10000, 100000]),
    "huff, exponential decay": Case("SciPy DE", peers.huff, [2500, 25000], variants.exponential_decay),
    "huff, power 1.5, variable spending": Case("SciPy DE", peers.huff, [2500, 25000], variants.variable_spending),
    "leader-follower": Case("nested DE", peers.leader_follower, [15, 150]),
    "franchise": Case("NSGA-II", peers.franchise, [160, 1600]),
    "expansion": Case("SciPy DE", peers.expansion, [100, 1000]),
    "maximum-capture": Case("greedy, swaps", peers.capture, [500, 2500, 10000]),
    "calibration": Case("SciPy BFGS", peers.calibration, [100, 1000, 10000]),
    "p-median": Case("HiGHS", programs.median, [100, 300, 10000]),
    "p-center": Case("HiGHS", programs.center, [100, 300, 1000]),
    "maximal-covering": Case("HiGHS", programs.most_covered, [300, 1000, 10000]),
    "set-covering": Case("HiGHS", programs.fewest_covering, [300, 1000, 3000]),
    "ordered-median": Case("CVXOPT", peers.centrum, [500, 5000]),
    "ordered-median, trimmed, norm 3": Case("SciPy DE", peers.ordered, [500, 5000], variants.trimmed_in_norm_3),
    "ordered-median, λ of random signs": Case("SciPy DE", peers.ordered, [50, 300, 500], variants.random_signs),
    "ordered-rational": Case("SciPy DE", peers.rational, [100, 1000]),
    "semi-obnoxious": Case("NumPy", peers.manhattan, [20000, 200000, 2000000]),
}

LOCUS_HEADERS = ["Type", "Rows", "Seconds", "On one thread", "MB", "Value", "Gap"]
PEER_HEADERS = ["Peer", "Its seconds", "Its value"]
ALL_THREADS = 0
VARIANT_TIME_LIMIT = 10
KILOBYTES_PER_MEGABYTE = 1000


def solve(program: str, file: str, threads: int) -> tuple[Json, float]:
    """Returns the result and the peak memory in MB."""
    command = ["time", "-f", "%M", program, "solve", file, f"--threads={threads}"]
    run = subprocess.run(command, capture_output=True, check=True)
    kilobytes = int(run.stderr.split()[-1])
    return json.loads(run.stdout), kilobytes / KILOBYTES_PER_MEGABYTE


def measure_peer(case: Case, problem: Json, solution: Json) -> list[str]:
    """Returns the cells under PEER_HEADERS."""
    # Locus's time leaves out reading, so the peer's leaves out converting the largest tables.
    for table in {"attract", "repel"} & set(problem):
        problem[table] = {name: np.array(column) for name, column in problem[table].items()}
    start = time.perf_counter()
    value = case.peer(problem, solution)
    seconds = time.perf_counter() - start
    return [case.peer_name, f"{seconds:.2g}", f"{value:.7g}"]


def generate(program: str, kind: str, size: int) -> bytes:
    command = [program, "generate", kind.split(",")[0], f"--size={size}"]
    generated = subprocess.run(command, capture_output=True, check=True).stdout
    vary = CASES[kind].vary
    if vary is None:
        return generated
    submission = json.loads(generated)
    vary(submission["problem"])
    submission["options"] = {"time_limit_s": VARIANT_TIME_LIMIT}
    return json.dumps(submission).encode()


def measure(program: str, kind: str, size: int) -> list[str]:
    """Returns one row of the table."""
    case = CASES[kind]
    with tempfile.NamedTemporaryFile() as file:
        file.write(generate(program, kind, size))
        file.flush()
        result, memory = solve(program, file.name, ALL_THREADS)
        on_one_thread, _ = solve(program, file.name, 1)
        row = [
            kind,
            f"{size:,}",
            f"{result['metrics']['solve_s']:.2g}",
            f"{on_one_thread['metrics']['solve_s']:.2g}",
            f"{memory:.0f}",
            f"{result['objective']:.7g}",
            "none" if result["gap"] is None else f"{result['gap']:.0e}",
        ]
        if size == case.sizes[-1]:
            return row + [""] * len(PEER_HEADERS)
        file.seek(0)
        problem = json.load(file)["problem"]
    return row + measure_peer(case, problem, result["solution"])


def print_row(cells: list[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main(program: str, *kinds: str) -> None:
    headers = LOCUS_HEADERS + PEER_HEADERS
    print_row(headers)
    print("|---" * len(headers) + "|")
    for kind, case in CASES.items():
        if not kinds or kind.split(",")[0] in kinds:
            for size in case.sizes:
                print_row(measure(program, kind, size))


if __name__ == "__main__":
    main(*sys.argv[1:])
