"""The payoffs as a piecewise formula, and the picture of all equilibria."""

import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy

import solvers
from solvers.algebra.closed_forms import followed, ratio, root_of
from solvers.algebra.curves import AlgebraicCurve
from solvers.algebra.notation import sympy_name
from solvers.results.payoff_pieces import payoff_pieces
from solvers.verify.signs import ONE, T, Z
from tests.release.rules import coins
from tests.solvers.parametric.samples import matrix_family, zero_sum_family

t = ratio(AlgebraicCurve.flat(["t"]), T, ONE)


def piece(low, high, *payoffs):
    branches = tuple(solvers.Branch({}, tuple(f + Fraction(0) for f in row)) for row in payoffs)
    return solvers.Piece(Fraction(low), Fraction(high), branches)


def sweep_of(*pieces):
    return solvers.Sweep("", ("Ann", "Bob"), (), {}, "t", pieces[0].low, pieces[-1].high, pieces)


def spans(*pieces):
    return [(p.low, p.high, list(p.pieces)) for p in payoff_pieces(pieces)]


def test_pieces_merge_where_only_strategies_change_and_never_across_a_gap():
    pieces = piece(0, 1, (t, 1)), piece(1, 2, (t, 1)), piece(2, 3, (t, 2)), piece(4, 5, (t, 2))
    assert spans(*pieces) == [(0, 2, [0, 1]), (2, 3, [2]), (4, 5, [3])]
    first = sweep_of(*pieces).to_json()["payoff_pieces"][0]
    assert (first["to"]["exact"], first["last_piece"], first["outcomes"]) == ("2", 2, [["t", "1"]])


def test_a_single_point_is_listed_only_if_it_has_payoffs_of_its_own():
    left, right = piece(0, 1, (t, 0), (2, 2)), piece(1, 2, (2, 2), (t, 0), (t, 0))
    assert spans(piece(0, 0, (0, 0)), left, piece(1, 1, (1, 0)), right) == [(0, 2, [0, 1, 2, 3])]
    assert spans(left, piece(1, 1, (5, 0)), right) == [(0, 1, [0]), (1, 1, [1]), (1, 2, [2])]


def test_a_merged_root_has_values_on_the_whole_interval():
    root = root_of(["t"], Z**2 - T, [Fraction(1)], Fraction(1))
    ends = (Fraction(1), Fraction(4)), (Fraction(4), Fraction(9))
    pieces = [piece(*span, followed([root], span[0] + 1, span)) for span in ends]
    (merged,) = payoff_pieces(pieces)
    assert [merged.outcomes[0][0](x) for x in (1, 9)] == [1, 3]


def test_every_formula_of_a_hundred_pieces_leads_and_a_constant_sum_is_said_once(tmp_path):
    sweep = sweep_of(*(piece(n, n + 1, (n * t + 7, -n * t - 7)) for n in range(2, 102)))
    sweep.save(tmp_path / "s.tex")
    latex = (tmp_path / "s.tex").read_text()
    for text, times in ((str(sweep), "*"), (sweep._repr_html_(), "*"), (latex, " ")):
        lead = text.partition("what changes")[0]
        assert "Bob gets the negative" in lead
        assert all(f"{n}{times}t + 7" in lead for n in range(2, 102))
        assert "t - 7" not in text


def test_other_sums():
    assert "Bob gets the rest of 1" in str(sweep_of(piece(0, 1, (t, 1 - t))))
    for payoffs in ((t, 2 * t), (3, 1)):
        assert "Bob gets" not in str(sweep_of(piece(0, 1, payoffs)))
    team = solvers.sweep(coins, "prize", 1, 4, team="1,2")
    assert str(team).splitlines()[3] == "Value to Ann and Bob"
    assert team.payoff_pieces[0].outcomes == ((team.pieces[0].value,),)


def test_a_long_formula_is_sketched():
    long = ratio(t.curve, (T + 2) ** 40 - 1, (T + 2) ** 39 + 3 * T)
    sweep = sweep_of(piece(0, 1, (long, -long)))
    assert "from 2 to 3, by a formula of degree 40 over 39" in str(sweep)
    assert str(long) in sweep.summary(full=True)


def test_a_strategy_and_its_payoffs_carry_one_number():
    game = matrix_family(lambda t: [[(3, 1), (0, 0)], [(0, 0), (t, 2)]])
    sweep = solvers.sweep(game, "t", -1, 2, all_equilibria=True)
    chart = solvers.plot(sweep)
    row, column, ann, bob = chart.panels
    assert [ann.label, bob.label] == ["payoff of Ann", "payoff of Bob"]
    assert len(row.curves) >= 3
    for k in range(len(row.curves)):
        tags = [
            next(tag for tag in panel.tags if str(k + 1) in tag.text.split(","))
            for panel in chart.panels
        ]
        (x,), (p, q, first, second) = {tag.x for tag in tags}, (tag.y for tag in tags)
        expected = 3 * (1 - p) * (1 - q) + x * p * q, (1 - p) * (1 - q) + 2 * p * q
        assert (first, second) == pytest.approx(expected, abs=0.01)
    assert ">3<" in chart.svg()
    assert "{3};" in chart.tikz()
    assert solvers.plot(sweep, kind="payoffs").panels == (ann, bob)
    assert solvers.plot(sweep, kind="coefficients").panels == (row, column)


def test_a_constant_sum_has_one_payoff_panel():
    game = zero_sum_family(lambda t: [[t, t], [t, t]])
    sweep = solvers.sweep(game, "t", 0, 1, all_equilibria=True)
    assert [panel.label for panel in solvers.plot(sweep).panels][2:] == ["payoff of Ann"]
    assert "payoff of" not in str(replace(sweep, title="ties"))


def test_names_that_sympy_exports_are_quoted_without_importing_it():
    assert all(sympy_name(name) == f"Symbol({name!r})" for name in sympy.__all__)
    script = (
        "import sys; from solvers.algebra.notation import sympy_name;"
        "print(sympy_name('theta'), 'sympy' in sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout == "theta False\n"
