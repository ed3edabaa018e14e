"""Tables for Jupyter. Every cell is escaped, since names and messages are the user's text."""

from collections.abc import Sequence
from html import escape

_MOST_ROWS = 40
_LONGEST_TEXT = 5000


def _cell(value: object, tag: str) -> str:
    text = "none" if value is None else f"{value:.9g}" if isinstance(value, float) else str(value)
    return f'<{tag} style="text-align: left">{escape(text)}</{tag}>'


def table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Nothing for no rows, and only the first of many."""
    if not rows:
        return ""
    lines = ["".join(_cell(heading, "th") for heading in headings)]
    lines += ["".join(_cell(value, "td") for value in row) for row in rows[:_MOST_ROWS]]
    rest = paragraph(f"and {len(rows) - _MOST_ROWS} more") if len(rows) > _MOST_ROWS else ""
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>" + rest


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>" if text else ""


def listing(text: str) -> str:
    return f"<pre>{escape(text[:_LONGEST_TEXT])}{' ...' * (len(text) > _LONGEST_TEXT)}</pre>"
