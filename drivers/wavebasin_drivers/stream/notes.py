"""What the doctor says of the lines that came."""

from wavebasin.model.driver import StreamInfo
from wavebasin.model.source import SourceNote
from wavebasin_drivers.stream.samples import SampleReader


def describe(reader: SampleReader, info: StreamInfo, rest: str) -> list[SourceNote]:
    form, choice, counts = reader.form, reader.choice, reader.counts
    if not form or not choice:
        if counts["lines"]:
            message = f"{counts['lines']} lines came, but {reader.doubt or 'that is too few.'}"
        elif rest:
            message = f"Text came, but no line end: {rest!a:.80}. On a serial port, check baud."
        else:
            message = "No lines came. Check that the other program is sending."
        return [SourceNote("fault", "lines", message)]
    places = zip(info.channels, choice.indices, strict=True)
    notes = [
        SourceNote("ok", "lines", f"{counts['lines']} came, such as {form.example!r:.200}."),
        SourceNote(
            "ok", "columns", ", ".join(f"{c.name} is column {n + 1}" for c, n in places) + "."
        ),
    ]
    if marks := choice.marks:
        what = "times" if marks.is_time else "counter"
        message = f"A lost line will be noticed by the {what} in column {marks.index + 1}."
        notes.append(SourceNote("ok", "gaps", message))
    else:
        message = (
            "The lines have no counter and no evenly spaced times, so a lost line cannot be"
            " noticed. If the source can send either, set counter or time in [acquisition.stream]."
        )
        notes.append(SourceNote("warning", "gaps", message))
    if counts["bad"] or counts["lost"]:
        message = (
            f"{counts['bad']} lines could not be read, and {counts['lost']} were counted as lost."
            " Check the link, and that the source's own messages begin with #."
        )
        notes.append(SourceNote("warning", "gaps", message))
    if choice.unit_assumed:
        message = (
            "The lines name no unit, so the gauges are taken to be in m. Set unit in"
            " [acquisition.stream]."
        )
        notes.append(SourceNote("warning", "unit", message))
    return notes
