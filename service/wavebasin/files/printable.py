"""Text from a file, made safe to show."""


def printable(text: str) -> str:
    """A name in a file must not move the cursor or recolour the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)
