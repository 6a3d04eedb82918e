"""The problem of several players who reply together, and ways to make it smaller.

A *key* is one sequence for each player, and they maximise Σ payoffs[key] · Π plan[sequence].

Claim: `simplified` keeps the maximum. An action goes only if, whatever the partners do and however
its player goes on, one fixed way to go on from another action gets as much. A set with one action
left is no choice, so its payoffs move to the sequence before it.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import TypeAlias

from efg.model.infosets import InfoSet
from efg.model.sequence_form import DecisionPoint
from efg.numbers.rationals import Scalar
from efg.progress import tick

Key: TypeAlias = tuple[int, ...]
Payoffs: TypeAlias = dict[Key, Scalar]
Moves: TypeAlias = tuple[tuple[InfoSet, str], ...]


@dataclass(frozen=True)
class JointProblem:
    """`sets` holds each player's open sets, and `made` the moves at those that have been closed."""

    sets: tuple[tuple[DecisionPoint, ...], ...]
    payoffs: Payoffs
    made: Moves = ()

    @cached_property
    def owners(self) -> list[dict[int, DecisionPoint]]:
        return [{s: h for h in own for s in h.sequences} for own in self.sets]

    def size(self, k: int) -> int:
        return self.sets[k][-1].sequences.stop if self.sets[k] else 1

    def moves(self, played: Iterable[tuple[int, int]]) -> Moves:
        """The moves made, and those of these players and sequences."""
        ends = ((self.owners[k][s], s) for k, s in played if s)
        return (*self.made, *((h.infoset, h.actions[s - h.sequences.start]) for h, s in ends))

    def bound(self, players: Sequence[int], payoffs: Payoffs) -> Scalar:
        """At least these players' maximum: each may fit a plan to the sequences of those before."""
        if not players:
            return payoffs.get((), 0)
        groups: dict[int, Payoffs] = {}
        for key, payoff in payoffs.items():
            groups.setdefault(key[0], {})[key[1:]] = payoff
        values = {s: self.bound(players[1:], group) for s, group in groups.items()}
        sets: dict[int, DecisionPoint] = {}
        for sequence in values:
            while (h := self.owners[players[0]].get(sequence)) and h.sequences.start not in sets:
                sets[h.sequences.start], sequence = h, h.parent
        for _, h in sorted(sets.items(), reverse=True):
            values[h.parent] = values.get(h.parent, 0) + max(values.get(s, 0) for s in h.sequences)
        return values.get(0, 0)

    def simplified(self) -> JointProblem:
        problem, count, idle, k = self, len(self.sets), 0, 0
        while idle < count:
            needless = problem._needless(k)
            if needless or any(len(h.sequences) == 1 for h in problem.sets[k]):
                problem, idle = problem.without(k, needless), 0
            idle, k = idle + 1, (k + 1) % count
        return problem

    def _needless(self, k: int) -> set[int]:
        partners = [n for n in range(len(self.sets)) if n != k]
        # For each sequence, as functions of the partners' keys: the most that its player gets from
        # there on, key by key, and what one fixed way to go on gets.
        most: list[Payoffs] = [{} for _ in range(self.size(k))]
        for key, payoff in self.payoffs.items():
            most[key[k]][key[:k] + key[k + 1 :]] = payoff
        fixed, needless = [*map(dict, most)], set[int]()
        for h in reversed(self.sets[k]):
            for worse, better in permutations(h.sequences, 2):
                if needless.isdisjoint((worse, better)):
                    tick("simplifying the joint reply")
                    lead = dict(most[worse])
                    for key, payoff in fixed[better].items():
                        lead[key] = lead.get(key, 0) - payoff
                    if self.bound(partners, lead) <= 0:
                        needless.add(worse)
            kept = [s for s in h.sequences if s not in needless]
            for key in {key for s in kept for key in most[s]}:
                best = max(most[s].get(key, 0) for s in kept)
                most[h.parent][key] = most[h.parent].get(key, 0) + best
            for key, payoff in max((fixed[s] for s in kept), key=lambda f: sum(f.values())).items():
                fixed[h.parent][key] = fixed[h.parent].get(key, 0) + payoff
        return needless

    def without(self, k: int, banned: Container[int]) -> JointProblem:
        """The problem when player k may not play these sequences, which leave each set one."""
        numbers, sets, size, made = {0: 0}, list[DecisionPoint](), 1, list(self.made)
        for h in (h for h in self.sets[k] if h.parent in numbers):
            kept = {s: a for s, a in zip(h.sequences, h.actions, strict=True) if s not in banned}
            if len(kept) == 1:
                numbers[min(kept)] = numbers[h.parent]
                made.append((h.infoset, kept[min(kept)]))
            else:
                sequences = range(size, size := size + len(kept))
                numbers.update(zip(kept, sequences, strict=True))
                sets.append(
                    DecisionPoint(h.infoset, numbers[h.parent], sequences, (*kept.values(),))
                )
        merged: Payoffs = {}
        for key, payoff in self.payoffs.items():
            if key[k] in numbers:
                new = (*key[:k], numbers[key[k]], *key[k + 1 :])
                merged[new] = merged.get(new, 0) + payoff
        return JointProblem(
            (*self.sets[:k], tuple(sets), *self.sets[k + 1 :]),
            {key: payoff for key, payoff in merged.items() if payoff},
            tuple(made),
        )
