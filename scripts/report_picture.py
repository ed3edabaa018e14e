"""Makes the README's picture of a report. Needs Debian's `chromium`.

Usage: python3 scripts/report_picture.py build/bin/stackel
"""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MODEL = ROOT / "examples/moore_bard.mod"
PICTURE = ROOT / "docs/report.png"


def main(command: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder) / "report.html"
        solve = [command, "solve", str(MODEL), "--method", "sandwich-2014", "--quiet", "--report", str(page)]
        subprocess.run(solve, check=True, stdout=subprocess.DEVNULL)
        # Chromium's sandbox does not start for root, and the page is our own, without scripts.
        browser = [
            "chromium",
            "--headless",
            "--no-sandbox",
            "--hide-scrollbars",
            "--disable-background-networking",
            "--run-all-compositor-stages-before-draw",
        ]
        view = [f"--user-data-dir={folder}", "--window-size=860,1160", f"--screenshot={PICTURE}"]
        subprocess.run([*browser, *view, page.as_uri()], check=True, stderr=subprocess.DEVNULL)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
