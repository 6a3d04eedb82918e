"""A sweep's JSON says several things twice. The proof reads one of each; the rest must agree."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

from flint import fmpq_poly

from efg.errors import InputError, listing
from efg.numbers.algebraic import Exact
from efg.numbers.rationals import rational, to_flint
from efg.numbers.text import approximate, number
from efg.progress import tick
from solvers.algebra.closed_forms import ClosedForm, Function
from solvers.algebra.real_roots import minimal_polynomial
from solvers.results.pieces import Piece, Piecewise, outcomes
from solvers.results.sweep_json import definition_from_json
from solvers.verify.formula_text import reads_as

_Json = Mapping[str, Any]
_SHOWN_TEXT = 60


class Contradiction(NamedTuple):
    """`piece` counts from 1, and is None for the sweep's own ends."""

    piece: int | None
    point: Exact
    reason: str


def contradictions(data: _Json) -> Iterator[Contradiction]:
    actions = {(s["player"], s["infoset"]): set(s["actions"]) for s in data["infosets"]}
    for entry in (data, *data.get("gaps", ()), *data.get("payoff_pieces", ())):
        yield from _in_ends(None, entry)
    agreed: dict[str, object] = {}
    points = ((None, point) for point in data.get("points", ()))
    for count, piece in (*enumerate(data["pieces"], 1), *points):
        tick(f"reading piece {count:,} of {len(data['pieces']):,}" if count else "reading a point")
        yield from _in_ends(count, piece)
        branches = piece.get("equilibria") or [piece]
        reasons = []
        if any(piece.get(key) != value for key, value in branches[0].items()):
            reasons.append("The piece's own solution is not the first of its equilibria.")
        for branch in branches:
            reasons += _in_strategies(branch, actions)
            reasons += _in_formulas(branch, str(data["parameter"]), agreed)
        if reasons:
            yield Contradiction(count, number(piece["from"]["exact"]), reasons[0])


def payoff_contradictions(data: _Json, sweep: Piecewise) -> Iterator[Contradiction]:
    """Where `payoff_pieces` and a piece overlap, they must give the same formulas."""
    if "payoff_pieces" not in data:
        return
    parts = [
        (number(part["from"]["exact"]), number(part["to"]["exact"]), part["outcomes"])
        for part in data["payoff_pieces"]
    ]
    lows, highs = [part[0] for part in parts], [part[1] for part in parts]
    if any(a > b for a, b in pairwise(end for part in parts for end in part[:2])):
        yield Contradiction(None, sweep.low, 'Its "payoff_pieces" are out of order.')
        return
    for count, piece in enumerate(sweep.pieces, 1):
        tick(f"reading the payoffs of piece {count:,}")
        near = parts[bisect_left(highs, piece.low) : bisect_right(lows, piece.high)]
        if piece.low == piece.high:
            # A single point is listed only if it has payoffs of its own.
            holders = [part for part in near if part[0] == part[1]]
        else:
            holders = [part for part in near if max(part[0], piece.low) < min(part[1], piece.high)]
        covered = [piece.low, *(end for part in holders for end in part[:2]), piece.high]
        if any(a < b for a, b in zip(covered[::2], covered[1::2], strict=True)) or not all(
            _are_all(part[2], piece) for part in holders
        ):
            yield Contradiction(count, piece.low, 'Its payoffs are not those in "payoff_pieces".')


def _are_all(stated: Sequence[Sequence[str]], piece: Piece) -> bool:
    own = dict.fromkeys(map(outcomes, piece.branches))
    same = [[_states(texts, outcome) for texts in stated] for outcome in own]
    return all(map(any, (*same, *zip(*same, strict=True))))


def _states(texts: Sequence[str], outcome: Sequence[Function]) -> bool:
    return len(texts) == len(outcome) and all(
        reads_as(text, f.curve, (f.numerator, f.denominator))
        if isinstance(f, ClosedForm)
        else _is_number(text) and number(text) == f
        for text, f in zip(texts, outcome, strict=True)
    )


def _in_ends(piece: int | None, entry: _Json) -> Iterator[Contradiction]:
    for side in ("from", "to"):
        end = number(entry[side]["exact"])
        if wrong := [*_fields_against(end, entry[side])]:
            yield Contradiction(piece, end, f'"{side}" has {listing(wrong)} of another number.')


def _fields_against(end: Exact, fields: _Json) -> Iterator[str]:
    if "float" in fields and not math.isclose(fields["float"], approximate(end), rel_tol=1e-15):
        yield "float"
    if "polynomial" in fields:
        stated = fmpq_poly([to_flint(rational(c)) for c in fields["polynomial"]])
        minimal = fmpq_poly(list(minimal_polynomial(end)))
        if stated.degree() != minimal.degree() or stated % minimal:
            yield "polynomial"
    if "interval" in fields:
        low, high = map(rational, fields["interval"])
        if not low <= end <= high:
            yield "interval"


def _moves(branch: _Json) -> list[list[_Json]]:
    plans = [plan for lottery in branch["lotteries"] for plan in lottery["plans"]]
    return [each["strategy"] for each in (branch, *plans)]


def _in_strategies(branch: _Json, actions: Mapping[tuple[str, str], set[str]]) -> Iterator[str]:
    for strategy in _moves(branch):
        seen = set()
        for row in strategy:
            name = row["player"], row["infoset"]
            if name in seen or not row["actions"].keys() <= actions[name]:
                fault = "is listed twice" if name in seen else "has no such action"
                yield f'{name[0]}\'s set "{name[1]}" {fault}.'
            seen.add(name)


def _in_formulas(branch: _Json, parameter: str, agreed: dict[str, object]) -> Iterator[str]:
    """Each text is a number or has a definition, and is what that defines."""
    definitions = branch["definitions"]
    for text, entry in definitions.items():
        if agreed.get(text) == entry or reads_as(text, *definition_from_json(entry, parameter)):
            agreed[text] = entry
        else:
            yield f"The text of {_cut(text)} does not agree with its definition."
    texts = [*branch.get("payoffs", ()), branch.get("value", "0")]
    texts += [plan["probability"] for lottery in branch["lotteries"] for plan in lottery["plans"]]
    texts += [p for strategy in _moves(branch) for row in strategy for p in row["actions"].values()]
    for row in branch["strategy"]:
        texts += [tremble["weight"] for tremble in row.get("trembles", {}).values()]
        texts += [belief["probability"] for belief in row.get("beliefs", ())]
        texts += [c for series in row.get("perturbed", {}).values() for c in series]
    for text in dict.fromkeys(texts):
        if text not in definitions and not _is_number(text):
            yield f"The formula {_cut(text)} is none of those that the piece defines."


def _is_number(text: str) -> bool:
    with suppress(InputError):
        return number(text) is not None
    return False


def _cut(text: str) -> str:
    return text if len(text) <= _SHOWN_TEXT else text[: _SHOWN_TEXT - 1] + "…"
