"""`reproduce`: all the papers' claims in one result."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from itertools import groupby
from types import ModuleType
from typing import Any

import efg
from efg.errors import listing
from efg.progress import budget
from games.papers import banque, chemin_de_fer, poker
from games.papers.claims import Claim

REPRODUCTION_VERSION = 1

_PAPERS = {
    "three-person-poker": ("Nash and Shapley (1950)", poker.claims),
    "chemin-de-fer": ("Ethier and Lee (2023)", chemin_de_fer.claims),
    "banque": ("Ethier and Lee (2015)", banque.claims),
}
_COLUMN_WIDTH = 38


@dataclass(frozen=True)
class Reproduction:
    """The claims that were recomputed. `stopped` says why the rest were not, if any is left."""

    claims: tuple[Claim, ...]
    stopped: str | None = None

    @property
    def mismatches(self) -> tuple[Claim, ...]:
        return tuple(claim for claim in self.claims if claim.verdict == "mismatch")

    def tables(self) -> tuple[efg.Table, ...]:
        """A table for each paper, with long values cut short."""
        papers = groupby(self.claims, key=lambda claim: claim.paper)
        return tuple(_table(paper, list(claims)) for paper, claims in papers)

    @property
    def tally(self) -> str:
        """The line that counts the verdicts."""
        counts: Counter[str] = Counter(claim.verdict for claim in self.claims)
        return "Agree: {agrees}. Slips in print: {slip}. Mismatches: {mismatch}.".format_map(counts)

    def __str__(self) -> str:
        return "\n\n".join(str(part) for part in (*self.tables(), self.tally, self.stopped) if part)

    def to_json(self) -> dict[str, Any]:
        """What `efg reproduce --json` prints, with no value cut short."""
        return {
            "version": REPRODUCTION_VERSION,
            "mismatches": len(self.mismatches),
            "stopped": self.stopped,
            "claims": [asdict(claim) for claim in self.claims],
        }


def reproduce(
    solvers: ModuleType | None = None, *, papers: Iterable[str] | None = None, full: bool = False
) -> Reproduction:
    """Recompute the papers' results with the generic solvers, and compare them with the print.

    Args:
        solvers: The package that computes; by default ours.
        papers: Some of the papers, by the catalogue's names for their games; by default all.
        full: Whether to add the long sweeps, which take minutes.

    Returns:
        Each claim with its verdict. At a limit, those recomputed so far.

    >>> games.reproduce(papers=["three-person-poker"]).mismatches
    ()
    """
    import solvers as ours

    names = [papers] if isinstance(papers, str) else list(dict.fromkeys(papers or _PAPERS))
    if unknown := [name for name in names if name not in _PAPERS]:
        raise efg.InputError(f'There is no paper on "{unknown[0]}"; use one of {listing(_PAPERS)}.')
    claims: list[Claim] = []
    with budget() as spent:
        for name in names:
            for claim in _PAPERS[name][1](solvers or ours, full):
                claims.append(replace(claim, paper=name))
    return Reproduction(tuple(claims), spent.stopped)


def _table(paper: str, claims: list[Claim]) -> efg.Table:
    columns = ("result", "published", "computed", "verdict")
    rows = tuple((c.subject, _cut(c.published), _cut(c.computed), c.verdict) for c in claims)
    notes = tuple(f"{claim.subject}: {claim.note}" for claim in claims if claim.note)
    return efg.Table(f"{paper}: {_PAPERS[paper][0]}", columns, rows, notes)


def _cut(text: str) -> str:
    return text if len(text) <= _COLUMN_WIDTH else text[: _COLUMN_WIDTH - 1] + "…"
