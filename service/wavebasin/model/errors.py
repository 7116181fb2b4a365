"""Errors that are meant for users."""


class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the cause and the cure."""


class ConflictError(InputError):
    """A sound request that the present state does not allow."""


class NotFoundError(InputError):
    """A request for something that does not exist."""
