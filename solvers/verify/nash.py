"""The exact checker that every result passes. It shares no code with the solvers."""

from dataclasses import dataclass

from flint import fmpq

from efg.model.game import Game
from efg.model.infosets import InfoSet
from efg.model.profiles import Profile, exact_behaviors_of, profile_in
from efg.model.sequence_form import DecisionPoint, SequenceForm, Vector
from efg.numbers.rationals import Scalar, from_flint, to_flint, total_of
from efg.numbers.text import Number, approximate
from solvers.results.solution import Equilibrium


@dataclass(frozen=True)
class Deviation:
    """A best response, as the moves that differ from the profile, and what it gains."""

    player: str
    gain: Number
    moves: tuple[tuple[InfoSet, str], ...]


@dataclass(frozen=True)
class Certificate:
    """Payoffs, and regrets: what each player gains by the best change of the whole strategy.

    All is computed exactly. For a profile of floats the figures are then rounded to floats.
    """

    profile: Profile
    payoffs: tuple[Number, ...]
    regrets: tuple[Number, ...]
    # One for each player, with no moves if the regret is zero.
    deviations: tuple[Deviation, ...]

    @property
    def is_equilibrium(self) -> bool:
        """Whether every regret is exactly zero."""
        return not any(deviation.moves for deviation in self.deviations)

    @property
    def best_deviation(self) -> Deviation | None:
        """The deviation that gains most, or None at an equilibrium."""
        return max((d for d in self.deviations if d.moves), key=lambda d: d.gain, default=None)


def check(game: Game, profile: Profile) -> Certificate:
    """Compute each player's payoff, best response and regret in exact arithmetic."""
    game.require_values()
    profile = profile_in(game, profile)
    form, behaviors = game.sequence_form, exact_behaviors_of(profile)
    plans = [form.plan(seat, behavior) for seat, behavior in enumerate(behaviors)]
    public = from_flint if profile.exact else approximate
    payoffs, deviations = [], []
    for seat, player in enumerate(game.players):
        earnings = _earnings(form, seat, plans)
        payoff = total_of([to_flint(x * e) for x, e in zip(plans[seat], earnings, strict=True)])
        best, moves = _best_response(form.decision_points[seat], earnings, behaviors[seat])
        regret = to_flint(best - payoff)
        payoffs.append(public(payoff))
        deviations.append(Deviation(player, public(regret), moves if regret != 0 else ()))
    regrets = tuple(deviation.gain for deviation in deviations)
    return Certificate(profile, tuple(payoffs), regrets, tuple(deviations))


def _earnings(form: SequenceForm, seat: int, plans: list[Vector]) -> Vector:
    """What each of the player's sequences earns in the plays that end with it."""
    others = [other for other in range(len(plans)) if other != seat]
    earnings = [to_flint(0)] * form.sizes[seat]
    for last, payoffs in form.rows.items():
        term = payoffs[seat]
        for other in others:
            if not (weight := plans[other][last[other]]):
                break
            if type(term := term * weight) is not fmpq:
                term = to_flint(term)
        else:
            total = earnings[last[seat]] + term
            earnings[last[seat]] = total if type(total) is fmpq else to_flint(total)
    return earnings


def _best_response(
    sets: tuple[DecisionPoint, ...], earnings: Vector, behavior: Vector
) -> tuple[Scalar, tuple[tuple[InfoSet, str], ...]]:
    """Backward induction over the player's sets, then the moves on its path that must change."""
    values = list(earnings)
    for h in reversed(sets):
        best = max(values[s] for s in h.sequences)
        values[h.parent] = to_flint(values[h.parent] + best)
    played, moves = {0}, []
    for h in sets:
        if h.parent in played:
            top = max(h.sequences, key=values.__getitem__)
            used = [s for s in h.sequences if behavior[s] != 0]
            if any(values[s] != values[top] for s in used):
                used = [top]
                moves.append((h.infoset, h.actions[top - h.sequences.start]))
            played.update(used)
    return values[0], tuple(moves)


def certify(profile: Profile, component: int = 0) -> Equilibrium:
    """Put a solver's proposal through the checker. Solvers make an Equilibrium in no other way."""
    certificate = check(profile.game, profile)
    return Equilibrium(profile, certificate.payoffs, certificate.regrets, component)
