"""The error for a mistake of the user's."""


class DelabError(ValueError):
    """Bad input, such as an unknown option or a damaged file. Its message names the cause.

    The command line prints it without a traceback. Any other exception is a fault in the code.
    """
