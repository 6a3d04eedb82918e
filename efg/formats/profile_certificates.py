"""The trembles, beliefs and perturbed plans that a row of a `strategy` may carry."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import zip_longest
from typing import Any, TypeVar

from efg.errors import InputError, where
from efg.formats.profile_numbers import read_number, stored_number
from efg.model.assessments import Assessment, PerturbedPlans, Tremble
from efg.model.game import Game
from efg.model.infosets import InfoSet, require_actions
from efg.model.nodes import History
from efg.model.profiles import Profile
from efg.numbers.text import Number

_Part = TypeVar("_Part")
# The coefficients of 1, ε, ε², … in the realization weight of each action of a set.
_Weights = dict[str, tuple[Number, ...]]


def certificate_to_json(assessment: Assessment, infoset: InfoSet) -> dict[str, Any]:
    """The keys that the certificate adds to a set's row."""
    row: dict[str, Any] = {}
    if assessment.trembles is not None:
        row["trembles"] = {
            action: {"order": tremble.order, "weight": stored_number(tremble.weight)}
            for action, tremble in assessment.trembles.get(infoset, {}).items()
        }
    if assessment.beliefs is not None and infoset in assessment.beliefs:
        row["beliefs"] = [
            {"history": list(history), "probability": stored_number(p)}
            for history, p in assessment.beliefs[infoset].items()
        ]
    if assessment.plans is not None:
        row["perturbed"] = {
            action: list(map(stored_number, coefficients))
            for action, coefficients in perturbed_at(assessment, infoset).items()
        }
    return row


def perturbed_at(assessment: Assessment, infoset: InfoSet) -> _Weights:
    if assessment.plans is None:
        return {}
    h = assessment.profile.game.sequence_form.decision_points[infoset.seat][infoset.index]
    plan = assessment.plans[infoset.seat]
    return {action: plan[s] for action, s in zip(h.actions, h.sequences, strict=True)}


def certificate_from_json(
    profile: Profile, rows: Mapping[InfoSet, Mapping[str, Any]]
) -> Assessment:
    """Read what `certificate_to_json` writes. Only its shape is checked here."""

    def part(key: str, read: Callable[[InfoSet, object], _Part]) -> dict[InfoSet, _Part] | None:
        found = {}
        for infoset, row in rows.items():
            try:
                if row.get(key) is not None:
                    found[infoset] = read(infoset, row[key])
            except InputError as error:
                raise InputError(f'In "{key}" at {infoset}: {error}') from None
        return found or None

    weights = part("perturbed", _weights)
    plans = _plans(profile.game, weights) if weights else None
    return Assessment(profile, part("trembles", _trembles), part("beliefs", _beliefs), plans)


def _trembles(infoset: InfoSet, data: object) -> dict[str, Tremble]:
    shape = InputError('Write {action: {"order": an integer, "weight": a number}}.')
    if not isinstance(data, dict):
        raise shape
    require_actions(infoset, data)
    trembles = {}
    for action, entry in data.items():
        match entry:
            case {"order": int(order), "weight": weight} if not isinstance(order, bool):
                trembles[action] = Tremble(order, read_number(weight))
            case _:
                raise shape
    return trembles


def _beliefs(infoset: InfoSet, data: object) -> dict[History, Number]:
    beliefs: dict[History, Number] = {}
    for entry in data if isinstance(data, list) else [None]:
        match entry:
            case {"history": list(labels), "probability": probability}:
                if (history := tuple(map(str, labels))) in beliefs:
                    raise InputError(f"The node {where(history)} is listed twice.")
                beliefs[history] = read_number(probability)
            case _:
                raise InputError('Write [{"history": [label], "probability": a number}].')
    return beliefs


def _weights(infoset: InfoSet, data: object) -> _Weights:
    if not isinstance(data, dict) or not all(isinstance(row, list) for row in data.values()):
        raise InputError("Write {action: [the coefficients of 1, ε, ε², …]}.")
    require_actions(infoset, data)
    weights = {action: tuple(map(read_number, row)) for action, row in data.items()}
    if any(isinstance(c, float) for row in weights.values() for c in row):
        raise InputError("The coefficients must be exact.")
    return weights


def _plans(game: Game, weights: Mapping[InfoSet, _Weights]) -> PerturbedPlans:
    """The empty sequence weighs what the actions of the player's first set do together."""
    plans = []
    for player in game.players:
        sets = game.infosets(player)
        plan = [weights.get(s, {}).get(action, ()) for s in sets for action in s.actions]
        first = plan[: len(sets[0].actions)] if sets else [(Fraction(1),)]
        root = tuple(sum(column, Fraction(0)) for column in zip_longest(*first, fillvalue=0))
        plans.append((root, *plan))
    return tuple(plans)
