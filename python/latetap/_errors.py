class InputError(ValueError):
    """Bad input. The message names the field, the value and the remedy. Nothing has changed."""


class ChannelWarning(UserWarning):
    """Input that is allowed but doubtful, or a change of backend."""
