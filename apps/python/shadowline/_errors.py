"""What calls raise and warn of. The compiled module finds the exceptions here by their names."""
import warnings


class Error(Exception):
    """The base of the exceptions. Raised itself, it is a fault of the program or the system (exit status 1)."""


class InputError(Error, ValueError):
    """Bad input (exit status 2). The message names the file or the flag, and the cause."""


class NoAnswer(Error):
    """Sound input that has no answer, such as a goal with no safe path to it (exit status 3)."""


class ShadowlineWarning(UserWarning):
    """Something that you should know before you trust a result."""


# Python shows a warning once for each line of code, which would hide it from the second map in a loop. This filter
# comes last, so the user's own filters win.
warnings.simplefilter("always", ShadowlineWarning, append=True)
