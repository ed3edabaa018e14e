"""Time and peak memory to read linear models of growing size, in each format and through Python.

    PYTHONPATH=python .venv/bin/python bench/reading.py

Each model has ten nonzeros a row and as many variables as rows. Each figure is the least of three fresh
processes: processor seconds and the growth of resident memory, while reading or building only.
"""

import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.sparse

import stackel

SIZES = (10_000, 100_000, 1_000_000)
Rows = list[list[tuple[int, int]]]


def matrix(nonzeros: int) -> Rows:
    generator, size = random.Random(1), nonzeros // 10
    return [
        [(j, generator.randint(2, 99)) for j in sorted(generator.sample(range(size), 10))]
        for _ in range(size)
    ]


def explicit_mod(rows: Rows) -> str:
    lines = [f"c{i}: " + " + ".join(f"{a}*x[{j}]" for j, a in row) + " <= 1;" for i, row in enumerate(rows)]
    return "\n".join([f"var x{{0..{len(rows) - 1}}} >= 0;", *lines])


def indexed_mod(rows: Rows) -> str:
    model = (
        f"set I := 0..{len(rows) - 1}; set A within I cross I; param a{{A}}; var x{{I}} >= 0;"
        "c{i in I}: sum {(i, j) in A} a[i, j] * x[j] <= 1; data; param: A: a :="
    )
    return "\n".join([model, *(f"{i} {j} {a}" for i, row in enumerate(rows) for j, a in row), ";"])


def nl(rows: Rows) -> str:
    n = len(rows)
    lines = [
        "g3 1 1 0",
        f"{n} {n} 0 0 0",
        "0 0",
        "0 0",
        "0 0 0",
        "0 0 0 1",
        "0 0 0 0 0",
        f"{10 * n} 0",
        "0 0",
    ]
    lines += ["0 0 0 0 0", *(f"C{i}\nn0" for i in range(n)), "r", *["1 1"] * n, "b", *["2 0"] * n]
    for i, row in enumerate(rows):
        lines += [f"J{i} 10", *(f"{j} {a}" for j, a in row)]
    return "\n".join(lines)


def mps(rows: Rows) -> str:
    entries = sorted((j, i, a) for i, row in enumerate(rows) for j, a in row)
    lines = ["NAME bench", "ROWS", " N cost", *(f" L c{i}" for i in range(len(rows))), "COLUMNS"]
    return "\n".join([*lines, *(f" x{j} c{i} {a}" for j, i, a in entries), "RHS", "ENDATA"])


def python_sums(rows: Rows) -> Callable[[], None]:
    def build() -> None:
        model = stackel.Model()
        x = list(model.vars("x", len(rows), 0))
        for row in rows:
            model.subject_to(sum((a * x[j] for j, a in row), stackel.Expr(0)) <= 1)

    return build


def python_matrix(rows: Rows) -> Callable[[], None]:
    entries = np.array(rows).reshape(-1, 2)
    a = scipy.sparse.csr_array(
        (entries[:, 1], entries[:, 0], np.arange(0, len(entries) + 1, 10)), (len(rows),) * 2
    )

    def build() -> None:
        model = stackel.Model()
        model.subject_to(a @ model.vars("x", len(rows), 0) <= 1)

    return build


FILES = {"explicit.mod": explicit_mod, "indexed.mod": indexed_mod, "text.nl": nl, "free.mps": mps}
BUILDERS = {"python sums": python_sums, "python A @ x": python_matrix}


def megabytes(field: str) -> float:
    return int(Path("/proc/self/status").read_text().split(field + ":")[1].split()[0]) / 1024


def measure(case: str, argument: str) -> None:
    work = BUILDERS[case](matrix(int(argument))) if case in BUILDERS else lambda: stackel.read(argument)
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    resident, start = megabytes("VmRSS"), time.process_time()
    work()
    print(time.process_time() - start, megabytes("VmHWM") - resident)


def cell(case: str, nonzeros: int, folder: Path) -> str:
    argument = str(nonzeros)
    if case in FILES:
        argument = str(folder / case)
        (folder / case).write_text(FILES[case](matrix(nonzeros)) + "\n")
        (folder / "free.aux").write_text("N 1\nM 0\nLC 0\nLO 1\nOS 1\n")
    runs = [subprocess.check_output([sys.executable, __file__, case, argument]).split() for _ in range(3)]
    return f"{min(float(run[0]) for run in runs):.3f} s, {min(float(run[1]) for run in runs):.1f} MB"


def main() -> None:
    print("| nonzeros |", " | ".join(f"{size:,}" for size in SIZES), "|\n|" + " --- |" * (1 + len(SIZES)))
    with tempfile.TemporaryDirectory() as folder:
        for case in (*FILES, *BUILDERS):
            print(
                f"| {case} |", " | ".join(cell(case, size, Path(folder)) for size in SIZES), "|", flush=True
            )


if __name__ == "__main__":
    if len(sys.argv) == 3:
        measure(*sys.argv[1:])
    else:
        main()
