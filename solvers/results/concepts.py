"""The solution concepts, each stronger than the one before."""

from efg.errors import InputError, UnsupportedError, listing

NASH = "nash"
SUBGAME_PERFECT = "subgame-perfect"
SEQUENTIAL = "sequential"
QUASI_PERFECT = "quasi-perfect"
CONCEPTS = (NASH, SUBGAME_PERFECT, SEQUENTIAL, QUASI_PERFECT)


def concept_named(name: str | None, subgame_perfect: bool = False) -> str:
    """The concept that a user asked for; `subgame_perfect` is another spelling of one of them."""
    if name is not None and name not in CONCEPTS:
        raise InputError(f'There is no concept "{name}"; use one of {listing(CONCEPTS)}.')
    if subgame_perfect and name not in (None, SUBGAME_PERFECT):
        raise InputError(
            f'--subgame-perfect (subgame_perfect=True) cannot be used with the concept "{name}".'
        )
    return SUBGAME_PERFECT if subgame_perfect else name or NASH


def concept_flag(concept: str) -> str:
    """How to ask for a concept, at the command line and in Python."""
    return f'--concept {concept} (concept="{concept}")'


def equilibrium_text(concept: str) -> str:
    return f"a {'Nash' if concept == NASH else concept} equilibrium"


def require_nash_for_team(concept: str, team: object) -> None:
    if concept != NASH and team is not None:
        raise InputError(
            f"A team has a value, not a kind of equilibrium; use {concept_flag(NASH)}, or leave "
            "the team out."
        )


def require_players(concept: str, count: int) -> None:
    if concept == QUASI_PERFECT and count > 2:
        raise UnsupportedError(
            f"Quasi-perfect equilibria are found for one or two players, and this game has "
            f"{count}. Use {concept_flag(SEQUENTIAL)}."
        )
