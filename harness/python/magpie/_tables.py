"""The program's CSV and JSON as pandas tables. A column has the same type whatever a run happened to put in it."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import InputError

# Importing it takes longer than many a run, and firmware never needs it, so each function does so itself.
if TYPE_CHECKING:
    import pandas

_REAL = re.compile(r".*(_s|_j|_v|_dbm|_db|_ratio|_share|_margin|_per_hour|_mean|_p95|_ci95_low|_ci95_high|yield|"
                   r"yield_lit|\))")
_TEXT = {"arm", "build", "censored", "digest", "failure", "from_label", "group", "kind", "label", "program_version",
         "radio", "sink_label", "status", "text", "to_label"}
_LISTS = {"relays", "sequences", "values"}
_MAY_BE_EMPTY = {"due", "due_lit", "epoch", "hops", "issuer", "met", "met_lit", "parent", "sequence", "sink", "slot",
                 "worst_reporter"}


def _as_numbers(cell: Any) -> tuple[int, ...]:
    return tuple(map(int, cell.split())) if isinstance(cell, str) else ()


def _typed(name: str, column: pandas.Series) -> pandas.Series:
    import pandas
    if name in _LISTS:
        return column.map(_as_numbers).astype(object)
    if name in _TEXT:
        return column.astype("string")
    kind = pandas.api.types.infer_dtype(column)
    if kind in ("integer", "floating", "mixed-integer-float", "empty") or column.isna().all():
        if _REAL.fullmatch(name):
            return column.astype("float64")
        if name in _MAY_BE_EMPTY:
            return column.astype("Int64")
        return pandas.to_numeric(column)
    if kind == "boolean":
        return column.astype("boolean" if column.isna().any() else "bool")
    return column.astype("string") if kind == "string" else column


def _with_types(table: pandas.DataFrame) -> pandas.DataFrame:
    import pandas
    return pandas.DataFrame({name: _typed(name, table[name]) for name in table.columns}, index=table.index)


def from_records(records: list[dict[str, Any]]) -> pandas.DataFrame:
    """A nested key becomes a column such as `missing.dark`."""
    import pandas
    return _with_types(pandas.json_normalize(records))


def from_csv(file: Path, columns: str = "") -> pandas.DataFrame:
    """If there is no such file, the table is empty and has those columns."""
    import pandas
    if columns and not file.exists():
        return _with_types(pandas.DataFrame({name: pandas.Series(dtype="int64") for name in columns.split()}))
    try:
        table = pandas.read_csv(file, dtype=dict.fromkeys(_TEXT | _LISTS, object), keep_default_na=False,
                                na_values=[""], float_precision="round_trip", low_memory=False,
                                encoding_errors="replace")
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: {error}") from None
    table = _with_types(table)
    for name in table.select_dtypes("string"):
        # The program puts that mark before text that a spreadsheet would take for a formula.
        table[name] = table[name].str.replace(r"^'(?=[-=+@\t\r])", "", regex=True)
    return table


def from_log(file: Path) -> pandas.DataFrame:
    import pandas
    text = file.read_text(encoding="utf-8", errors="replace") if file.exists() else ""
    lines = re.findall(r"^ *(\d+\.\d+) +(\d+)  (.*)", text, re.MULTILINE)
    table = pandas.DataFrame(lines, columns=["time_s", "device", "text"])
    return table.astype({"time_s": "float64", "device": "int64", "text": "string"})
