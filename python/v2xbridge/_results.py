"""What a run or a sweep measured, and how it can fail."""

from __future__ import annotations

import csv
import io
import json
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_FORMAT = 1
_NUMBER = re.compile(r"(-?(0|[1-9]\d*)(\.\d*[1-9])?|-?Inf)?")  # as the tables print them; empty for none


class InputError(ValueError):
    """A scenario, a setting or a file was refused. Nothing ran."""


class RunError(RuntimeError):
    """A run or a sweep failed. `result` has what it had measured, or is None if it never began."""

    def __init__(self, cause: str, result: Result | None = None) -> None:
        if result is not None and result.path is not None:
            cause += f"\nThe results so far are in {result.path}"
        super().__init__(cause)
        self.result = result


class Result:
    """A result folder of a run or a sweep, read into memory."""

    path: Path | None
    """The folder, or None if the run kept none."""
    summary: dict[str, Any]
    """summary.json: the status, every metric, and the notes."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.path = Path(folder)
        file = self.path / "summary.json"
        try:
            self.summary = json.loads(file.read_bytes())
            if not isinstance(self.summary, dict) or self.summary.get("format") not in range(1, _FORMAT + 1):
                raise ValueError(f"not a summary of format {_FORMAT} or earlier")
            self._tables = {}
            for name in self.summary.pop("tables", []):
                file = self.path / f"{name}.csv"
                self._tables[name] = file.read_bytes().decode("utf-8-sig", "replace")
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"{file}: {getattr(error, 'strerror', None) or error}") from None
        self.summary.pop("files", None)

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        return list(self._tables)

    def table(self, name: str) -> pd.DataFrame:
        """Returns NAME.csv. A column has numbers only if all its cells are numbers or empty."""
        import pandas as pd  # slow to import, and applications do not need it

        if name not in self._tables:
            raise KeyError(f"there is no table {name!r}, only {', '.join(self._tables)}")
        header, *rows = list(csv.reader(io.StringIO(self._tables[name], newline=""))) or [[]]
        rows = [row or [""] for row in rows]
        for line, row in enumerate(rows, start=2):
            if len(row) != len(header):
                raise InputError(f"{name}.csv: row {line} has {len(row)} cells for {len(header)} columns")
        columns: dict[str, Any] = {}
        for i, heading in enumerate(header):
            cells = [row[i] for row in rows]
            # An apostrophe keeps a spreadsheet from taking text for a formula.
            heading = heading.removeprefix("'")
            if heading != "node" and all(_NUMBER.fullmatch(cell) for cell in cells):
                columns[heading] = pd.to_numeric(pd.Series([cell or None for cell in cells], dtype=object))
            else:
                columns[heading] = [cell.removeprefix("'") for cell in cells]
        return pd.DataFrame(columns)

    def __repr__(self) -> str:
        shown = ("status", "simulated_s", "nodes", "pdr", "channel_busy_ratio")
        figures = ", ".join(f"{key}={self.summary[key]}" for key in shown if key in self.summary)
        return f"Result({figures}; tables: {', '.join(self._tables)})"
