"""From the files of Stata, R, Arrow and web services to rows of cells."""

import io
import json
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from . import grids
from .grids import Grid, Sheets, check_cells, check_unpacked, damage_reported, plain, to_cell


def _sheets(frames: dict[str, pd.DataFrame], name: str) -> Sheets:
    return {
        key: partial(_grid, frame, f"{name} ({key})" if len(frames) > 1 else name)
        for key, frame in frames.items()
    }


def _grid(frame: pd.DataFrame, name: str) -> Grid:
    check_cells(frame.size, name)
    if not pd.api.types.is_integer_dtype(frame.index) or frame.index.name is not None:
        frame = frame.reset_index(allow_duplicates=True, names=[n or "" for n in frame.index.names])
    heads = [] if isinstance(frame.columns, pd.RangeIndex) else frame.columns.to_frame().T.values
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = ([to_cell(value) for value in row] for row in (*heads, *body))
    # Programs write decimal points, as comma-separated files do. Rows of data count from 1.
    return grids.make_grid(name, enumerate(rows, 1 - len(heads)), ",")


def from_stata(data: bytes, name: str) -> Sheets:
    """A dta file. Its variables can be chosen by their labels too."""
    with damage_reported(name), pd.read_stata(io.BytesIO(data), iterator=True) as reader:
        grid = _grid(reader.read(), name)
        grid.labels.update(enumerate([label] for label in reader.variable_labels().values()))
    return {"": lambda: grid}


def from_parquet(data: bytes, name: str) -> Sheets:
    """A parquet file, whose size is checked before it is unpacked."""
    try:
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise InputError(
            f"{name} is a parquet file, which needs pyarrow. Install it: pip install pyarrow"
        ) from None
    # Older versions of pyarrow call pandas in a way that it has deprecated.
    quiet = warnings.catch_warnings(action="ignore", category=DeprecationWarning)
    with damage_reported(name), quiet:
        file = ParquetFile(io.BytesIO(data))
        about = file.metadata
        check_cells(about.num_rows * about.num_columns, name)
        size = sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
        check_unpacked(size, grids.MAX_UNPACKED_BYTES, name)
        return _sheets({"": file.read().to_pandas()}, name)


def from_r(data: bytes, name: str) -> Sheets:
    """An rda or rds file. Each data frame, time series or vector in it is a sheet."""
    import rdata

    def moments(unit: str, values: Any, attributes: Any) -> pd.DatetimeIndex:
        times = pd.to_datetime(np.ma.filled(values.astype(float), np.nan), unit=unit, utc=True)
        zone = str(np.ravel(attributes.get("tzone", ""))[0]) or "UTC"
        return times.tz_convert(zone)

    def columns(values: Any, index: Any) -> pd.DataFrame:
        names = values.coords.get(values.dims[-1]) if hasattr(values, "dims") else None
        table = np.ma.filled(getattr(values, "values", values).astype(float), np.nan)
        table = table.reshape(len(index), -1, order="F")
        heads = None if names is None or len(names) != table.shape[1] else names.values
        return pd.DataFrame(table, pd.Index(index, name="date"), heads)

    def from_ts(values: Any, attributes: Any) -> pd.DataFrame:
        start, _, per_year = attributes["tsp"]
        return columns(values, _ts_labels(start + np.arange(len(values)) / per_year, per_year))

    constructors: dict[Any, Any] = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": partial(moments, "D"),
        "POSIXct": partial(moments, "s"),
        "yearmon": lambda values, _: _ts_labels(values, 12),
        "yearqtr": lambda values, _: _ts_labels(values, 4),
        "xts": lambda values, about: columns(values, moments("s", about["index"], about)),
        "zoo": lambda values, about: columns(values, about["index"]),
        "ts": from_ts,
    }
    # rdata warns of each class that it reads as its parent, such as a tibble.
    with damage_reported(name), warnings.catch_warnings(action="ignore"):
        several = data.startswith(b"RD")
        parsed = rdata.parser.parse_data(data, extension=".rda" if several else ".rds")
        content = rdata.conversion.convert(parsed, constructors)
        frames = {}
        for key, value in (content if isinstance(content, dict) else {"": content}).items():
            if hasattr(value, "to_pandas") and value.ndim <= 2:
                value = pd.DataFrame(value.to_pandas())
            elif isinstance(value, np.ndarray) and value.ndim in (1, 2):
                value = pd.DataFrame(value)
            if isinstance(value, pd.DataFrame):
                if value.columns.equals(pd.RangeIndex(1)):
                    value.columns = [key or "value"]
                elif isinstance(value.columns, pd.RangeIndex):
                    value.columns = [f"V{number + 1}" for number in value.columns]
                frames[plain(key)] = value
    return _sheets(frames, name)


def _ts_labels(times: np.ndarray, per_year: float) -> Any:
    """R counts time in years, unless the series was given no start."""
    if times[0] < 1000:
        return np.arange(1, len(times) + 1)
    if 12 % per_year:
        return times
    months = np.round(times * 12).astype(int)
    return np.array([f"{month // 12}-{month % 12 + 1:02d}" for month in months], dtype=object)


def from_json(text: str, name: str) -> Sheets:
    """Records, rows or columns, at any depth, or one record a line. Each table is a sheet."""
    check_cells(text.count(","), name)
    with damage_reported(name):
        try:
            content = json.loads(text)
        except json.JSONDecodeError:
            content = [json.loads(line) for line in text.splitlines() if line.strip()]
        return _sheets(dict(_json_tables(content, "")), name)


def _json_tables(content: Any, path: str) -> Iterator[tuple[str, pd.DataFrame]]:
    def flat(item: Any) -> bool:
        values = item.values() if isinstance(item, dict) else item
        return not any(isinstance(value, dict | list) for value in values)

    def all_are(kind: type, items: Any) -> bool:
        return bool(items) and all(isinstance(item, kind) for item in items)

    if isinstance(content, list):
        if len(content) == 1:
            yield from _json_tables(content[0], path)
        elif all_are(dict, content):
            yield path, pd.json_normalize(content)
        elif all_are(list, content) or flat(content):
            yield path, pd.DataFrame(content)
        else:
            for at, item in enumerate(content, 1):
                yield from _json_tables(item, plain(f"{path} {at}"))
    elif isinstance(content, dict):
        parts = list(content.values())
        lists = {key: v for key, v in content.items() if isinstance(v, list) and flat(v)}
        if {"columns", "data"} <= set(content) and all_are(list, content["data"]):
            frame = pd.DataFrame(content["data"], columns=content["columns"])
            yield path, frame.set_axis(list(map(str, content.get("index", frame.index))))
        elif all_are(dict, parts) and all(map(flat, parts)) and len(set(map(len, parts))) == 1:
            # Keyed by date and then by column, or the other way: there are more dates.
            frame = pd.DataFrame(content)
            yield path, frame if len(frame) >= frame.shape[1] else frame.T
        elif parts and flat(content) and all(key[:1].isdigit() for key in content):
            yield path, pd.Series(content).to_frame(path or "value")
        elif len(lists) > 1 and len(set(map(len, lists.values()))) == 1:
            yield path, pd.DataFrame(lists)
        else:
            for key, item in content.items():
                yield from _json_tables(item, plain(f"{path} {key}"))


# By the bytes with which each format starts.
READERS: dict[bytes, Callable[[bytes, str], Sheets]] = {
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00": from_stata,
    rb"PAR1\x15|PAR1.*PAR1$": from_parquet,
    rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]": from_r,
}
