"""Nash and Shapley's discriminants, for any game with perfect recall."""

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from types import MappingProxyType

from efg.errors import InputError, listing
from efg.model.game import Game, payoff_range
from efg.model.infosets import Coefficient, InfoSet
from efg.model.profiles import Profile, exact_behaviors_of
from efg.numbers.expressions import Expression
from efg.numbers.rationals import Scalar, from_flint, to_flint
from efg.numbers.text import Number, approximate, display, number
from efg.progress import tick, watch
from solvers.analysis.discriminant_result import Discriminant, Discriminants
from solvers.analysis.multilinear import Terms, add, constant, difference, times

# At a profile of floats, (C) may be missed by a loss of this share of the payoffs' range.
_FLOAT_TOLERANCE = 1e-6


def discriminants(
    game: Game,
    *,
    given: Mapping[str, object] | None = None,
    profile: Profile | None = None,
    scale: object = 1,
    only: Collection[str] | None = None,
    time_limit: float | None = None,
) -> Discriminants:
    """The derivative of each player's payoff in each of that player's coefficients, times `scale`.

    They are polynomials in the coefficients that are not `given`, and in the game's symbolic
    parameters. At a `profile` they are numbers, and condition (C) is tested. `only` names the
    coefficients whose discriminants are wanted.
    """
    factor = number(scale)
    if isinstance(factor, Expression) or not factor > 0:
        raise InputError(f"The scale must be a positive number, not {scale}.")
    free = [c for s in game.infosets() for c in _free(s)]
    names = tuple(c.name for c in free)
    only = [only] if isinstance(only, str) else only
    for name in set(only or ()) - set(names):
        raise InputError(f'There is no discriminant for "{name}"; use one of {listing(names)}.')
    if profile is not None and given:
        raise InputError("Give either a whole profile or some coefficients, not both.")
    with watch(time_limit=time_limit):
        known = _given(game, given or {}) if profile is None else _of_profile(game, profile)
        expansion = _Expansion(game, {name: i for i, name in enumerate(names)}, known)
        show: Callable[[Scalar], Number] = (
            from_flint if profile is None or profile.exact else approximate
        )
        tolerance = (
            0 if show is from_flint else to_flint(payoff_range(game) * number(_FLOAT_TOLERANCE))
        )
        found = []
        for infoset, gains, reached in expansion.gains(only):
            broken = () if profile is None else _broken(infoset, gains, known, tolerance)
            for c in (c for c in _free(infoset) if only is None or c.name in only):
                terms = times([gains[c.name], constant(factor)])
                if profile is None:
                    found.append(Discriminant(c, not reached, None, None, None, terms, names))
                    continue
                size, holds = show(terms.get((), 0)), c.name not in broken
                found.append(
                    Discriminant(
                        c, not reached, show(known[c.name]), size, holds, constant(size), names
                    )
                )

    @cache
    def payoffs() -> list[Terms]:
        expanded = expansion.payoffs()
        return expanded if profile is None else [constant(show(p.get((), 0))) for p in expanded]

    stated = {name: from_flint(x) for name, x in known.items() if profile is None}
    return Discriminants(
        game, factor, MappingProxyType(stated), tuple(found), profile is not None, names, payoffs
    )


def _free(infoset: InfoSet) -> list[Coefficient]:
    base = infoset.base_action
    return [c for c in infoset.coefficients if c.action != base]


def _given(game: Game, given: Mapping[str, object]) -> dict[str, Scalar]:
    known: dict[str, Scalar] = {}
    for key, text in given.items():
        if (coefficient := game.coefficients.get(str(key))) is None:
            usable = listing(c.name for s in game.infosets() for c in _free(s))
            raise InputError(f'No coefficient is named "{key}"; use one of {usable}.')
        infoset, probability = coefficient.infoset, number(text)
        if isinstance(probability, Expression) or not 0 <= probability <= 1:
            raise InputError(f"{key} is a probability, so it cannot be {text}.")
        if coefficient.action == infoset.base_action:
            raise InputError(
                f"{key} is what the other actions of {infoset} leave; give "
                f"{listing(c.name for c in _free(infoset))} instead."
            )
        known[coefficient.name] = to_flint(probability)
        total = sum(from_flint(known.get(c.name, 0)) for c in _free(infoset))
        if total > 1:
            raise InputError(f"The probabilities given at {infoset} add up to {display(total)}.")
    return known


def _of_profile(game: Game, profile: Profile) -> dict[str, Scalar]:
    game.require_values()
    if profile.game.infosets() != game.infosets():
        raise InputError("The profile is for a game with other information sets or actions.")
    behaviors = exact_behaviors_of(profile)
    return {
        c.name: behavior[s]
        for behavior, sets in zip(behaviors, game.sequence_form.decision_points, strict=True)
        for h in sets
        for s, c in zip(h.sequences, h.infoset.coefficients, strict=True)
    }


def _broken(
    infoset: InfoSet, gains: Mapping[str, Terms], known: Mapping[str, Scalar], tolerance: Scalar
) -> set[str]:
    """The coefficients of actions that are played though another is better, and of the better."""
    values: dict[str, Scalar] = {name: terms.get((), to_flint(0)) for name, terms in gains.items()}
    best = max(values.values())
    losing = {n for n, v in values.items() if to_flint(known[n] * to_flint(best - v)) > tolerance}
    return losing and losing | {name for name, v in values.items() if v == best}


class _Expansion:
    """The sequence form's rows, with each action's probability as a polynomial."""

    def __init__(self, game: Game, places: Mapping[str, int], known: Mapping[str, Scalar]) -> None:
        self.form = form = game.sequence_form
        self.behaviors = [[constant(1) for _ in range(size)] for size in form.sizes]
        self.plans = [list(behavior) for behavior in self.behaviors]
        for behavior, plan, sets in zip(
            self.behaviors, self.plans, form.decision_points, strict=True
        ):
            for h in sets:
                base = h.sequences[h.actions.index(h.infoset.base_action)]
                for s, c in zip(h.sequences, h.infoset.coefficients, strict=True):
                    if s != base:
                        given = c.name in known
                        behavior[s] = (
                            constant(known[c.name]) if given else {(places[c.name],): to_flint(1)}
                        )
                        add(behavior[base], behavior[s], -1)
                for s in h.sequences:
                    plan[s] = times([plan[h.parent], behavior[s]])
        self._values = cache(self._values_of)

    def _values_of(self, seat: int) -> tuple[list[Terms], set[int]]:
        """What each sequence earns from there on, and the sequences that the others allow."""
        values: list[Terms] = [{} for _ in range(self.form.sizes[seat])]
        allowed = set()
        for count, (last, payoffs) in enumerate(self.form.rows.items()):
            if not count % 64:
                tick(f"expanding the payoff of {self.form.players[seat]} (row {count + 1:,})")
            if weight := times(self.plans[i][s] for i, s in enumerate(last) if i != seat):
                allowed.add(last[seat])
                add(values[last[seat]], weight, payoffs[seat])
        for h in reversed(self.form.decision_points[seat]):
            if not allowed.isdisjoint(h.sequences):
                tick(f"expanding the payoff of {self.form.players[seat]}")
                allowed.add(h.parent)
                for s in h.sequences:
                    add(values[h.parent], times([self.behaviors[seat][s], values[s]]))
        return values, allowed

    def payoffs(self) -> list[Terms]:
        return [self._values(seat)[0][0] for seat in range(len(self.plans))]

    def gains(
        self, only: Collection[str] | None
    ) -> Iterator[tuple[InfoSet, dict[str, Terms], bool]]:
        """Each set, what each of its actions gains over the base action, and if it is reached."""
        for seat, sets in enumerate(self.form.decision_points):
            for h in sets:
                names = [c.name for c in h.infoset.coefficients]
                if only is not None and not any(name in only for name in names):
                    continue
                tick("differentiating")
                values, allowed = self._values(seat)
                reach = self.plans[seat][h.parent]
                base = values[h.sequences[h.actions.index(h.infoset.base_action)]]
                gains = [times([reach, difference(values[s], base)]) for s in h.sequences]
                reached = bool(reach) and not allowed.isdisjoint(h.sequences)
                yield h.infoset, dict(zip(names, gains, strict=True)), reached
