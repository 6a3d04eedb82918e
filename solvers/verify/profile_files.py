"""`check_file`: the verdict on each profile in a file, as `efg check` gives it."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from efg.errors import InputError
from efg.formats.files import PathLike
from efg.formats.profile_files import read_profiles
from efg.model.game import Game, payoff_range
from efg.model.profiles import Profile
from efg.model.summaries import heading, payoff_table
from efg.numbers.rationals import rational
from efg.numbers.text import Number, approximate, display, number_to_json
from efg.progress import tick
from efg.text.tables import Table
from solvers.verify.nash import Deviation, check

# The default tolerance for floats, as a share of the range of the payoffs.
_FLOAT_TOLERANCE = Fraction(1, 10**6)
# Without perfect recall each deviation costs a pass over the tree; this bounds the nodes visited.
_SEARCH_BUDGET = 500_000
_SHOWN_MOVES = 8
_SHOWN_PROFILES = 3


@dataclass(frozen=True)
class ProfileCheck:
    """One profile's figures. Without perfect recall, the regrets are unknown."""

    profile: Profile
    payoffs: tuple[Number, ...]
    regrets: tuple[Number, ...] | None
    best_deviation: Deviation | None
    tolerance: Fraction

    @property
    def is_equilibrium(self) -> bool | None:
        """Whether no player can gain more than the tolerance; None if that is undecided."""
        deviation = self.best_deviation
        if deviation is not None and (not self.tolerance or deviation.gain > self.tolerance):
            return False
        return None if self.regrets is None else True

    @property
    def exact(self) -> bool:
        """Whether the profile is exact and proved to have no regret at all."""
        return self.profile.exact and self.regrets is not None and self.best_deviation is None

    @property
    def verdict(self) -> str:
        within = f"the tolerance {approximate(self.tolerance):.3g}"
        if self.exact:
            return "An equilibrium: every regret is exactly 0."
        if self.is_equilibrium:
            return f"An approximate equilibrium: no regret is above {within}."
        if self.is_equilibrium is None:
            return "Undecided: regrets need perfect recall, and no simple deviation was found."
        return f"Not an equilibrium within {within}." if self.tolerance else "Not an equilibrium."

    def __str__(self) -> str:
        game = self.profile.game
        if self.regrets is None:
            rows = tuple(zip(game.players, map(display, self.payoffs), strict=True))
            table = Table("Payoffs", ("player", "payoff"), rows, (str(game.recall_failure),))
        else:
            table = payoff_table(game, self.payoffs, self.regrets)
        blocks: list[object] = [self.verdict, table]
        if self.best_deviation and not self.is_equilibrium:
            player, moves = self.best_deviation.player, self.best_deviation.moves
            kind = "A deviation" if self.regrets is None else "Best deviation"
            hidden = len(moves) - _SHOWN_MOVES
            blocks.append(
                Table(
                    f"{kind}: {player} gains {display(self.best_deviation.gain)}",
                    ("set", "move"),
                    tuple((infoset.label, action) for infoset, action in moves[:_SHOWN_MOVES]),
                    (f"and {hidden:,} more; --json lists them all",) if hidden > 0 else (),
                )
            )
        return "\n\n".join(map(str, blocks))

    def to_json(self) -> dict[str, Any]:
        deviation = self.best_deviation
        return {
            "equilibrium": self.is_equilibrium,
            "exact": self.exact,
            "tolerance": number_to_json(self.tolerance),
            "payoffs": [number_to_json(payoff) for payoff in self.payoffs],
            "regrets": self.regrets and [number_to_json(regret) for regret in self.regrets],
            "best_deviation": deviation
            and {
                "player": deviation.player,
                "gain": number_to_json(deviation.gain),
                "moves": [{"infoset": s.label, "action": action} for s, action in deviation.moves],
            },
        }


@dataclass(frozen=True)
class FileCheck:
    """The check of every profile in a file."""

    game: Game
    profiles: tuple[ProfileCheck, ...]

    @property
    def is_equilibrium(self) -> bool | None:
        """True if every profile is an equilibrium, False if one is not, and otherwise None."""
        return self._ranked[0][1].is_equilibrium

    @property
    def _ranked(self) -> list[tuple[int, ProfileCheck]]:
        """The profiles with their numbers: failures first, then the undecided."""
        order = (False, None, True)
        return sorted(enumerate(self.profiles, 1), key=lambda p: order.index(p[1].is_equilibrium))

    def __str__(self) -> str:
        if len(self.profiles) == 1:
            return f"{heading(self.game)}\n{self.profiles[0]}"
        passed = sum(bool(checked.is_equilibrium) for checked in self.profiles)
        blocks = [f"{heading(self.game)}\n{passed} of {len(self.profiles)} profiles pass."]
        blocks += [f"Profile {n}. {checked}" for n, checked in self._ranked[:_SHOWN_PROFILES]]
        if len(self.profiles) > _SHOWN_PROFILES:
            blocks.append("--json lists every profile.")
        return "\n\n".join(blocks)

    def to_json(self) -> dict[str, Any]:
        """What `efg check --json` prints. At the top is the first profile to fail, or the first."""
        return {
            "version": 1,
            "players": list(self.game.players),
            **self._ranked[0][1].to_json(),
            "exact": all(checked.exact for checked in self.profiles),
            "profiles": [checked.to_json() for checked in self.profiles],
        }


def check_file(game: Game, source: PathLike, *, tolerance: object = None) -> FileCheck:
    """Check what `efg.read_profiles` reads: may any player gain more than `tolerance`?

    By default that is 0 for an exact profile, and a millionth of the payoffs' range for floats.
    """
    game.require_values()
    given = None if tolerance is None else rational(tolerance)
    if given is not None and given < 0:
        raise InputError(f"The tolerance must not be negative, and {tolerance} is.")
    profiles = read_profiles(game, source)
    loose = Fraction(0) if all(p.exact for p in profiles) else _FLOAT_TOLERANCE * payoff_range(game)
    checks = []
    for count, profile in enumerate(profiles, 1):
        tick(f"checking profile {count:,} of {len(profiles):,}")
        allowed = given if given is not None else Fraction(0) if profile.exact else loose
        if game.perfect_recall:
            found = check(game, profile)
            figures = found.payoffs, found.regrets, found.best_deviation
            checks.append(ProfileCheck(profile, *figures, allowed))
        else:
            deviation = _simple_deviation(profile)
            checks.append(ProfileCheck(profile, profile.payoffs(), None, deviation, allowed))
    return FileCheck(game, tuple(checks))


def _simple_deviation(profile: Profile) -> Deviation | None:
    """The most gainful switch to a pure action at one set, among those that the budget allows."""
    game, before = profile.game, profile.payoffs()
    switches = [(infoset, action) for infoset in game.infosets() for action in infoset.actions]
    best = None
    for infoset, action in switches[: _SEARCH_BUDGET // game.root.size]:
        tick("looking for a deviation")
        rows = [list(own) for own in profile.distributions]
        kind = int if profile.exact else float
        rows[infoset.seat][infoset.index] = [kind(a == action) for a in infoset.actions]
        gain = Profile.from_distributions(game, rows).payoffs()[infoset.seat] - before[infoset.seat]
        if gain > (best.gain if best else 0):
            best = Deviation(infoset.player, gain, ((infoset, action),))
    return best
