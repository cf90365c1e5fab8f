"""The package's warnings, by kind, so that users can filter them."""

import inspect
import warnings


class InputWarning(UserWarning):
    """The input can be read, but may not mean what it seems to.

    A table may hold its header as a row, say, or one label in two spellings.

    Examples
    --------
    >>> import warnings
    >>> from bjqmc import InputWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", InputWarning)
    """

    __module__ = "bjqmc"


class BalanceWarning(UserWarning):
    """The result is valid, but less balanced than the call asked for.

    A class may lie in too few groups for every set to get some of it, say.

    Examples
    --------
    >>> import warnings
    >>> from bjqmc import BalanceWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", BalanceWarning)
    """

    __module__ = "bjqmc"


class VersionWarning(UserWarning):
    """An engine was pickled part-way by a release that made other points.

    Its later points are still uniform, but do not balance the earlier ones.

    Examples
    --------
    >>> import warnings
    >>> from bjqmc import VersionWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", VersionWarning)
    """

    __module__ = "bjqmc"


def warn(message: str, category: type[UserWarning] = InputWarning) -> None:
    """Issue a warning that points at the line which called the package."""
    package = __name__.partition(".")[0] + "."
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(package):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, stacklevel=depth)
