import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
COMMAND = ROOT / "build/bin/stackel"


@pytest.fixture
def command(tmp_path):
    """Runs the built command in a scratch folder that holds the examples."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")

    def run(*words, **options):
        return subprocess.run(
            [COMMAND, *map(str, words)], cwd=tmp_path, capture_output=True, text=True, timeout=60, **options
        )

    return run


def endless_model():
    """Has easy points and a bound, but takes hours to prove: a market split problem."""
    return (
        "param a{i in 1..7, j in 1..60} := floor(1e4 * abs(sin(i * j^2 + i))) mod 100; var b{1..60} binary;"
        "var over{1..7} >= 0; var under{1..7} >= 0; minimize miss: sum {i in 1..7} (over[i] + under[i]);"
        "split{i in 1..7}: sum {j in 1..60} a[i,j] * b[j] - over[i] + under[i] = 1500;"
    )
