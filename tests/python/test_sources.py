"""Properties of the C++ sources that no compiler checks."""

import re
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
UNNAMED_NAMESPACE = re.compile(r"^namespace \{$.*?^\}  // namespace$", re.MULTILINE | re.DOTALL)
NAMESPACE = re.compile(r"^namespace ([\w:]+) \{$", re.MULTILINE)
TYPE = re.compile(r"^(?:struct|class|enum class|enum) ([\w:]+)(?: final)? (?:\{|: )", re.MULTILINE)


def test_no_two_types_share_a_name():
    """The linker would silently keep one type's destructor and containers for both."""
    places = defaultdict(list)
    for folder in ("app", "include", "src"):
        for path in [*(ROOT / folder).rglob("*.h"), *(ROOT / folder).rglob("*.cpp")]:
            text = UNNAMED_NAMESPACE.sub("", path.read_text())
            for match in TYPE.finditer(text):
                namespace = ["", *NAMESPACE.findall(text, 0, match.start())][-1]
                places[f"{namespace}::{match[1]}"].append(str(path.relative_to(ROOT)))
    assert len(places) > 100
    assert {name: files for name, files in places.items() if len(files) > 1} == {}
