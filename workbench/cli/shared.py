"""What several commands do with their arguments."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from workbench.cli.main import READING_FLAGS, complain
from workbench.errors import WorkbenchError


def for_each_spec(arguments: Namespace, action: Callable[[Path], int]) -> int:
    """A bad spec does not stop the next. The exit code is the worst."""
    codes = []
    for path in arguments.specs:
        try:
            codes.append(action(path))
        except WorkbenchError as error:
            if arguments.debug:
                raise
            codes.append(complain(error))
    return max(codes)


def given(arguments: Namespace, *keys: str) -> dict[str, Any]:
    """The flags that were set, as keys of a source."""
    return {key: value for key in (*keys, *READING_FLAGS) if (value := getattr(arguments, key)) is not None}
