"""From lines to samples that keep their place in time. No I/O."""

import math
from collections import Counter

import numpy as np

from wavebasin.files.readers.table import MIN_ROWS
from wavebasin.model.basin import Basin
from wavebasin.model.driver import Block
from wavebasin.model.errors import InputError
from wavebasin_drivers.gate import TTL_V
from wavebasin_drivers.stream.columns import ColumnChoice, choose_columns
from wavebasin_drivers.stream.marks import MarkColumn
from wavebasin_drivers.stream.options import StreamOptions
from wavebasin_drivers.stream.table import LineFormat

LONGEST_FILL_S = 10.0  # a longer hole is likelier a restart or a garbled number than lost lines
LATE_S = 1.0  # a datagram may be overtaken by those of this long
PATIENCE_S = 3.0  # of lines that make no table, before they are refused; longer than RISING_S
MOST_TITLE_LINES = 50  # that may stand above the samples, on top of that


class SampleReader:
    def __init__(self, basin: Basin, options: StreamOptions, may_reorder: bool) -> None:
        self._basin, self._options, self._may_reorder = basin, options, may_reorder
        self._rate_hz = basin.acquisition.rate_hz
        self.form: LineFormat | None = None
        self.choice: ColumnChoice | None = None
        self.counts: Counter[str] = Counter()
        self._last_mark: float | None = None
        self._after_pause = self._is_proven = False
        self._rows: list[list[float]] = []
        self._blocks: list[Block] = []
        self.begin([])

    def begin(self, earlier: list[str]) -> None:
        """The lines that follow may be laid out anew."""
        if self.choice and not self.choice.marks:
            self._break()
        self._end_block()
        self._earlier, self._unread = earlier, list[str]()
        self._misfits: list[str] = []
        """Lines in a row that had another number of cells."""
        self.is_learning = True
        self.doubt: str | None = None
        """Why the lines so far make no table."""

    def add(self, lines: list[str]) -> list[Block]:
        """Raises `InputError` once it is sure that the lines cannot be used."""
        self.counts["lines"] += len(lines)
        while lines:
            lines = self._learn(lines) if self.is_learning else self._read(lines)
        self._end_block()
        blocks, self._blocks = self._blocks, []
        return blocks

    def _learn(self, lines: list[str]) -> list[str]:
        self._unread += lines
        unread = self._unread
        try:
            form = LineFormat(self._earlier, unread, self.form)
            if len(unread) - form.first < MIN_ROWS:
                return []
            choice = choose_columns(self._basin, self._options, form, unread[form.first :])
        except InputError as error:
            self.doubt = str(error) if len(unread) >= MIN_ROWS else None
            if len(unread) > PATIENCE_S * self._rate_hz + MOST_TITLE_LINES:
                raise
            return []
        if self.choice and self.choice.marks != choice.marks:
            self._break()
        self.form, self.choice, self.is_learning, self.doubt = form, choice, False, None
        self._is_proven, self._unread = False, []
        return unread[form.first :]

    def _read(self, lines: list[str]) -> list[str]:
        """Gives back the lines from which the layout must be told anew."""
        form, choice = self.form, self.choice
        assert form and choice
        marks, indices = choice.marks, choice.indices
        for number, line in enumerate(lines):
            if form.is_remark(line):
                continue
            row = form.split(line)
            values = form.values(row, indices) if len(row) == form.width else []
            if any(map(math.isfinite, values)):
                self._misfits, self._is_proven = [], True
            elif self._is_proven and (len(self._misfits) > MIN_ROWS or form.is_new_header(line)):
                again = self._misfits + lines[number:]  # a new header may be among them
                self.begin([])
                return again
            else:
                self.counts["bad"] += 1
                self._misfits = [] if values else [*self._misfits[-MIN_ROWS:], line]
            if marks is None and values:
                self._rows.append(values)
            elif marks is None:
                # Where a line end was lost, two samples share a line.
                numbers = sum(any(map(str.isdigit, cell)) for cell in row)
                self._rows += [[math.nan] * len(indices)] * max(round(numbers / form.width), 1)
            elif values and math.isfinite(mark := form.values(row, [marks.index])[0]):
                self._place(values, marks, mark)
        return []

    def _place(self, values: list[float], marks: MarkColumn, mark: float) -> None:
        last = self._last_mark
        steps = 1 if last is None else marks.samples_between(last, mark)
        late = self._may_reorder and steps is not None and -LATE_S * self._rate_hz < steps < 0
        if late or (mark == last and (self._may_reorder or not marks.is_time)):
            return  # its place is taken, by itself or by a gap
        if steps is None or not 0 < steps <= LONGEST_FILL_S * self._rate_hz:
            self._break()
        elif steps > 1:
            self.counts["lost"] += steps - 1
            self._rows += [[math.nan] * len(values)] * (steps - 1)
        self._rows.append(values)
        self._last_mark = mark

    def _break(self) -> None:
        self._end_block()
        self._after_pause, self._last_mark = True, None

    def _end_block(self) -> None:
        if not self._rows:
            return
        assert self.choice
        samples, factors = np.array(self._rows).T, self.choice.factors
        samples[np.isinf(samples)] = np.nan
        samples[: len(factors)] *= np.array(factors)[:, None]
        if self._options.gate:  # a gate is 0 and 1, or volts
            samples[-1, samples[-1] == 1] = TTL_V
        self._blocks.append(Block(samples, after_pause=self._after_pause))
        self._rows, self._after_pause = [], False
