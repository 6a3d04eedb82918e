"""The entry point: find the commands, and turn errors into messages and exit statuses."""

import functools
import importlib
import io
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from efg_cli.output import BAD_INPUT, STOPPED, progress_line, warn

# Each is a module of efg_cli.commands.
_GROUPS = {
    "Solve": ("solve", "coalitions"),
    "Parameters": ("sweep", "formula", "grid"),
    "Verify": ("check", "crosscheck", "simulate", "reproduce"),
    "Inspect": ("list", "info", "discriminants", "discontinuities"),
    "Output": ("export", "draw", "report"),
}


class _GroupedHelp(TyperGroup):
    # Typer exports no type for these arguments: they are Click's, or those of its own copy.
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, names in _GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(n.ljust(width), self.commands[n].help) for n in names])


def build_app() -> typer.Typer:
    app = typer.Typer(
        cls=_GroupedHelp,
        callback=_before_any_command,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for names in _GROUPS.values():
        for name in names:
            app.command(name)(_guarded(importlib.import_module(f"efg_cli.commands.{name}").run))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import distributions

        installed = next(iter(distributions(name="efg-toolkit")), None)
        print("efg", installed.version if installed else "(not installed, so of no version)")
        raise typer.Exit


_VERSION = typer.Option("--version", callback=_show_version, help="Show the version and exit.")


def _before_any_command(version: Annotated[bool, _VERSION] = False) -> None:
    """Declare extensive-form games and solve them exactly."""


def _guarded(run: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(run)
    def guarded(**options: Any) -> None:
        import efg

        try:
            with (
                progress_line() as progress,
                efg.watch(time_limit=options.get("time_limit"), progress=progress),
                warnings.catch_warnings(),
            ):
                warnings.showwarning = lambda message, *_, **__: warn(f"Note: {message}")
                return run(**options)
        except efg.LimitError as error:
            status, message = STOPPED, str(error)
        except efg.Error as error:
            status, message = BAD_INPUT, str(error)
        except KeyboardInterrupt:
            status, message = STOPPED, "Interrupted."
        except MemoryError:
            status, message = STOPPED, "Out of memory."
        except BrokenPipeError:
            raise
        except OSError as error:
            status, message = BAD_INPUT, f"{error.filename or 'System'}: {error.strerror or error}."
        warn(f"Error: {message}")
        raise typer.Exit(status)

    return guarded


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    build_app()(prog_name="efg")
