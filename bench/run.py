"""Usage: run.py PROGRAM [TYPE...]. Times Locus beside general tools."""
import json
import subprocess
import sys
import tempfile
import time

import numpy as np

import peers
from models import Json

# A type's peer, and its sizes. The peer skips the last, which shows scaling.
CASES: dict[str, tuple[str, peers.Peer, list[int]]] = {
    "huff": ("SciPy DE", peers.huff, [100, 1000, 10000, 100000]),
    "leader-follower": ("nested DE", peers.leader_follower, [15, 150]),
    "franchise": ("NSGA-II", peers.franchise, [160, 1600]),
    "expansion": ("SciPy DE", peers.expansion, [100, 1000]),
    "ordered-median": ("CVXOPT", peers.centrum, [500, 5000]),
    "ordered-rational": ("SciPy DE", peers.rational, [100, 1000]),
    "semi-obnoxious": ("NumPy", peers.manhattan, [20000, 200000, 2000000]),
}


def solve(program: str, file: str, threads: int) -> tuple[Json, float]:
    """Returns the result and the peak memory in MB."""
    run = subprocess.run(
        ["time", "-f", "%M", program, "solve", file, f"--threads={threads}"],
        capture_output=True, check=True)
    return json.loads(run.stdout), int(run.stderr.split()[-1]) / 1000


def measure(program: str, kind: str, size: int) -> list[str]:
    name, peer, sizes = CASES[kind]
    with tempfile.NamedTemporaryFile() as file:
        generate = [program, "generate", kind, f"--size={size}"]
        subprocess.run(generate, stdout=file, check=True)
        result, memory = solve(program, file.name, 0)
        alone = solve(program, file.name, 1)[0]["metrics"]["solve_s"]
        seconds = result["metrics"]["solve_s"]
        gap = "none" if result["gap"] is None else f"{result['gap']:.0e}"
        row = [kind, f"{size:,}", f"{seconds:.2g}", f"{alone:.2g}",
               f"{memory:.0f}", f"{result['objective']:.7g}", gap]
        if size == sizes[-1]:
            return row + [""] * 3
        file.seek(0)
        problem = json.load(file)["problem"]
    for table in {"attract", "repel"} & set(problem):
        problem[table] = {k: np.array(v) for k, v in problem[table].items()}
    start = time.perf_counter()
    value = peer(problem, result["solution"])
    return row + [name, f"{time.perf_counter() - start:.2g}", f"{value:.7g}"]


def main(program: str, *kinds: str) -> None:
    print("| Type | Rows | Seconds | On one thread | MB | Value | Gap "
          "| Peer | Its seconds | Its value |\n" + "|---" * 10 + "|")
    for kind in kinds or CASES:
        for size in CASES[kind][2]:
            cells = measure(program, kind, size)
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
