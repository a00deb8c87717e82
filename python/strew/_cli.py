"""The `strew` command."""

import argparse
import contextlib
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NoReturn, TextIO

from . import _core
from ._design import design
from ._files import replacing, write_design


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def _seed(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"must be a whole number from 0 up, got {text!r}")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    # No abbreviations: a script that used one would break when a similar flag is added.
    parser = _Parser(prog="strew", description="Where to sample.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"strew {_core.version}")
    commands = parser.add_subparsers(dest="command", required=True)

    summary = "write an optimised design as CSV, one row a run"
    command = commands.add_parser("design", help=summary, description=summary, allow_abbrev=False)
    command.set_defaults(run=_design)
    add = command.add_argument
    add("-n", type=int, required=True, help="the number of points")
    add("-d", type=int, required=True, help="the number of dimensions")
    add(
        "--criterion",
        default="balanced",
        metavar="NAME",
        help=f"{', '.join(_core.criterion_names())} (default: %(default)s)",
    )
    add("--box", action="store_true", help="measure distances in the box, not on the torus")
    add("--jitter", action="store_true", help="put each value at a random place in its cell")
    add("--effort", type=float, default=1.0, metavar="E", help="scale the work (default: 1)")
    add("--time-limit", type=float, metavar="SECONDS", help="work for this long instead")
    add("--seed", type=_seed, metavar="S", help="makes the design repeat")
    add("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    return parser


@contextlib.contextmanager
def _output(path: Path | None) -> Iterator[TextIO]:
    if path is None or str(path) == "-":
        yield sys.stdout
        sys.stdout.flush()
        return
    try:
        with replacing(path) as stream:
            yield stream
    except OSError as error:
        raise ValueError(f"cannot write {str(path)!r}: {error.strerror}") from None


def _design(arguments: argparse.Namespace) -> None:
    # The file is opened first, so that a bad path is found before the work is done.
    with _output(arguments.output) as stream:
        x = design(
            arguments.n,
            arguments.d,
            criterion=arguments.criterion,
            periodic=not arguments.box,
            jitter=arguments.jitter,
            effort=arguments.effort,
            time_limit=arguments.time_limit,
            rng=arguments.seed,
        )
        write_design(x, stream)


def _fail(message: str) -> int:
    print("strew: error:", " ".join(message.splitlines()), file=sys.stderr)
    return 2


def main(argv: Sequence[str] | None = None) -> int:
    try:
        arguments = _parser().parse_args(argv)
        arguments.run(arguments)
    except ValueError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("not enough memory")
    except OSError as error:
        # Python flushes standard output again on exit, which would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 141
        return _fail(f"cannot write to standard output: {error.strerror}")
    except KeyboardInterrupt:
        return 130
    return 0
