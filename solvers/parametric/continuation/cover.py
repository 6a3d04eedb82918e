"""The general prover: solve at the sample, move to a basic solution, and continue its ties."""

from fractions import Fraction

from solvers.parametric.continuation.basic_solutions import basic_solution
from solvers.parametric.continuation.form_prover import FormProver
from solvers.parametric.continuation.points import equilibrium_at, random_support
from solvers.parametric.cover.prover import Proved
from solvers.sequence_form.dominance import playable


class Continuation(FormProver[None]):
    """For any number of players. The neighbour's behaviors are its warm start."""

    def prove(self, sample: Fraction, neighbour: Proved[None] | None, attempt: int) -> Proved[None]:
        support = random_support(self.form, attempt) if attempt else None
        if neighbour and attempt < 3:
            played = ({s for s, p in enumerate(own) if p != 0} for own in neighbour.behaviors)
            support = [*map(playable, self.form.decision_points, played)]
        equilibrium = equilibrium_at(self.form, [sample], support)
        return self.continued(basic_solution(self.form, equilibrium), None)
