"""The table that every report shows in a notebook."""

from collections.abc import Sequence
from html import escape

Row = tuple[str, ...]


class Report:
    """Subclasses give `_title` and `_rows`, and may give `_notes`."""

    def _title(self) -> str:
        raise NotImplementedError

    def _rows(self) -> Sequence[Row]:
        raise NotImplementedError

    def _notes(self) -> Sequence[str]:
        return ()

    def _padded_rows(self) -> list[Row]:
        rows = self._rows()
        width = max(map(len, rows), default=0)
        return [(*row, *[""] * (width - len(row))) for row in rows]

    def __repr__(self) -> str:
        rows = self._padded_rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  " + "  ".join(cell.ljust(w) for cell, w in zip(row, widths, strict=True)).rstrip()
            for row in rows
        ]
        return "\n".join([self._title(), *lines, *self._notes()])

    def _repr_html_(self) -> str:
        left = 'style="text-align:left"'
        rows = "".join(
            "<tr>" + "".join(f"<td {left}>{escape(cell)}</td>" for cell in row) + "</tr>"
            for row in self._padded_rows()
        )
        notes = "".join(f"<p>{escape(note)}</p>" for note in self._notes())
        table = f'<table style="margin-left:0;font-size:inherit">{rows}</table>'
        return f"<p><strong>{escape(self._title())}</strong></p>{table}{notes}"
