"""`efg check` for any concept."""

from collections.abc import Sequence

from efg.errors import UnsupportedError
from efg.model.assessments import Assessment
from efg.model.game import Game
from solvers.results.concepts import NASH, concept_named
from solvers.verify.profile_files import FileCheck, check_profiles


def check_assessments(
    game: Game, claims: Sequence[Assessment], tolerance: object, concept: str | None
) -> FileCheck:
    if concept_named(concept) != NASH:
        raise UnsupportedError('Only the concept "nash" can be checked.')
    return check_profiles(game, [claim.profile for claim in claims], tolerance)
