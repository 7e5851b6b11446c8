"""CSV and JSON that read back exactly, and in which a user's text never becomes a formula."""

import json
import math
from collections.abc import Mapping
from numbers import Number
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# Apostrophes before a formula are guarded too, so that the reader can always strip exactly one.
_FORMULA = r"^'*[=+\-@\t\r]"
_NEEDS_QUOTES = r'[",;\t\r\n]|^ | $'
_ROWS_AT_ONCE = 262_144  # each call of Arrow's may have to wait for the GIL


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write UTF-8 with no index. Arrow's own writer would put quotes round every word."""
    header = _text_cells(pa.array([str(name) for name in frame.columns], pa.string()))
    with path.open("wb") as file:
        file.write((",".join(header.to_pylist()) + "\n").encode())
        for first in range(0, len(frame), _ROWS_AT_ONCE):
            rows = frame.iloc[first : first + _ROWS_AT_ONCE]
            columns = [_cells(column).fill_null("") for _, column in rows.items()]
            lines = pc.binary_join_element_wise(*columns, ",")
            if len(columns) == 1:  # Readers skip blank lines.
                lines = pc.if_else(pc.equal(lines, ""), '""', lines)
            text = pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")
            file.writelines([text[0].as_buffer(), b"\n"])


def write_json(value: object, path: Path) -> None:
    """Write strict JSON: NaN and infinities become null."""
    text = json.dumps(plain(value), indent=2, ensure_ascii=False, allow_nan=False)
    # A file name that is not Unicode may be quoted in a warning.
    path.write_bytes((text + "\n").encode(errors="backslashreplace"))


def plain(value: Any) -> Any:
    """The same value in the types that JSON has."""
    if type(value) in (str, int) or (type(value) is float and math.isfinite(value)):
        return value
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value


def _cells(column: "pd.Series[Any]") -> pa.Array:
    if pd.api.types.is_float_dtype(column):
        return _arrow(column.astype("float64")).cast(pa.string())
    if pd.api.types.is_numeric_dtype(column):
        return _arrow(column).cast(pa.string())
    if pd.api.types.infer_dtype(column) == "string":
        return _text_cells(_arrow(column).cast(pa.string()))
    values = column.astype(object).tolist()
    texts = pa.array([str(value) for value in values], pa.string(), mask=column.isna().to_numpy())
    return pc.if_else([isinstance(value, Number) for value in values], texts, _text_cells(texts))


def _arrow(column: "pd.Series[Any]") -> pa.Array:
    array = pa.array(column, from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _text_cells(texts: pa.Array) -> pa.Array:
    # Columns of text mostly repeat a few words, so each distinct one is looked at once.
    coded = texts.dictionary_encode()
    words = pc.replace_substring_regex(coded.dictionary, _FORMULA, r"'\0")
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(words, '"', '""'), '"', "")
    words = pc.if_else(pc.match_substring_regex(words, _NEEDS_QUOTES), quoted, words)
    return words.take(coded.indices)
