"""The general prover: solve at the sample, move to a basic solution, and continue its ties."""

from fractions import Fraction
from functools import cached_property

from efg.model.sequence_form import SequenceForm
from efg.numbers.field_polynomials import univariate
from efg.numbers.rationals import to_flint
from solvers.parametric.continuation.basic_solutions import basic_solution
from solvers.parametric.continuation.form_prover import FormProver, numbers_of
from solvers.parametric.continuation.points import close_plans, equilibrium_at, random_support
from solvers.parametric.cover.prover import Proved
from solvers.parametric.families.polynomial_form import form_at, map_payoffs
from solvers.sequence_form.dominance import playable
from solvers.verify.nash import is_equilibrium_of

_MAX_WHOLE_ROWS = 5_000


class Continuation(FormProver[None]):
    """For any number of players. The neighbour's behaviors are its warm start."""

    @cached_property
    def _light(self) -> SequenceForm:
        """The form with payoffs that are quicker to evaluate."""
        return map_payoffs(self.form, univariate)

    def prove(self, sample: Fraction, neighbour: Proved[None] | None, attempt: int) -> Proved[None]:
        support, near = random_support(self.form, attempt) if attempt else None, None
        if neighbour and attempt < 3:
            played = ({s for s, p in enumerate(own) if p != 0} for own in neighbour.behaviors)
            support = [*map(playable, self.form.decision_points, played)]
            # A homotopy slows quickly as the support grows, so it is worth keeping that small.
            near = close_plans(self.form, numbers_of(neighbour)) if len(support) > 2 else None
        equilibrium = equilibrium_at(self._light, [sample], support, near)
        return self.continued(basic_solution(self.form, equilibrium), None)

    def confirm(self, proved: Proved[None]) -> None:
        """In a large game, only the outermost pieces are confirmed with its dominated actions."""
        inner = self.span[0] < proved.piece.low and proved.piece.high < self.span[1]
        if not inner or len(self.problem.whole.rows) <= _MAX_WHOLE_ROWS:
            return super().confirm(proved)
        behaviors = [[*map(to_flint, own)] for own in numbers_of(proved)]
        if not is_equilibrium_of(form_at(self._light, [proved.sample]), behaviors):
            raise AssertionError(f"The checker rejects a proved formula at {proved.sample}.")
