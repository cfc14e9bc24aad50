"""The settings of the REPL are the flags of the other commands, read by the same parser."""

from __future__ import annotations

from argparse import ArgumentError, ArgumentParser, Namespace

from funlog.console.options import VIEWS, add_result_options, add_run_options, positive_count
from funlog.errors import FunLogError, suggest


def add_settings(parser: ArgumentParser) -> None:
    parser.add_argument("--limit", type=positive_count, metavar="N", help="list at most N results or steps at a time")
    add_result_options(parser)
    add_run_options(parser)


_PARSER = ArgumentParser(exit_on_error=False)
add_settings(_PARSER)
_DEFAULTS = {field.replace("_", "-"): value for field, value in vars(_PARSER.parse_args([])).items()}


def names(settings: Namespace) -> list[str]:
    """Those of the settings that the command has flags for."""
    return sorted(name for name in _DEFAULTS if hasattr(settings, name.replace("-", "_")))


def change(settings: Namespace, name: str, text: str) -> None:
    """`off` restores the default. A switch with no value is turned on."""
    if name not in (known := names(settings)):
        raise FunLogError(f"unknown setting {name}", mend=suggest(name, known) or "set alone lists the settings")
    field = name.replace("-", "_")
    if text == "off":
        value = _DEFAULTS[name]
    elif isinstance(_DEFAULTS[name], bool):
        if text not in ("", "on"):
            raise FunLogError(f"{name} is a switch", mend=f"write set {name} on, or set {name} off")
        value = True
    elif not text:
        raise FunLogError(f"{name} needs a value", mend=f"write set {name} VALUE, or set {name} off")
    else:
        try:
            value = getattr(_PARSER.parse_args([f"--{name}={text}"]), field)
        except ArgumentError as error:
            raise FunLogError(f"{name}: {error.message}") from None
    setattr(settings, field, value)


def without_views(settings: Namespace) -> Namespace:
    """A copy under which a `Session` draws nothing."""
    return Namespace(**vars(settings) | {name: _DEFAULTS[name.replace("_", "-")] for name in VIEWS})


def describe(settings: Namespace) -> list[str]:
    return [f"{name} {_spelled(getattr(settings, name.replace('-', '_')))}" for name in names(settings)]


def _spelled(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(value) or "off"
    return "on" if value is True else "off" if value is False or value is None else str(value)
