"""A user's own Python file as a source of games."""

import hashlib
import importlib.util
import sys
from pathlib import Path
from types import ModuleType

from efg.builder.rules import Rules, line_in
from efg.errors import Error, InputError, listing
from efg.model.game import Game


def load_rules(path: Path, name: str | None = None) -> Rules | Game:
    """Run the file, and return the rules or game of that name, or the only one that it defines."""
    module = _run(path)
    found = {key: v for key, v in vars(module).items() if isinstance(v, Rules | Game)}
    if name is not None:
        if name not in found:
            raise InputError(f'{path} has no game "{name}"; its games are: {listing(found)}.')
        return found[name]
    own_rules = {k: v for k, v in found.items() if v.__module__ == module.__name__}
    candidates = own_rules or {k: v for k, v in found.items() if isinstance(v, Game)} or found
    if not candidates:
        raise InputError(
            f"{path} defines no game: use @efg.game on a function, or make an efg.Game."
        )
    if len(candidates) > 1:
        raise InputError(f"{path} defines {listing(candidates)}; pick one, as in {path}:NAME.")
    return next(iter(candidates.values()))


def _run(path: Path) -> ModuleType:
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    source = path.resolve()
    name = "efg_rules_" + hashlib.sha256(bytes(source)).hexdigest()[:12]
    spec = importlib.util.spec_from_file_location(name, source)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    # Last, so that the file finds its neighbours but they cannot hide installed packages.
    if str(source.parent) not in sys.path:
        sys.path.append(str(source.parent))
    try:
        exec(compile(source.read_bytes(), source, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        cause = str(error) if isinstance(error, Error) else f"{type(error).__name__}: {error}"
        raise InputError(f"{path}{line_in(str(source), error)}: {cause}") from error
    return module
