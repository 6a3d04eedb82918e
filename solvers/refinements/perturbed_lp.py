"""The perturbed game with a constant sum, as a linear program (Farina, Gatti and Sandholm, 2018).

With each weight measured from its floor, the first player's floors move into the program's bounds
and the opponent's into its costs. The matrix is free of ε, so the plans at a basis are polynomials
in ε. The program is solved at ever smaller rational ε, until those polynomials are an equilibrium
for all small ε. That comes to pass: each of the finitely many bases is optimal either for all small
ε or for none.
"""

from dataclasses import replace

from flint import fmpq, fmpq_poly

from efg.progress import tick
from solvers.linear.simplex import maximize
from solvers.linear.sparse_lu import SparseLU
from solvers.nash.lp import maximin_program
from solvers.refinements.perturbation import PerturbedGame, PolynomialPlans, by_order, from_orders


def perturbed_minimax(game: PerturbedGame) -> PolynomialPlans:
    """Optimal plans for all small ε."""
    problem = _PerturbedProgram(game)
    epsilon, shrink, basis = fmpq(1, 2 * game.most_actions), 4, None
    while True:
        tick(f"solving the game with trembles of 2^-{epsilon.q.bit_length() - 1}")
        basis = problem.optimal_basis(epsilon, basis)
        if game.is_equilibrium(plans := problem.plans(basis)):
            return plans
        epsilon, shrink = epsilon / shrink, 2 * shrink


class _PerturbedProgram:
    def __init__(self, game: PerturbedGame) -> None:
        self.game = game
        self.program = program = maximin_program(game.form)[0]
        self.bounds = [fmpq_poly([bound]) for bound in program.bounds]
        self.costs = [fmpq_poly([cost]) for cost in program.costs]
        own, opposing = game.floors
        for j, column in enumerate(program.columns):
            for i, entry in column.items():
                if j < len(own):
                    self.bounds[i] -= own[j] * entry
                if i < len(opposing):
                    self.costs[j] -= opposing[i] * entry

    def optimal_basis(self, epsilon: fmpq, start: list[int] | None) -> list[int]:
        bounds, costs = ([p(epsilon) for p in part] for part in (self.bounds, self.costs))
        return maximize(replace(self.program, bounds=bounds, costs=costs), start).basis

    def plans(self, basis: list[int]) -> PolynomialPlans:
        """The first player's plan is the basic solution, and the opponent's is its dual."""
        width, zero = len(self.costs), fmpq_poly()
        lu = SparseLU(
            [self.program.columns[j] if j < width else {j - width: fmpq(1)} for j in basis]
        )
        values = dict(zip(basis, from_orders(map(lu.solve, by_order(self.bounds))), strict=True))
        costs = [self.costs[j] if j < width else zero for j in basis]
        duals = from_orders(map(lu.solve_transposed, by_order(costs)))
        return self.game.with_floors([[values.get(j, zero) for j in range(width)], duals])
