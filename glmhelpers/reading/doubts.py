"""The warning given when data can be read in more than one way."""

import inspect
import warnings


class ReadingWarning(UserWarning):
    """Data could be read in two ways. The message says which was taken, and how to choose.

    Parameters
    ----------
    message : str
        The place in the file, the reading that was taken, and the argument that settles it.

    Examples
    --------
    >>> import warnings, glmhelpers as gh
    >>> with warnings.catch_warnings(action="error", category=gh.ReadingWarning):
    ...     gh.to_long({"plot": [1, 2, 3], "low": [12, 11, 14]})  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    glmhelpers.reading.doubts.ReadingWarning: Column 'plot' counts 1, 2, 3, ...
    """


def warn(message: str) -> None:
    """Warn, pointing at the user's own line rather than at this package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("glmhelpers."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ReadingWarning, stacklevel=level)
