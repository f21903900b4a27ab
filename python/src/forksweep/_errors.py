"""The package's exceptions and its warning."""

import inspect
import warnings


class Error(Exception):
    """The command could not run. The message is the command's own."""


class InputError(Error, ValueError):
    """An experiment, option or run directory is wrong. The message names the place and the cause."""


class ForksweepWarning(UserWarning):
    """Some rows are not ok, or the command warned about its input or its workers."""


# Tracebacks and warning filters then show the names that users import.
Error.__module__ = InputError.__module__ = ForksweepWarning.__module__ = "forksweep"


def warn(message: str) -> None:
    """Issues a ForksweepWarning at the line of the user's code that called the package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ForksweepWarning, stacklevel=level)
