"""The answer to whether one profile is an equilibrium of some kind."""

from dataclasses import dataclass

from efg.model.infosets import InfoSet
from solvers.results.solution import Equilibrium


@dataclass(frozen=True)
class Judgement:
    """`holds` is None if undecided. A yes comes with the `equilibrium` that the checker certified,
    and a no with the `sets` at fault.
    """

    holds: bool | None
    reason: str = ""
    sets: tuple[InfoSet, ...] = ()
    equilibrium: Equilibrium | None = None
    # Whether it holds only within a tolerance, where no `equilibrium` shows that.
    approximate: bool = False


def sets_text(sets: tuple[InfoSet, ...], most: int = 4) -> str:
    names = [*map(str, sets[:most]), *[f"{len(sets) - most} more"] * (len(sets) > most)]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
