"""What the package raises. Each carries the program's own message."""


class Error(Exception):
    """Any failure of Magpie's. `status` is the program's exit status, if it has ended."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class InputError(Error):
    """A manifest, fault, option or file was refused, and nothing was changed."""


class RunBroke(Error):
    """The run could not go on, as when its firmware failed. The results up to then are written."""


class RunOver(Error):
    """The run has ended or cannot be reached, so it can no longer be steered or looked into."""


class RunWarning(UserWarning):
    """One of the program's warnings, or word that a run broke a rule or missed what it was expected to do."""
