"""The failures that a user can mend. Each carries all its faults, a sentence apiece."""

from hybridjrp.messages import Fault, as_message


class UserError(Exception):
    exit_status = 2

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = tuple(as_message(each, Fault) for each in faults)

    def __str__(self) -> str:
        return "\n".join(self.faults)


class InputError(UserError, ValueError):
    """Bad data or a bad option. Each of `faults` names the place and the fix."""


class InfeasibleError(UserError):
    """No plan meets the terms. Each of `faults` names an item and a change that would help."""

    exit_status = 3


class NoPlanFoundError(UserError):
    """No plan was found in the time given, and nothing proves that there is none."""

    exit_status = 4
