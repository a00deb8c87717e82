"""Excel workbooks, through openpyxl."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from .cells import Text, meaning, spelled
from .decoding import check_bytes
from .delimited import Row

_MOST_ROWS = 2**20
_MOST_CELLS = 10**8


def _openpyxl() -> Any:
    try:
        import openpyxl
    except ImportError:
        raise ImportError("Excel files need openpyxl: pip install openpyxl") from None
    return openpyxl


def _text_of(value: Any, formula: Any) -> str:
    if value is None:  # a formula that was never calculated is shown, not evaluated
        return Text(formula) if isinstance(formula, str) else ""
    return repr(value) if type(value) in (int, float) else Text(value)


def _put(cell: Any, text: str) -> None:
    """openpyxl would take "=…" for a formula, and keep only 16 digits of a number."""
    number = None if isinstance(text, Text) else spelled(text)
    digits = text.strip().lstrip("+-")
    # Leading zeros mark a name, such as run 007.
    name = digits[:1] == "0" and digits[1:2].isdigit()
    if number and number[0] == text.strip() and not name and abs(float(text)) < float("inf"):
        cell.value, cell.data_type = number[0].lstrip("+"), "n"
    elif text:
        try:
            cell.value, cell.data_type = meaning(text), "s"
        except _openpyxl().utils.exceptions.IllegalCharacterError:
            raise ValueError(f"{text!r} holds a character that Excel cannot store") from None


def _saved(book: Any) -> bytes:
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def new_workbook(rows: Iterable[Sequence[str]]) -> bytes:
    book = _openpyxl().Workbook()
    _write(
        book.active,
        [(i, j, text) for i, row in enumerate(rows, 1) for j, text in enumerate(row, 1)],
    )
    return _saved(book)


def _write(sheet: Any, cells: Sequence[tuple[int, int, str]]) -> None:
    if any(row > _MOST_ROWS for row, _, _ in cells):
        raise ValueError(f"an Excel sheet holds at most {_MOST_ROWS} rows; write CSV instead")
    for row, column, text in cells:
        _put(sheet.cell(row, column), text)


@dataclass
class Workbook:
    """A workbook as it was found, and the name of the sheet that holds the table."""

    data: bytes
    sheet: str

    @classmethod
    def of(cls, data: bytes, path: str, sheet: str | None) -> tuple["Workbook", list[Row]]:
        openpyxl = _openpyxl()
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                size = sum(entry.file_size for entry in archive.infolist())
        except zipfile.BadZipFile as error:
            raise ValueError(f"it is not a readable Excel workbook: {error}") from None
        check_bytes(size)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which are not read
                values, formulas = (
                    openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only)
                    for only in (True, False)
                )
                names = [own.title for own in values.worksheets if sheet in (None, own.title)]
                filled = [name for name in names if next(_rows(values[name], formulas[name]), None)]
                rows = list(_rows(values[filled[0]], formulas[filled[0]])) if filled else []
        except MemoryError:
            raise
        except Exception as error:  # openpyxl has no error class of its own for a damaged file
            raise ValueError(f"it is not a readable Excel workbook: {error}") from None
        if not names:
            raise ValueError(f"sheet must be one of {values.sheetnames}, got {sheet!r}")
        if len(filled) > 1:
            warnings.warn(f"{path} has the sheets {filled}; the first was read", stacklevel=2)
        return cls(data, (filled or names)[0]), rows

    def with_cells(self, cells: Sequence[tuple[int, int, str]]) -> bytes:
        """Its other sheets, styles and formulas stay."""
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            parts = ("xl/charts/", "xl/media/", "xl/pivotTables/", "xl/vbaProject")
            if any(name.startswith(parts) for name in archive.namelist()):
                raise ValueError(
                    "rewriting the workbook would lose its charts, pictures or macros; "
                    "write to another file"
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = _openpyxl().load_workbook(io.BytesIO(self.data))
        formulas = False
        for sheet in book.worksheets:
            for cell in sheet._cells.values():  # iter_rows would fill in every empty cell
                formulas |= cell.data_type == "f"
                if type(cell.value) is float:
                    _put(cell, repr(cell.value))
        if formulas:
            warnings.warn(
                "open and save the workbook in a spreadsheet to recalculate its formulas",
                stacklevel=2,
            )
        _write(book[self.sheet], cells)
        return _saved(book)


def _rows(values: Any, formulas: Any) -> Any:
    values.reset_dimensions()  # files often state them wrongly
    formulas.reset_dimensions()
    count = 0
    both = zip(
        values.iter_rows(values_only=True), formulas.iter_rows(values_only=True), strict=True
    )
    for number, (row, typed) in enumerate(both, 1):
        count += len(row)
        if number > _MOST_ROWS or count > _MOST_CELLS:
            raise ValueError("it has too many cells")
        cells = list(map(_text_of, row, typed))
        if any(map(str.strip, cells)):
            yield number, cells
