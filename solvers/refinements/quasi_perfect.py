"""One quasi-perfect equilibrium of one or two players: the limit of perturbation.py's game."""

from dataclasses import replace

from efg.model.game import Game
from efg.progress import overtime
from solvers.nash.lp import with_two_players
from solvers.refinements.irrational_stages import in_floats
from solvers.refinements.leading_terms import trembles_of
from solvers.refinements.perturbation import PerturbedGame
from solvers.refinements.perturbed_lemke import perturbed_lemke
from solvers.refinements.perturbed_lp import perturbed_minimax
from solvers.refinements.subgame_perfect import BACKWARD_INDUCTION
from solvers.results.concepts import QUASI_PERFECT
from solvers.results.solution import Solution
from solvers.sequence_form.floats import centred
from solvers.verify.quasi_perfect import certify_quasi_perfect
from solvers.verify.sequential import certify_sequential


def quasi_perfect(game: Game, exact: bool = True, method: str | None = None) -> Solution:
    """The method is "lp" or "lemke". Trembles are too small for floats, so those come last."""
    perturbed, plans = PerturbedGame(with_two_players(centred(game).sequence_form)), None
    perfect_information = len(game.infosets()) == game.root.decisions
    if method is None and (len(game.players) == 1 or perfect_information):
        plans = perturbed.pure_equilibrium()
    if plans is not None:
        method = BACKWARD_INDUCTION
    else:
        method = method or ("lp" if perturbed.form.constant_sum else "lemke")
        plans = perturbed_minimax(perturbed) if method == "lp" else perturbed_lemke(perturbed)
    coefficients = [[weight.coeffs() for weight in plan] for plan in plans[: len(game.players)]]
    with overtime():
        found = certify_quasi_perfect(game, coefficients)
        solution = Solution(game, method, (found,), stopped=found.flaw, concept=QUASI_PERFECT)
        if exact:
            return solution
        rounded = in_floats(found.profile)
        return replace(
            solution, equilibria=(certify_sequential(rounded, trembles_of(rounded, [found])),)
        )
