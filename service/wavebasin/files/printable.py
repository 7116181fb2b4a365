"""Text from a file, made safe to show."""


def printable(text: str) -> str:
    """The text without characters that could move the cursor or recolour a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)
