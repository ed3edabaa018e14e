"""Runs clang-tidy on the build's C++ files, or on those under the paths given.

clang-tidy spends most of its time in library headers, so files with the same compiler flags are checked in
batches that include them all. Private names of different files may clash in a batch, so the files that a
failing batch blames are checked again alone, and only that verdict counts.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BATCH_SIZE = 12
OWN_FILES = re.escape(str(ROOT)) + "/(app|bench|fuzz|include|mpi|python|src|tests)/.*"

Flags = tuple[str, ...]


def flags_of(command: str) -> Flags:
    words = shlex.split(command)
    return tuple(
        word
        for before, word in zip(["", *words], words, strict=False)
        if word.startswith(("-I", "-D", "-std", "-isystem", "-m")) or before == "-isystem"
    )


def sources_of(unit: Path) -> list[Path]:
    """The files that a unit of a unity build includes, or else the file itself."""
    if unit.parent.name != "Unity":
        return [unit]
    return [Path(name).resolve() for name in re.findall(r'#include "(.*)"', unit.read_text())]


def batches(wanted: list[Path]) -> list[tuple[list[Path], Flags]]:
    groups: dict[Flags, set[Path]] = defaultdict(set)
    for entry in json.loads((ROOT / "build/compile_commands.json").read_text()):
        for file in sources_of(Path(entry["file"]).resolve()):
            if re.fullmatch(OWN_FILES, str(file)) and any(file.is_relative_to(path) for path in wanted):
                groups[flags_of(entry["command"])].add(file)
    return [
        (sorted(files)[start : start + BATCH_SIZE], flags)
        for flags, files in groups.items()
        for start in range(0, len(files), BATCH_SIZE)
    ]


def run(command: list[str]) -> str:
    """The output if the command fails, and otherwise nothing."""
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return "" if done.returncode == 0 else done.stdout + done.stderr


def tidy(file: Path, flags: Flags) -> str:
    options = ["--quiet", f"--config-file={ROOT}/.clang-tidy", f"--header-filter={OWN_FILES}"]
    return run(["clang-tidy", *options, str(file), "--", *flags])


def check(files: list[Path], flags: Flags) -> str:
    if len(files) < 2:
        return "".join(tidy(file, flags) for file in files)
    with tempfile.TemporaryDirectory() as folder:
        batch = Path(folder) / "batch.cpp"
        batch.write_text("".join(f'#include "{file}"  // NOLINT\n' for file in files))
        clashes = run(["clang++-14", "-fsyntax-only", "-w", "-ferror-limit=0", *flags, str(batch)])
        findings = clashes or tidy(batch, flags)
    if not findings:
        return ""
    blamed = [file for file in files if re.search(re.escape(str(file)) + r":\d+:\d+: error", findings)]
    others = [file for file in files if file not in blamed]
    if not blamed or not others:
        return "".join(tidy(file, flags) for file in files)
    if clashes:
        return check(blamed, flags) + check(others, flags)
    return "".join(tidy(file, flags) for file in blamed) or check(others, flags)


def main() -> int:
    work = batches([Path(path).resolve() for path in sys.argv[1:]] or [ROOT])
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        findings = "".join(pool.map(lambda batch: check(*batch), work))
    print(findings or f"clang-tidy: {sum(len(files) for files, _ in work)} files are clean")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
