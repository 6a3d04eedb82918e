"""A side's best joint pure plan: by enumeration while that is quick, else by branch and bound.

A box is dropped only if the exact optimum of its relaxation is no better than a plan in hand.
Each split fixes one more move, so the search ends with the best plan.
"""

from contextlib import suppress

from flint import fmpq

from efg.model.sequence_form import Rows, SequenceForm
from efg.numbers.rationals import Scalar
from efg.progress import tick
from solvers.linear.simplex import maximize
from solvers.sequence_form.best_response import best_action
from solvers.teams.joint_plans import TooManyCasesError, enumerate_plans
from solvers.teams.relaxation import Box, Relaxation, TooManyKeysError
from solvers.teams.team_game import JointPurePlan, JointTerms, TeamGame, completed, plays

_MAX_BRANCHINGS = 600


def best_plan(team_game: TeamGame, side: int, terms: JointTerms) -> tuple[Scalar, JointPurePlan]:
    """The side's best joint plan, and the team's payoff from it, which side 1 minimises.

    The terms are rational or algebraic.
    """
    if all(type(value) is fmpq for value in terms.values()) and any(terms.values()):
        if side not in team_game.too_many_plans:
            try:
                return enumerate_plans(team_game, side, terms, _MAX_BRANCHINGS)
            except TooManyCasesError:
                team_game.too_many_plans.add(side)
        with suppress(TooManyKeysError):
            return _branch_and_bound(team_game, side, terms)
    return enumerate_plans(team_game, side, terms)


def _branch_and_bound(
    team_game: TeamGame, side: int, terms: JointTerms
) -> tuple[fmpq, JointPurePlan]:
    form, seats = team_game.form, team_game.sides[side]
    scale = max(map(abs, terms.values())) * (-1 if side else 1)
    rows: Rows = {(*key, 0): (value / scale,) for key, value in terms.items() if value}
    names = (*(form.players[seat] for seat in seats), "nobody")
    sets = (*(form.decision_points[s] for s in seats), ())
    relaxation = Relaxation(SequenceForm(names, sets, rows, constant_sum=False))
    best: tuple[fmpq, JointPurePlan] = fmpq(-len(rows) - 1), ()
    boxes: list[Box] = [{}]
    while boxes:
        tick(f"searching joint plans ({len(boxes):,} open cases)")
        program = relaxation.program(box := boxes.pop())
        optimum = maximize(program)
        # Each set's likeliest action, and the weight of the others.
        doubts = []
        for member, seat in enumerate(seats):
            weights = relaxation.plan(member, optimum.values)
            for h in form.decision_points[seat]:
                top = best_action(h, weights)
                doubts.append((sum(weights[s] for s in h.sequences) - weights[top], (member, top)))
        plan = tuple(
            completed(form, seat, (s for _, (m, s) in doubts if m == member))
            for member, seat in enumerate(seats)
        )
        value = sum((x for key, x in terms.items() if plays(plan, key)), fmpq(0)) / scale
        best = max(best, (value, plan), key=lambda pair: pair[0])
        if optimum.objective > best[0]:
            _, move = max(doubts)
            boxes += [relaxation.narrowed(box, move, (fmpq(p), fmpq(p))) for p in (0, 1)]
    return best[0] * scale, best[1]
