"""The checker's exact best reply for several players together, which is NP-hard to find.

Small cases are enumerated. For the rest, a linear program's solver suggests multipliers and where
to branch, and is not trusted: every bound is worked out here, and holds for any multipliers.

Claim: `best_reply` is the maximum of Σ payoffs[key] · Π plan[sequence] over the players' plans. A
*key* is one sequence for each of them. The sum is multilinear, so pure plans attain the maximum.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import inf, lcm
from operator import contains
from typing import TypeAlias

from flint import fmpq

from efg.errors import LimitError
from efg.model.infosets import InfoSet
from efg.model.sequence_form import SequenceForm
from efg.numbers.rationals import Scalar, total_of
from efg.progress import tick
from solvers.linear.program import LinearProgram
from solvers.linear.simplex import maximize

# A set, as its player's seat and first sequence; and a move, as its set and sequence.
_Set: TypeAlias = tuple[int, int]
_Move: TypeAlias = tuple[_Set, int]
# {moves: what is earned if all of them are made}
_Multilinear: TypeAlias = dict[frozenset[_Move], Scalar]
_Key: TypeAlias = tuple[int, ...]

_MAX_CASES = 1500
_MAX_IDENTITIES = 100_000


class _TooLongError(Exception):
    pass


def best_reply(form: SequenceForm, seats: Sequence[int], payoffs: dict[_Key, Scalar]) -> Scalar:
    """The most that these players can earn together, given what each key of sequences earns."""
    if len(seats) == 1:
        values = [payoffs.get((s,), fmpq(0)) for s in range(form.sizes[seats[0]])]
        for h in reversed(form.decision_points[seats[0]]):
            values[h.parent] += max(values[s] for s in h.sequences)
        return values[0]

    def moves(key: Sequence[int]) -> Iterator[_Move]:
        for seat, sequence in zip(seats, key, strict=True):
            while sequence:
                h = form.owners[seat][sequence]
                yield (seat, h.sequences.start), sequence
                sequence = h.parent

    unit: Scalar = fmpq(1)
    fractions = {key: x for key, x in payoffs.items() if isinstance(x, fmpq)}
    if is_rational := len(fractions) == len(payoffs):
        # Python's integers are the quickest to add and to hash.
        unit = fmpq(1, lcm(*(int(x.q) for x in fractions.values())))
        payoffs = {key: int(x / unit) for key, x in fractions.items()}
    polynomial = {frozenset(moves(key)): x for key, x in payoffs.items()}
    if is_rational:
        with suppress(_TooLongError, RecursionError):
            return _Maximum(form, _MAX_CASES).of(polynomial) * unit
        with suppress(_TooLongError):
            return _Duality(form, seats, fractions).maximum()
    try:
        return _Maximum(form, inf).of(polynomial) * unit
    except RecursionError:
        raise LimitError("The team's moves are nested too deeply to check its plans.") from None


def best_plan(
    form: SequenceForm, seats: Sequence[int], payoffs: dict[_Key, Scalar]
) -> tuple[tuple[InfoSet, str], ...]:
    """The moves of a joint plan that earns `best_reply`: set by set, fine all actions but one."""
    best, fine = best_reply(form, seats, payoffs), 1 + total_of(map(abs, payoffs.values()))
    moves = []
    for k, seat in enumerate(seats):
        played = {0}
        for h in (h for h in form.decision_points[seat] if h.parent in played):
            for s, action in zip(h.sequences, h.actions, strict=True):
                tick("finding a joint deviation")
                solos = (tuple(r * (n == k) for n in range(len(seats))) for r in h.sequences)
                fined = payoffs | {key: payoffs.get(key, 0) - fine for key in solos if key[k] != s}
                if s == h.sequences[-1] or best_reply(form, seats, fined) == best:
                    payoffs = fined
                    played.add(s)
                    moves.append((h.infoset, action))
                    break
    return tuple(moves)


class _Maximum:
    """Try every action at a set; polynomials without a set in common are maximised apart."""

    def __init__(self, form: SequenceForm, max_cases: float) -> None:
        self.form, self.max_cases = form, max_cases
        self.solved: dict[frozenset[tuple[frozenset[_Move], Scalar]], Scalar] = {}
        self.cases = 0

    def of(self, polynomial: _Multilinear) -> Scalar:
        total = polynomial.get(frozenset(), 0)
        uses: dict[_Set, list[frozenset[_Move]]] = {}
        for monomial in polynomial:
            for infoset, _ in monomial:
                uses.setdefault(infoset, []).append(monomial)
        # Of a set and a later one that are used as often, the earlier comes first.
        for pivot in sorted(uses, key=lambda infoset: (-len(uses[infoset]), infoset)):
            linked: _Multilinear = {}
            waiting = uses.pop(pivot, [])
            while waiting:
                if (monomial := waiting.pop()) not in linked:
                    linked[monomial] = polynomial[monomial]
                    for infoset, _ in monomial:
                        waiting += uses.pop(infoset, ())
            if linked:
                total = total + self._over(pivot, linked)
        return total

    def _over(self, pivot: _Set, polynomial: _Multilinear) -> Scalar:
        seat, first = pivot
        options = [frozenset([(pivot, s)]) for s in self.form.owners[seat][first].sequences]
        every = frozenset[_Move]().union(*options)
        if all(monomial <= every for monomial in polynomial):
            return max(polynomial.get(option, 0) for option in options)
        name = frozenset(polynomial.items())
        if name not in self.solved:
            self.cases += 1
            if self.cases > self.max_cases:
                raise _TooLongError
            if not self.cases % 256:
                tick(f"checking every joint reply ({self.cases:,} cases)")
            if not self.cases % 200_000:
                self.solved.clear()
            results = []
            for option in options:
                rest: _Multilinear = {}
                for monomial, x in polynomial.items():
                    if every.isdisjoint(left := monomial - option):
                        rest[left] = rest.get(left, 0) + x
                results.append(self.of(rest))
            self.solved[name] = max(results)
        return self.solved[name]


class _Duality:
    """Branch and bound. A pure reply plays a key or not, and plays a key that ends before a set
    just if it plays one of those that continue there: such an identity adds nothing to a payoff."""

    def __init__(self, form: SequenceForm, seats: Sequence[int], payoffs: dict[_Key, fmpq]) -> None:
        self.decision_points = [form.decision_points[seat] for seat in seats]
        self.root = (0,) * len(seats)
        self.unit: Scalar = max(map(abs, payoffs.values()))
        self.payoffs = {key: x / self.unit for key, x in payoffs.items()}
        self.keys, identities = {self.root, *payoffs}, set[tuple[_Key, ...]]()
        self.keys |= {self._solo(k, s) for key in payoffs for k, s in enumerate(key)}
        waiting = list(self.keys)
        while waiting:
            for k, sequence in enumerate(key := waiting.pop()):
                if h := form.owners[seats[k]].get(sequence):
                    family = [(*key[:k], s, *key[k + 1 :]) for s in (h.parent, *h.sequences)]
                    identities.add(tuple(family))
                    waiting += [other for other in family if other not in self.keys]
                    self.keys.update(family)
            if len(identities) > _MAX_IDENTITIES:
                raise _TooLongError
        self.identities = sorted(identities)

    def _solo(self, k: int, sequence: int) -> _Key:
        """The key in which only player k has moved."""
        return (*self.root[:k], sequence, *self.root[k + 1 :])

    def maximum(self) -> Scalar:
        # Each payoff is at least -1.
        best: Scalar = fmpq(-len(self.payoffs))
        # A case bans some actions, each as a player's position and a sequence.
        cases: list[frozenset[tuple[int, int]]] = [frozenset()]
        while cases:
            tick(f"checking every joint reply ({len(cases):,} open cases)")
            bound, weights = self._bound(banned := cases.pop())
            played, splits = [{0} for _ in self.decision_points], []
            for k, sets in enumerate(self.decision_points):
                for h in sets:
                    odds = {s: weights.get(self._solo(k, s), 0) for s in h.sequences}
                    top, *others = sorted(odds, key=odds.__getitem__, reverse=True)
                    if h.parent in played[k]:
                        played[k].add(top)
                    if others and odds[others[0]]:
                        splits.append((odds[others[0]], k, top, others))
            earned = sum(x for key, x in self.payoffs.items() if all(map(contains, played, key)))
            best = max(best, earned)
            if bound > best:
                _, k, top, others = max(splits)
                cases += [banned | {(k, top)}, banned | {(k, s) for s in others}]
        return best * self.unit

    def _bound(self, banned: frozenset[tuple[int, int]]) -> tuple[fmpq, dict[_Key, fmpq]]:
        """What no reply without the banned actions exceeds, and suggested weights for the keys."""
        gains = {
            key: self.payoffs.get(key, fmpq(0))
            for key in sorted(self.keys)
            if banned.isdisjoint(enumerate(key))
        }
        program = LinearProgram()
        variables = {key: program.variable(gain) for key, gain in gains.items()}
        signed = [
            {key: 1 if n else -1 for n, key in enumerate(family) if key in gains}
            for family in self.identities
        ]
        for identity in signed:
            program.constraint({variables[key]: a for key, a in identity.items()}, 0, equal=True)
        program.constraint({variables[self.root]: 1}, 1, equal=True)
        hint = maximize(program)
        for identity, multiplier in zip(signed, hint.duals[:-1], strict=True):
            for key, sign in identity.items():
                gains[key] -= sign * multiplier
        bound = gains.pop(self.root) + sum(gain for gain in gains.values() if gain > 0)
        return bound, dict(zip(variables, hint.values, strict=True))
