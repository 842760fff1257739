"""Find the command, run it, and turn what goes wrong into one line and an exit status."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module

import click

from exactprofile.cli.watcher import show_progress
from exactprofile.runtime.errors import InputError, unknown
from exactprofile.runtime.version import __version__

COMMANDS = (
    "check",
    "solve",
    "simulate",
    "formula",
    "scan",
    "digits",
    "error",
    "peaks",
    "bounds",
    "vectors",
    "verify",
    "compare",
    "plan",
    "examples",
)


class _Commands(click.Group):
    """Imports only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            raise unknown("command", cmd_name, COMMANDS)
        command: click.Command = import_module(f"exactprofile.cli.{cmd_name}").command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="exactprofile")
def cli() -> None:
    """Radioactivity depth profiles from angular gamma count rates, with proved digits."""


@contextmanager
def _any_console() -> Iterator[None]:
    """Keep what a command inherits from stopping it, and put it all back afterwards."""
    with ExitStack() as restore:
        # Plots go to files, and matplotlib refuses to load if this names a backend that it lacks.
        if backend := os.environ.pop("MPLBACKEND", None):
            restore.callback(os.environ.update, MPLBACKEND=backend)
        if isinstance(sys.stdout, io.TextIOWrapper):
            restore.callback(sys.stdout.reconfigure, errors=sys.stdout.errors)
            sys.stdout.reconfigure(errors="backslashreplace")
        yield


def _is_closed_pipe(error: OSError | SystemExit) -> bool:
    if isinstance(error, SystemExit):  # Our commands return their status; only click exits.
        return error.code == 1
    codes = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)
    return error.errno in codes


def run(arguments: list[str]) -> int:
    """The exit status: 0 for an answer, 1 for a failed check, 2 for input that cannot be used."""
    try:
        with _any_console(), show_progress():
            status = cli.main(arguments or ["--help"], "exactprofile", standalone_mode=False)
            sys.stdout.flush()
    except (InputError, click.ClickException) as error:
        message = error.format_message() if isinstance(error, click.ClickException) else str(error)
        click.echo(f"exactprofile: {' '.join(message.split())}", err=True)
        return 2
    except click.Abort:
        raise KeyboardInterrupt from None
    except (OSError, SystemExit) as error:
        if not _is_closed_pipe(error):
            raise
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return 141
    return int(status or 0)
