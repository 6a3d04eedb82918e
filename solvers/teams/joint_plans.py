"""A side's best joint pure plan: branch on a set, and split what is left into independent parts.

The problem is NP-hard. Branching from the top of the tree makes it fall apart wherever play is
public, so the cost is exponential only in the members' private information.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import reduce
from typing import TypeAlias

from flint import fmpq, fmpz

from efg.errors import LimitError
from efg.model.sequence_form import SequenceForm
from efg.numbers.rationals import Scalar, from_flint, to_flint
from efg.progress import tick
from solvers.teams.team_game import Contest, Plan, Terms, completed

# Here the members' sequences are numbered in one run. A term lists, for each member who still has
# a say in it, the sequences that he has yet to play, from the top down.
_Term: TypeAlias = tuple[tuple[int, ...], ...]
_Sum: TypeAlias = dict[_Term, Scalar]
_Best: TypeAlias = tuple[Scalar, tuple[int, ...]]

_MOST_REMEMBERED = 200_000


class TooManyCasesError(LimitError):
    """Enumeration gave up."""


def enumerate_plans(
    contest: Contest, side: int, terms: Terms, most_branchings: float = math.inf
) -> tuple[Scalar, Plan]:
    """The side's best joint plan and the team's payoff from it, exactly."""
    form, seats = contest.form, contest.sides[side]
    scale: Scalar = -1 if side else 1
    if all(type(value) is fmpq for value in terms.values()):
        scale *= fmpq(reduce(fmpz.lcm, (value.q for value in terms.values()), fmpz(1)))
        scaled = {key: int((value * scale).p) for key, value in terms.items() if value}
    else:
        scaled = {key: from_flint(value) * scale for key, value in terms.items() if value}
    search = _Search(form, seats, most_branchings)
    try:
        value, moves = search.total({search.term(key): value for key, value in scaled.items()})
    except RecursionError:
        raise TooManyCasesError(
            "The team's moves are nested too deeply to search its plans."
        ) from None
    plan = tuple(
        completed(form, seat, (move - offset for move in moves))
        for seat, offset in zip(seats, search.offsets, strict=True)
    )
    return to_flint(to_flint(value) / scale), plan


class _Search:
    def __init__(self, form: SequenceForm, seats: Sequence[int], most_branchings: float) -> None:
        self.most_branchings = most_branchings
        self.offsets: list[int] = []
        # By sequence: all the sequences of its set, and the path that ends with it.
        self.siblings: list[range] = []
        self.paths: list[tuple[int, ...]] = []
        for seat in seats:
            offset = len(self.paths)
            self.offsets.append(offset)
            self.siblings.append(range(0))
            self.paths.append(())
            for h in form.decision_points[seat]:
                own = range(offset + h.sequences.start, offset + h.sequences.stop)
                self.siblings += [own] * len(own)
                self.paths += [(*self.paths[offset + h.parent], s) for s in own]
        self.heads = [own.start for own in self.siblings]
        self.known: dict[frozenset[tuple[_Term, Scalar]], _Best] = {}
        self.branchings = 0

    def term(self, key: Sequence[int]) -> _Term:
        return tuple(self.paths[at + s] for at, s in zip(self.offsets, key, strict=True) if s)

    def total(self, terms: _Sum) -> _Best:
        value: Scalar = terms.pop((), 0)
        moves: tuple[int, ...] = ()
        for part in self._parts(terms):
            gain, played = self._best(part)
            value, moves = value + gain, moves + played
        return value, moves

    def _parts(self, terms: _Sum) -> list[_Sum]:
        """Group the terms so that no open set bears on two groups. Unshared terms go together."""
        heads, leader = self.heads, dict[int, int]()

        def find(head: int) -> int:
            while (above := leader.setdefault(head, head)) != head:
                head = above
            return head

        for term in terms:
            for path in term[1:]:
                leader[find(heads[path[0]])] = find(heads[term[0][0]])
        parts: dict[int, _Sum] = {}
        for term, value in terms.items():
            head = heads[term[0][0]]
            parts.setdefault(find(head) if head in leader else -1, {})[term] = value
        return list(parts.values())

    def _best(self, terms: _Sum) -> _Best:
        if all(len(term) == 1 for term in terms):
            return self._induct(terms)
        state = frozenset(terms.items())
        if state not in self.known:
            self.branchings += 1
            if self.branchings > self.most_branchings:
                raise TooManyCasesError
            if not self.branchings % 256:
                tick(f"searching joint plans ({self.branchings:,} branchings)")
            if len(self.known) > _MOST_REMEMBERED:
                self.known.clear()
            busiest = Counter([self.heads[path[0]] for term in terms for path in term])
            own = self.siblings[busiest.most_common(1)[0][0]]
            options = [(self.total(self._after(terms, own, move)), move) for move in own]
            (value, moves), move = max(options, key=lambda option: option[0][0])
            self.known[state] = value, (move, *moves)
        return self.known[state]

    def _after(self, terms: _Sum, own: range, move: int) -> _Sum:
        left: _Sum = {}
        for term, value in terms.items():
            for k, path in enumerate(term):
                if path[0] in own:
                    if path[0] == move:
                        rest = term[:k] + ((path[1:],) if path[1:] else ()) + term[k + 1 :]
                        left[rest] = left.get(rest, 0) + value
                    break
            else:
                left[term] = left.get(term, 0) + value
        return left

    def _induct(self, terms: _Sum) -> _Best:
        """Backward induction, where no term depends on two members."""
        values: dict[int, Scalar] = {}
        parents: dict[int, int] = {}
        for (path,), value in terms.items():
            values[path[-1]], above = value, -1
            for s in path:
                parents[self.heads[s]], above = above, s
        moves = []
        for head in sorted(parents, reverse=True):
            moves.append(max(self.siblings[head], key=lambda s: values.get(s, 0)))
            values[parents[head]] = values.get(parents[head], 0) + values.get(moves[-1], 0)
        return values[-1], tuple(moves)
