"""What parsing and building raise. All are `construct.ConstructError`s."""

from construct import ConstructError


class FieldError(ConstructError):
    """A value cannot be stored, or a field does not exist. The message starts with the field's name."""

    row: int | None = None
    """The row at fault, when a column was being stored."""


class RecordError(ConstructError):
    """The bytes are not a whole record of this schema."""

    needed = 0
    """If they were too few: how many it would take to read on."""


class PaddingError(FieldError, ValueError):
    """Rows differ so much in length that one padded array of them would multiply their memory."""
