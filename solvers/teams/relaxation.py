"""A linear program that bounds what independent members can guarantee within a box.

Its variables are the probabilities that the members play given sequences together. They obey each
member's flow constraints, and the products of the bounds on the members' behavior. The smaller the
box, the closer they must be to products. For one member this is the sequence-form program.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod
from typing import TypeAlias

from flint import fmpq

from efg.errors import LimitError
from efg.model.sequence_form import SequenceForm
from efg.numbers.rationals import Scalar
from solvers.linear.program import LinearProgram
from solvers.nash.lp import guarantee_program
from solvers.sequence_form.floats import exact_float, float_behavior
from solvers.teams.team_game import Key

# An action, as a member and the sequence that it ends.
MemberMove: TypeAlias = tuple[int, int]
# The least and the greatest probability of some moves.
Box: TypeAlias = Mapping[MemberMove, tuple[fmpq, fmpq]]

WHOLE = fmpq(0), fmpq(1)
_MAX_KEYS = 50_000
_TOO_MANY_KEYS = "The team has too many joint moves to bound them more closely."


class TooManyKeysError(LimitError):
    """The program would be too large."""


class Relaxation:
    """For a form whose last player opposes all the others, and whose rows hold their one payoff.

    Variable k is for `keys[k]`, and row j for the opponent's sequence j.
    """

    def __init__(self, form: SequenceForm) -> None:
        self.form = form
        self.members = range(len(form.players) - 1)
        self.keys = self._close()
        self.index = {key: k for k, key in enumerate(self.keys)}
        # For each move, the variables that have it, each with the one before it.
        self.steps: dict[MemberMove, list[tuple[int, int]]] = {}
        losses: list[dict[int, Scalar]] = [{} for _ in range(form.sizes[-1])]
        for last, (payoff,) in form.rows.items():
            losses[last[-1]][self.index[last[:-1]]] = -payoff
        self._program = program = guarantee_program(
            len(self.keys), losses, form.decision_points[-1]
        )
        program.constraint({0: 1}, 1, equal=True)
        for k, key in enumerate(self.keys):
            for member, sequence in enumerate(key):
                if sequence:
                    h = form.owners[member][sequence]
                    before = self.index[_with(key, member, h.parent)]
                    self.steps.setdefault((member, sequence), []).append((k, before))
                    if sequence == h.sequences.start:
                        flow = {self.index[_with(key, member, s)]: 1 for s in h.sequences}
                        program.constraint(flow | {before: -1}, 0, equal=True)

    def _close(self) -> list[Key]:
        """The keys that payoffs depend on, and those that flow constraints tie to them."""
        form, root = self.form, (0,) * len(self.members)
        waiting = [_with(root, m, s) for m in self.members for s in range(form.sizes[m])]
        waiting += [last[:-1] for last in form.rows]
        keys = set()
        while waiting:
            if (key := waiting.pop()) not in keys:
                keys.add(key)
                for member, sequence in enumerate(key):
                    if h := form.owners[member].get(sequence):
                        waiting += [_with(key, member, s) for s in (h.parent, *h.sequences)]
            if len(keys) > _MAX_KEYS and len(self.members) > 1:
                raise TooManyKeysError(_TOO_MANY_KEYS)
        return sorted(keys)

    def program(self, box: Box) -> LinearProgram:
        base = self._program
        program = replace(base, columns=[*map(dict, base.columns)], bounds=[*base.bounds])
        program.equalities = set(base.equalities)
        limits = {move: self._limits(move, *ends) for move, ends in box.items()}
        for key in self.keys:
            if any(move in limits for move in enumerate(key)):
                for factors in product(*(limits.get(m, [[(m[1], 1)]]) for m in enumerate(key))):
                    terms = {
                        self.index[tuple([s for s, _ in picks])]: -prod(a for _, a in picks)
                        for picks in product(*factors)
                    }
                    if len(terms) > 1:
                        program.constraint(terms, 0)
        return program

    def _limits(self, move: MemberMove, low: fmpq, high: fmpq) -> list[list[tuple[int, Scalar]]]:
        """A move's bounds as linear forms in its member's plan that must not be negative."""
        sequence, h = move[1], self.form.owners[move[0]][move[1]]
        forms: list[list[tuple[int, Scalar]]] = [[(sequence, 1)]]
        if low:
            forms[0].append((h.parent, -low))
        # Of two actions, one's upper bound is the other's lower bound.
        if high < 1 and len(h.sequences) > 2:
            forms.append([(sequence, -1), (h.parent, high)])
        return forms

    def pinned(
        self, box: Box, move: MemberMove, p: fmpq
    ) -> tuple[LinearProgram, list[dict[int, fmpq]]]:
        """The program with the move's probability at p, and its columns' derivatives by p."""
        implied = self._rivals(move) if len(self._rivals(move)) == 2 else [move]
        program = self.program({m: limits for m, limits in box.items() if m not in implied})
        slopes: list[dict[int, fmpq]] = [{} for _ in program.columns]
        for k, before in self.steps[move]:
            slopes[before][program.constraint({k: 1, before: -p}, 0, equal=True)] = fmpq(-1)
        return program, slopes

    def narrowed(self, box: Box, move: MemberMove, part: tuple[fmpq, fmpq]) -> Box:
        """Bound one move, and the others of its set by what it leaves them."""
        ranges = {m: part if m == move else box.get(m, WHOLE) for m in self._rivals(move)}
        spare, excess = (
            1 - sum(a for a, _ in ranges.values()),
            sum(b for _, b in ranges.values()) - 1,
        )
        return {
            **box,
            **{m: (max(a, b - excess), min(b, a + spare)) for m, (a, b) in ranges.items()},
        }

    def _rivals(self, move: MemberMove) -> list[MemberMove]:
        return [(move[0], s) for s in self.form.owners[move[0]][move[1]].sequences]

    def plan(self, member: int, values: Sequence[Scalar]) -> list[Scalar]:
        """A member's realization plan at a solution."""
        keys = (_with(self.keys[0], member, s) for s in range(self.form.sizes[member]))
        return [values[self.index[key]] for key in keys]

    def proved_bound(self, program: LinearProgram, duals: Sequence[Scalar]) -> fmpq:
        """An exact upper bound on the program, from any multipliers (Neumaier and Shcherbina).

        The opponent's are mended into a true strategy, which cancels the free variables. The other
        variables are probabilities, so each adds at most its reduced cost.
        """
        form, opponent = self.form, len(self.members)
        weights = form.plan(opponent, exact_behavior(form, opponent, duals[: form.sizes[-1]]))
        for row in range(len(weights), len(duals)):
            dual = duals[row] if row in program.equalities else max(duals[row], 0.0)
            weights.append(exact_float(dual))
        bound = sum(b * y for b, y in zip(program.bounds, weights, strict=True) if b)
        for column in program.columns[: len(self.keys)]:
            bound -= min(0, sum(a * weights[row] for row, a in column.items() if weights[row]))
        return fmpq(bound)


def exact_behavior(form: SequenceForm, seat: int, plan: Sequence[Scalar]) -> list[fmpq]:
    """A behavior in rationals for a realization plan in floats."""
    return [*map(exact_float, float_behavior(form, seat, plan))]


def _with(key: Key, member: int, sequence: int) -> Key:
    return (*key[:member], sequence, *key[member + 1 :])
