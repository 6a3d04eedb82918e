"""Saving a sweep as JSON, CSV or LaTeX."""

import csv
import io
import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from efg.errors import InputError
from efg.formats.csv_cells import guard_cell
from efg.formats.files import PathLike, write_file
from efg.numbers.algebraic import Algebraic, Exact
from efg.numbers.text import approximate, exact_text
from efg.text import markup
from efg.text.tables import Table
from solvers.algebra.closed_forms import latex_text, ratio, sympy_text
from solvers.algebra.curves import AlgebraicCurve
from solvers.algebra.polynomials import in_parameter
from solvers.algebra.real_roots import minimal_polynomial
from solvers.parametric.output.payoffs import payoff_latex
from solvers.parametric.output.text import first_change, quantities, sweep_heading
from solvers.results.pieces import Branch, Piece, Piecewise
from solvers.results.sweep_json import SWEEP_VERSION, sweep_to_json

_LINE = 80


def sweep_format(path: PathLike) -> str:
    """The suffix, if a sweep can be saved under this name."""
    if (suffix := Path(path).suffix.lower()) not in _WRITERS:
        raise InputError(f"Cannot tell the format of {path}; end it with .json, .csv or .tex.")
    return suffix


def save_sweep(sweep: Piecewise, path: PathLike) -> None:
    write_file(path, _WRITERS[sweep_format(path)](sweep))


def _json(sweep: Piecewise) -> str:
    return json.dumps(sweep_to_json(sweep), allow_nan=False) + "\n"


def _branches(sweep: Piecewise) -> Iterator[tuple[int, Piece, int, Branch]]:
    for number, piece in enumerate(sweep.pieces, 1):
        for k, branch in enumerate(piece.branches, 1):
            yield number, piece, k, branch


def _csv(sweep: Piecewise) -> str:
    """A row for each piece and equilibrium; a column for each payoff, joint plan and action."""
    rows = []
    for number, piece, k, branch in _branches(sweep):
        row: dict[str, object] = {"version": SWEEP_VERSION, "piece": number}
        if sweep.all_equilibria:
            row |= {"equilibrium": k, "component": branch.component}
        row |= {"from": approximate(piece.low), "to": approximate(piece.high)}
        texts = {"exact from": exact_text(piece.low), "exact to": exact_text(piece.high)}
        texts["changes"] = "; ".join(piece.changes)
        whole = Branch({}, branch.payoffs, branch.value, branch.lotteries)
        texts |= {n: sympy_text(f) for n, f in quantities(sweep.players, whole, pure=True)}
        for infoset, odds in branch.strategy.items():
            for action, probability in zip(infoset.actions, odds, strict=True):
                if action != infoset.base_action:
                    move = f"{infoset.player}, {action} on {infoset.label}"
                    texts[move] = sympy_text(probability)
        rows.append(row | {guard_cell(name): guard_cell(text) for name, text in texts.items()})
    columns = dict.fromkeys(["version", "piece", *(name for row in rows for name in row)])
    text = io.StringIO()
    # Only a joint plan can be missing from a row: the piece does not use it.
    writer = csv.DictWriter(text, list(columns), restval="0")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _latex(sweep: Piecewise) -> str:
    """The payoffs, a table of the pieces, and each one's ends and formulas."""
    rows = tuple(
        (str(n), *(f"{approximate(x):.8g}" for x in (p.low, p.high)), first_change(p, _LINE // 2))
        for n, p in enumerate(sweep.pieces, 1)
    )
    notes = (*([] if sweep.complete else [f"Incomplete. {sweep.stopped or ''}"]), *sweep.notes)
    columns = ("piece", "from", "to", "what changes at its start")
    blocks = [*(payoff_latex(sweep) if sweep.pieces else ())]
    blocks.append(Table(sweep_heading(sweep), columns, rows, notes).latex())
    for number, piece, k, branch in _branches(sweep):
        title = f"Piece {number}" + (f", equilibrium {k}" if len(piece.branches) > 1 else "")
        ends = {"from": piece.low, "to": piece.high}
        lines = [(side, _end(end, sweep.parameter)) for side, end in ends.items()]
        if piece.changes and k == 1:
            lines.append(("at its start", markup.latex_text(". ".join(piece.changes) + ".")))
        alone = len(piece.branches) == 1
        named = quantities(
            sweep.players, replace(branch, payoffs=(), value=None) if alone else branch
        )
        lines += [(name, f"${latex_text(function, longest=_LINE)}$") for name, function in named]
        body = "".join(
            f"  \\raggedright {markup.latex_text(name)} & \\raggedright {formula} "
            "\\tabularnewline[1ex]\n"
            for name, formula in lines
        )
        blocks.append(
            f"\\paragraph{{{title}}}\\mbox{{}}\\nopagebreak\n\n\\noindent\n"
            f"\\begin{{tabular}}{{p{{0.25\\linewidth}}p{{0.68\\linewidth}}}}\n{body}\\end{{tabular}}"
        )
    return "\n\n".join(blocks) + "\n"


def _end(end: Exact, name: str) -> str:
    if not isinstance(end, Algebraic):
        return f"${latex_text(end)}$"
    polynomial = ratio(
        AlgebraicCurve.flat([name]), in_parameter(minimal_polynomial(end)), in_parameter([1])
    )
    return f"the root near ${approximate(end):.10f}$ of ${latex_text(polynomial, longest=_LINE)}$"


_WRITERS = {".json": _json, ".csv": _csv, ".tex": _latex}
