"""A side's best joint pure plan: branch on a set, and split what is left into independent parts.

The problem is NP-hard. Branching from the top of the tree makes it fall apart wherever play is
public, so the cost is exponential only in the members' private information.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from flint import fmpq

from efg.errors import LimitError
from efg.model.sequence_form import SequenceForm
from efg.numbers.rationals import Scalar
from efg.progress import tick
from solvers.teams.team_game import JointPurePlan, JointTerms, TeamGame, completed

# Here the members' sequences are numbered in one run. A term lists, for each member who still has
# a say in it, the sequences yet to be played, from the top down.
_Term: TypeAlias = tuple[tuple[int, ...], ...]
_Sum: TypeAlias = dict[_Term, Scalar]
_Best: TypeAlias = tuple[Scalar, tuple[int, ...]]

_MAX_REMEMBERED = 200_000
_TOO_DEEP = "The team's moves are nested too deeply to search its plans."


class TooManyCasesError(LimitError):
    """Enumeration gave up."""


def enumerate_plans(
    team_game: TeamGame, side: int, terms: JointTerms, max_branchings: float = math.inf
) -> tuple[Scalar, JointPurePlan]:
    """The side's best joint plan and the team's payoff from it, exactly."""
    form, seats = team_game.form, team_game.sides[side]
    scale, scaled = fmpq(-1 if side else 1), JointTerms()
    fractions = {key: value for key, value in terms.items() if isinstance(value, fmpq)}
    if len(fractions) == len(terms):
        # Python's integers are the quickest to add and to hash.
        scale *= math.lcm(*(int(value.q) for value in fractions.values()))
        scaled = {key: int((value * scale).p) for key, value in fractions.items() if value}
    else:
        scaled = {key: value * scale for key, value in terms.items() if value}
    search = _JointPlanSearch(form, seats, max_branchings)
    try:
        value, moves = search.total({search.term(key): value for key, value in scaled.items()})
    except RecursionError:
        raise TooManyCasesError(_TOO_DEEP) from None
    plan = tuple(
        completed(form, seat, (move - offset for move in moves))
        for seat, offset in zip(seats, search.offsets, strict=True)
    )
    return value / scale, plan


class _JointPlanSearch:
    def __init__(self, form: SequenceForm, seats: Sequence[int], max_branchings: float) -> None:
        self.max_branchings = max_branchings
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
                actions = range(offset + h.sequences.start, offset + h.sequences.stop)
                self.siblings += [actions] * len(actions)
                self.paths += [(*self.paths[offset + h.parent], s) for s in actions]
        self.heads = [actions.start for actions in self.siblings]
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
        heads, links = self.heads, dict[int, int]()

        def find(head: int) -> int:
            while (link := links.setdefault(head, head)) != head:
                head = link
            return head

        for term in terms:
            for path in term[1:]:
                links[find(heads[path[0]])] = find(heads[term[0][0]])
        parts: dict[int, _Sum] = {}
        for term, value in terms.items():
            head = heads[term[0][0]]
            parts.setdefault(find(head) if head in links else -1, {})[term] = value
        return list(parts.values())

    def _best(self, terms: _Sum) -> _Best:
        if all(len(term) == 1 for term in terms):
            return self._induct(terms)
        state = frozenset(terms.items())
        if state not in self.known:
            self.branchings += 1
            if self.branchings > self.max_branchings:
                raise TooManyCasesError
            if not self.branchings % 256:
                tick(f"searching joint plans ({self.branchings:,} branchings)")
            if len(self.known) > _MAX_REMEMBERED:
                self.known.clear()
            busiest = Counter([self.heads[path[0]] for term in terms for path in term])
            actions = self.siblings[busiest.most_common(1)[0][0]]
            options = [(self.total(self._after(terms, actions, move)), move) for move in actions]
            (value, moves), move = max(options, key=lambda option: option[0][0])
            self.known[state] = value, (move, *moves)
        return self.known[state]

    def _after(self, terms: _Sum, actions: range, move: int) -> _Sum:
        left: _Sum = {}
        for term, value in terms.items():
            for k, path in enumerate(term):
                if path[0] in actions:
                    if path[0] == move:
                        rest = term[:k] + ((path[1:],) if len(path) > 1 else ()) + term[k + 1 :]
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
            values[path[-1]], previous = value, -1
            for s in path:
                parents[self.heads[s]], previous = previous, s
        moves = []
        for head in sorted(parents, reverse=True):
            moves.append(max(self.siblings[head], key=lambda s: values.get(s, 0)))
            values[parents[head]] = values.get(parents[head], 0) + values.get(moves[-1], 0)
        return values[-1], tuple(moves)
