"""The sequence-form linear program of Romanovskii, Koller, Megiddo and von Stengel."""

from flint import fmpq

from efg.model.sequence_form import SequenceForm, Vector
from efg.numbers.rationals import Scalar
from solvers.linear.highs import propose
from solvers.linear.program import LinearProgram
from solvers.linear.simplex import maximize
from solvers.sequence_form.floats import float_behavior


def maximin_program(form: SequenceForm) -> tuple[LinearProgram, fmpq]:
    """The first player's problem, and the factor that its payoffs were divided by.

    The first variables are that player's plan. The first rows are the opponent's sequences, whose
    dual values are the opponent's plan.
    """
    alone = len(form.players) == 1
    scale = max(abs(payoffs[0]) for payoffs in form.rows.values()) or fmpq(1)
    program = LinearProgram()
    for _ in range(form.sizes[0]):
        program.variable()
    # One row per opposing sequence: its set's value is at most what the sequence gives.
    replies: list[dict[int, Scalar]] = [{} for _ in range(1 if alone else form.sizes[1])]
    replies[0][program.variable(1, free=True)] = 1
    for h in () if alone else form.decision_points[1]:
        value = program.variable(free=True)
        replies[h.parent][value] = -1
        for sequence in h.sequences:
            replies[sequence][value] = 1
    for last, payoffs in form.rows.items():
        replies[0 if alone else last[1]][last[0]] = -payoffs[0] / scale
    for terms in replies:
        program.constraint(terms, 0)
    program.constraint({0: 1}, 1, equal=True)
    for h in form.decision_points[0]:
        program.constraint({h.parent: -1} | dict.fromkeys(h.sequences, 1), 0, equal=True)
    return program, scale


def minimax(form: SequenceForm, *, exact: bool = True) -> list[Vector]:
    """Optimal behaviors when the second player, if any, minimises the first one's payoff."""
    program, _ = maximin_program(form)
    optimum = (None if exact else propose(program)) or maximize(program)
    plans = [
        own[:size] for own, size in zip((optimum.values, optimum.duals), form.sizes, strict=False)
    ]
    if exact:
        return [form.behavior(seat, plan) for seat, plan in enumerate(plans)]
    return [float_behavior(form, seat, [*map(float, plan)]) for seat, plan in enumerate(plans)]
