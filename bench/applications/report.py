"""The comparison as Markdown, and its place on a page."""

import math
from dataclasses import dataclass
from statistics import geometric_mean

from .command import Run
from .families import Case
from .solvers import RELATIVE_GAP, Outcome

BEGIN = "<!-- applications -->"
END = "<!-- /applications -->"
HEADER = ["family", "size", "variables", "stackel", "peak memory", "peer", "peer's time", "stackel's speed"]

# Each side may be a whole gap from the optimum.
AGREEMENT = 2 * RELATIVE_GAP


@dataclass(frozen=True)
class Comparison:
    case: Case
    variables: int | None
    ours: Run
    theirs: Outcome
    time_limit: float

    def solved(self, side: Run | Outcome) -> bool:
        return side.optimum is not None and side.seconds <= self.time_limit

    def charged_seconds(self, side: Run | Outcome) -> float:
        return side.seconds if self.solved(side) else self.time_limit

    def speed(self) -> float:
        return self.charged_seconds(self.theirs) / self.charged_seconds(self.ours)

    def disagrees(self) -> bool:
        if self.ours.optimum is None or self.theirs.optimum is None:
            return False
        return not math.isclose(self.ours.optimum, self.theirs.optimum, rel_tol=AGREEMENT, abs_tol=AGREEMENT)

    def time_cell(self, side: Run | Outcome) -> str:
        return f"{rounded(side.seconds)} s" if self.solved(side) else f"> {self.time_limit:g} s"

    def speed_cell(self) -> str:
        """Only a bound where one side is unsolved, and unknown where both are."""
        if self.solved(self.ours):
            return ("" if self.solved(self.theirs) else "> ") + rounded(self.speed())
        return f"< {rounded(self.speed())}" if self.solved(self.theirs) else "-"

    def row(self) -> str:
        return table_row(
            self.case.family.name,
            self.case.size_label,
            "-" if self.variables is None else f"{self.variables:,}",
            "failed" if self.ours.failure else self.time_cell(self.ours),
            "-" if self.ours.megabytes is None else f"{self.ours.megabytes:.0f} MB",
            self.case.family.peer,
            self.time_cell(self.theirs),
            self.speed_cell(),
        )


def rounded(number: float) -> str:
    """Two significant digits, with no exponent."""
    number = float(f"{number:.2g}")
    return f"{number:.{max(0, 1 - math.floor(math.log10(number)))}f}"


def table_row(*cells: str) -> str:
    return "| " + " | ".join(cells) + " |"


def class_summary(problem_class: str, comparisons: list[Comparison]) -> str:
    ours = sum(each.solved(each.ours) for each in comparisons)
    theirs = sum(each.solved(each.theirs) for each in comparisons)
    mean = geometric_mean(each.speed() for each in comparisons)
    return (
        f"- {problem_class.capitalize()}: geometric mean {rounded(mean)}. "
        f"Of {len(comparisons)}, stackel solves {ours} and the peers {theirs}."
    )


def markdown(comparisons: list[Comparison]) -> str:
    by_class: dict[str, list[Comparison]] = {}
    for comparison in comparisons:
        by_class.setdefault(comparison.case.family.problem_class, []).append(comparison)
    lines = [
        table_row(*HEADER),
        table_row(*["---"] * len(HEADER)),
        *(comparison.row() for comparison in comparisons),
        "",
        "stackel's speed is the peer's time over its own. In the means, an unsolved run counts as the time "
        f"limit of {comparisons[0].time_limit:g} s.",
        "",
        *(class_summary(*group) for group in by_class.items()),
    ]
    return "\n".join(lines)


def replace_section(page: str, text: str) -> str:
    """The page with `text` between its two marker lines. ValueError if they are missing or out of order."""
    lines = page.split("\n")
    if lines.count(BEGIN) != 1 or lines.count(END) != 1 or lines.index(BEGIN) > lines.index(END):
        raise ValueError(f"the page needs one line {BEGIN} and, after it, one line {END}")
    return "\n".join([*lines[: lines.index(BEGIN) + 1], "", text, "", *lines[lines.index(END) :]])
