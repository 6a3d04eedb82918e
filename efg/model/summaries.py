"""Games and profiles as short text and tables for people."""

from collections.abc import Mapping, Sequence

from efg.model.game import Game
from efg.model.infosets import InfoSet
from efg.model.profiles import Profile, behaviors_of
from efg.numbers.text import Number, display, exact_text, rounded_text
from efg.text.tables import Omitted, Table, cut

# More rows than this do not fit a screen beside the rest of a summary.
SCREEN_ROWS = 24
# A float below this is a solver's way to say "never".
NEGLIGIBLE = 1e-9
# The longest exact form that `brief` shows, in characters.
_MAX_BRIEF = 15


def settings_text(game: Game) -> dict[str, str]:
    """The parameters that have values, as text."""
    return {name: str(value) for name, value in game.settings.items() if value is not None}


def heading(game: Game) -> str:
    """The title with the parameters' values."""
    return subject(game.title, settings_text(game), *game.unset)


def subject(title: str, settings: Mapping[str, str], *symbols: str) -> str:
    """A `heading`, for results that are kept without their game."""
    details = ", ".join([*(f"{name}={value}" for name, value in settings.items()), *symbols])
    return (title or "Untitled game") + (f" ({details})" if details else "")


def payoff_table(game: Game, payoffs: Sequence[Number], regrets: Sequence[Number]) -> Table:
    rows = zip(game.players, map(display, payoffs), map(display, regrets), strict=True)
    return Table("Payoffs", ("player", "payoff", "regret"), tuple(rows))


def strategy_tables(profile: Profile, *, full: bool = False) -> list[Table]:
    """Every set if there are few or `full` asks; else where players mix, and the game's tables."""
    game = profile.game
    sets = game.infosets()
    if full or len(sets) <= SCREEN_ROWS:
        return [_table("Strategies", profile, sets), *game.tables(profile)] if sets else []
    reached = _own_reach(profile)
    mixing = [s for s in reached if len(_support(profile, s)) > 1]
    title, listed = ("Where players mix", mixing) if mixing else ("Nobody mixes", reached)
    shown, more = cut(listed, SCREEN_ROWS // 2)
    notes = (Omitted("; ".join([*more, f"{len(shown):,} of {len(sets):,} sets are listed"])),)
    return [_table(title, profile, shown, notes), *game.tables(profile)]


def move_text(profile: Profile, infoset: InfoSet) -> str:
    """The action played at a set, or those mixed with their probabilities."""
    support, names = _support(profile, infoset), dict(infoset.named)
    if len(support) == 1:
        return next(iter(support))
    if len(infoset.actions) == 2:
        action = next(a for a in infoset.actions if a != infoset.base_action)
        name = f"{names[action]} = " if action in names else ""
        return f"{action} with {name}{display(support[action], longest=60)}"
    return ", ".join(f"{action} {brief(p)}" for action, p in support.items())


def brief(value: Number) -> str:
    """The exact form if it is short, and otherwise a decimal."""
    if not isinstance(value, float) and len(text := exact_text(value)) <= _MAX_BRIEF:
        return text
    return f"≈ {rounded_text(value, 6)}"


def differences(profiles: Sequence[Profile], most: int = 4) -> list[str]:
    """For each profile, its moves at the first few sets where the profiles disagree."""
    sets = profiles[0].game.infosets()
    differing = [s for s in sets if any(p[s] != profiles[0][s] for p in profiles)]

    def moves(profile: Profile, infoset: InfoSet) -> str:
        support = _support(profile, infoset)
        if len(support) == 2 == len(infoset.actions):
            del support[infoset.base_action]
        text = ", ".join(a if p == 1 else f"{a} {brief(p)}" for a, p in support.items())
        return f"{infoset.player} {infoset.label}: {text}"

    more = ["…"] if len(differing) > most else []
    return ["; ".join([*(moves(p, s) for s in differing[:most]), *more]) for p in profiles]


def _support(profile: Profile, infoset: InfoSet) -> dict[str, Number]:
    least = 0 if profile.exact else NEGLIGIBLE
    return {action: p for action, p in profile[infoset].items() if p > least}


def _own_reach(profile: Profile) -> list[InfoSet]:
    """The sets that their player's own earlier moves allow."""
    if not profile.game.perfect_recall:
        return list(profile.game.infosets())
    form = profile.game.sequence_form
    plans = [form.plan(seat, behavior) for seat, behavior in enumerate(behaviors_of(profile))]
    pairs = zip(form.decision_points, plans, strict=True)
    return [h.infoset for sets, plan in pairs for h in sets if plan[h.parent]]


def _table(
    title: str, profile: Profile, sets: Sequence[InfoSet], notes: tuple[str, ...] = ()
) -> Table:
    rows = tuple((s.player, s.label, move_text(profile, s)) for s in sets)
    return Table(title, ("player", "set", "move"), rows, notes)
