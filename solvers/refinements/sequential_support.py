"""The exact sequential equilibrium that a guess at its support and trembles' orders points to.

Once the orders are fixed, each action's value (leading_terms.py) is a polynomial in the played
actions' probabilities and the trembles' weights. The conditions are that these are positive, and
that at every set the played actions tie and no other does better. So the weights are unknowns like
the probabilities: a player who mixes off the path needs just the right beliefs.
"""

from dataclasses import dataclass
from functools import partial

from flint import fmpq

from efg.model.sequence_form import DecisionPoint, SequenceForm, Vector
from efg.numbers.rationals import Scalar
from solvers.algebra.exactify import NOISE, solve_near
from solvers.algebra.newton import PolynomialSystem
from solvers.algebra.polynomials import Polynomial, ring, value
from solvers.refinements.leading_terms import leading_values
from solvers.sequence_form.floats import exact_float
from solvers.verify.sequential import Trembles

_MAX_REPAIRS = 4
# A probability or weight below this is on its way to 0, so the orders were guessed wrong.
_LEAST_FACTOR = fmpq(1, 10**24)


@dataclass(frozen=True)
class TrembleGuess:
    """By seat: each action's order and factor, the trembles whose weights matter, and the ties."""

    orders: list[list[int]]
    factors: list[list[float]]
    weighted: list[set[int]]
    tied: list[set[int]]


class SequentialSupport:
    """The unknowns are the weights that matter, and each set's played actions but the first."""

    def __init__(self, form: SequenceForm, guess: TrembleGuess) -> None:
        self.guess = guess
        played = [
            (seat, [s for s in h.sequences if not guess.orders[seat][s]])
            for seat, sets in enumerate(form.decision_points)
            for h in sets
        ]
        self.unknowns = [(seat, s) for seat, actions in played for s in actions[1:]]
        self.unknowns += [(seat, s) for seat, own in enumerate(guess.weighted) for s in sorted(own)]
        context = ring(len(self.unknowns))
        self.factors = [[context.constant(1)] * size for size in form.sizes]
        for (seat, s), generator in zip(self.unknowns, context.gens(), strict=False):
            self.factors[seat][s] = generator
        for seat, (first, *others) in played:
            self.factors[seat][first] = context.constant(1) - sum(
                self.factors[seat][s] for s in others
            )
        # By how much each action does worse than the first played one of its set, scaled.
        self.regrets: dict[tuple[int, int], Polynomial] = {}
        for seat, orders in enumerate(guess.orders):
            choose = partial(first_played, orders)
            for h, _, values in leading_values(form, seat, guess.orders, self.factors, choose):
                best: Polynomial = values[choose(h, values)]
                for s in h.sequences:
                    if regret := best - values[s]:
                        self.regrets[seat, s] = regret / max(map(abs, regret.coeffs()))
        self._mixed = [(seat, s) for seat, s in self.regrets if not guess.orders[seat][s]]

    def polish(self) -> tuple[list[Polynomial], list[fmpq]] | None:
        """Equations, and a solution of them to some hundred bits that meets the inequalities."""
        guess = self.guess
        start = [exact_float(guess.factors[seat][s]) for seat, s in self.unknowns] or [fmpq(0)]
        ties = [(i, s) for i, s in self.regrets if guess.orders[i][s] and s in guess.tied[i]]
        for _ in range(_MAX_REPAIRS):
            equations = [self.regrets[action] for action in (*self._mixed, *ties)]
            point = PolynomialSystem(equations).polish(start)
            if point is None or not self._is_positive(point):
                if not ties:
                    return None
                ties = []
            elif better := self._better(point):
                ties.append(min(better, key=better.__getitem__))
            else:
                return equations, point
        return None

    def exact(self, equations: list[Polynomial], point: list[fmpq]) -> Vector | None:
        """An exact solution beside a polished one."""
        return solve_near(equations, point, lambda x: self._is_positive(x) and not self._better(x))

    def _is_positive(self, point: list[fmpq]) -> bool:
        return all(factor(*point) > _LEAST_FACTOR for own in self.factors for factor in own)

    def _better(self, point: list[fmpq]) -> dict[tuple[int, int], fmpq]:
        regrets = {action: regret(*point) for action, regret in self.regrets.items()}
        return {action: regret for action, regret in regrets.items() if regret < -NOISE}

    def at(self, point: Vector) -> tuple[list[Vector], Trembles]:
        """The behaviors and the trembles."""
        numbers, behaviors = dict(enumerate(point)), []
        trembles: list[dict[int, tuple[int, Scalar]]] = []
        for orders, factors in zip(self.guess.orders, self.factors, strict=True):
            pairs = [(n, value(f, numbers)) for n, f in zip(orders, factors, strict=True)]
            behaviors.append([fmpq(0) if order else factor for order, factor in pairs])
            trembles.append({s: pair for s, pair in enumerate(pairs) if pair[0]})
        return behaviors, trembles


def first_played(orders: list[int], h: DecisionPoint, values: Vector) -> int:
    return next(s for s in h.sequences if not orders[s])
