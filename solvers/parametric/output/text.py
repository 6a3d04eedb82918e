"""Sweeps and branches as text for people."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from efg.model.infosets import InfoSet
from efg.model.summaries import SCREEN_ROWS, subject
from efg.numbers.text import display, exact_text
from efg.text.tables import Omitted, Table, cut
from solvers.algebra.closed_forms import Function
from solvers.parametric.output.changes import plan_text
from solvers.parametric.output.payoffs import (
    LONGEST,
    end_text,
    payoff_formula,
    payoff_table,
    span_text,
)
from solvers.results.base import Block, Heading
from solvers.results.pieces import Branch, Gap, Piece, Piecewise

_DETAILED_PIECES = 4
_SHOWN_GAPS = 6
_LONGEST_CHANGE = 64


def function_text(
    function: Function, full: bool = False, *, before: str = "", after: str = ""
) -> str:
    """A line with the formula, which is cut short unless `full`."""
    text = exact_text(function)
    if full or len(text) <= LONGEST:
        return before + text + after
    return Omitted(f"{before}{text[: LONGEST // 3]} … ({len(text):,} characters){after}")


def indented(lines: Iterable[str]) -> list[str]:
    """Each line keeps its type, which may say that something is omitted."""
    return [type(line)(f"  {line}") for line in lines]


def mixed_actions(branch: Branch) -> Iterator[tuple[InfoSet, str, Function]]:
    """The actions played with a probability other than 0 or 1; of two, one tells all."""
    for infoset, row in branch.strategy.items():
        if 1 not in row:
            for action, probability in zip(infoset.actions, row, strict=True):
                if probability != 0 and (len(row) > 2 or action != infoset.base_action):
                    yield infoset, action, probability


def quantities(
    players: Sequence[str], branch: Branch, *, pure: bool = False
) -> Iterator[tuple[str, Function]]:
    """The branch's payoffs and mixing probabilities, named; with `pure`, its sure moves too."""
    if branch.value is not None:
        yield "value", branch.value
    for player, payoff in zip(players, branch.payoffs, strict=False):
        yield f"payoff of {player}", payoff
    for lottery in branch.lotteries:
        for weight, plan in zip(lottery.weights, lottery.plans, strict=True):
            yield f"{' and '.join(lottery.members)} use [{plan_text(plan, lottery, pure)}]", weight
    moves = list(mixed_actions(branch))
    if pure:
        sure = ((s, row.index(1)) for s, row in branch.strategy.items() if 1 in row)
        moves += [(s, s.actions[k], Fraction(1)) for s, k in sure]
    for infoset, action, probability in moves:
        name = dict(infoset.named).get(action)
        place = f"{infoset.player}, {action} on {infoset.label}"
        yield f"{place} ({name})" if name else place, probability


def branch_lines(
    players: Sequence[str], branch: Branch, full: bool, *, sure: bool = True
) -> list[str]:
    """One line a formula, and the sure moves if they are few or `full` asks."""
    shown, more = cut([*quantities(players, branch)], None if full else SCREEN_ROWS // 2)
    lines = [*(function_text(f, full, before=f"{name} = ") for name, f in shown), *more]
    always: dict[str, dict[str, list[str]]] = {}
    for infoset, row in branch.strategy.items():
        if 1 in row:
            moves = always.setdefault(infoset.player, {})
            moves.setdefault(infoset.actions[row.index(1)], []).append(infoset.label)
    if sure and (full or len(branch.strategy) <= SCREEN_ROWS // 2):
        lines += [
            f"{player}, always {action} on {'; '.join(labels)}"
            for player, moves in always.items()
            for action, labels in moves.items()
        ]
    for lottery in branch.lotteries if full else ():
        shared = [
            f"{s.player} {s.label}: {s.actions[row.index(1)]}"
            for s, row in lottery.plans[0].items()
            if all(plan.get(s) == row for plan in lottery.plans)
        ]
        lines += [f"in every plan, {'; '.join(shared)}"] if shared else []
    return lines


def sweep_heading(sweep: Piecewise) -> str:
    if sweep.team:
        what = f"the value of the {sweep.coordination} team of {' and '.join(sweep.team)}"
    else:
        what = "all extreme Nash equilibria" if sweep.all_equilibria else "a Nash equilibrium"
    return (
        f"{subject(sweep.title, sweep.settings)}: {what} for {sweep.parameter} "
        f"from {end_text(sweep.low)} to {end_text(sweep.high)}"
    )


def _gap_line(gap: Gap) -> str:
    low, high = end_text(gap.low), end_text(gap.high)
    place = f"the point {low}" if gap.low == gap.high else f"from {low} to {high}"
    return f"Not covered: {place}. {gap.reason}"


def sweep_blocks(sweep: Piecewise, full: bool) -> Iterator[Block]:
    count = len(sweep.pieces)
    proof = "1 piece, proved" if count == 1 else f"{count} pieces, each proved"
    proof = f"{proof} on its whole interval" if count else "no piece was proved"
    head = [f"{'Complete' if sweep.complete else 'Incomplete'}: {proof}."]
    gaps, more = cut(sweep.named_gaps, None if full else _SHOWN_GAPS)
    head += map(_gap_line, gaps)
    head += more
    yield from (Heading(sweep_heading(sweep)), head)
    formula = payoff_formula(sweep)
    if sweep.pieces:
        yield payoff_table(formula, full)
    numbered = list(enumerate(sweep.pieces, 1))
    if full or sum(len(piece.branches) for piece in sweep.pieces) <= _DETAILED_PIECES:
        yield from (
            _piece_lines(sweep, n, piece, len(formula.names), full) for n, piece in numbered
        )
    else:
        yield _overview(sweep, numbered)
    yield from sweep.notes


def _piece_lines(sweep: Piecewise, number: int, piece: Piece, paid: int, full: bool) -> list[str]:
    name = sweep.parameter
    lines = []
    if number > 1 and sweep.pieces[number - 2].high == piece.low:
        lines.append(f"At {name} = {display(piece.low, longest=10**9 if full else 160)}:")
        changes, more = cut(piece.changes, None if full else SCREEN_ROWS // 4)
        lines += [*indented([*(f"{change}." for change in changes), *more]), ""]
    lines.append(f"Piece {number}: {span_text(name, piece.low, piece.high)}")
    # The payoffs came first, but those of several equilibria must be told apart.
    several = any(branch.payoffs != piece.payoffs for branch in piece.branches)
    for k, branch in enumerate(piece.branches, 1):
        shown = replace(branch, payoffs=branch.payoffs[: paid * several], value=None)
        formulas = indented(branch_lines(sweep.players, shown, full))
        if len(piece.branches) > 1:
            formulas = indented([f"Equilibrium {k}, in component {branch.component}", *formulas])
        lines += formulas
    return lines


def first_change(piece: Piece, longest: int) -> str:
    first = piece.changes[0] if piece.changes else ""
    return first if len(first) <= longest else first[: longest - 1] + "…"


def _overview(sweep: Piecewise, numbered: list[tuple[int, Piece]]) -> Table:
    counted = ("equilibria",) if sweep.all_equilibria else ()

    def row(number: int, piece: Piece) -> tuple[str, ...]:
        more = len(piece.changes) - 1
        change = first_change(piece, _LONGEST_CHANGE) + (f" (+{more})" if more > 0 else "")
        count = (str(len(piece.branches)),) if counted else ()
        return (str(number), end_text(piece.low), end_text(piece.high), *count, change)

    rows = [row(*entry) for entry in numbered]
    if len(rows) > SCREEN_ROWS:
        rows[SCREEN_ROWS // 2 : -SCREEN_ROWS // 2] = [("…",) * len(rows[0])]
    return Table(
        "Pieces",
        ("piece", "from", "to", *counted, "what changes at its start"),
        tuple(rows),
        (Omitted("Exact ends and formulas are left out"),),
    )
