"""Frames and files as the tables of a problem."""
import hashlib
import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .connection import Connection, Json

BINARY = {"Content-Type": "application/octet-stream"}
LONGITUDE_AND_LATITUDE = 4326
# The server leaves these columns of a GeoDataFrame aside, since its geometry gives the places.
PLACE_ROLES = ["x", "y", "lon", "lat"]


@dataclass(frozen=True)
class Table:
    """A frame or a file, with how it is to be read where its headers do not say.

    Table(towns, columns={"weight": "pop_2020"}, crs="EPSG:27700")
    """

    source: Any
    columns: Mapping[str, str | None] = field(default_factory=dict)
    crs: str | None = None
    skip_bad_rows: bool = False
    defaults: Mapping[str, float] = field(default_factory=dict)


def is_frame(value: object) -> bool:
    return hasattr(value, "to_csv") and hasattr(value, "columns")


def is_geographic_frame(value: object) -> bool:
    return is_frame(value) and hasattr(value, "set_crs")


def with_named_index(frame: Any) -> Any:
    """Makes a column of an index that has a name, or that holds names."""
    if any(frame.index.names):
        return frame.reset_index(drop=all(name in frame.columns for name in frame.index.names))
    if frame.index.inferred_type == "string" and "name" not in frame.columns:
        return frame.rename_axis("name").reset_index()
    return frame


def system_of(frame: Any) -> str | None:
    if frame.crs is None:
        return None
    code = frame.crs.to_epsg()
    return f"EPSG:{code}" if code else str(frame.crs.to_wkt("WKT1_GDAL"))


def as_file(frame: Any) -> tuple[bytes, Json]:
    """Returns a frame's content, and the members of a reference to it."""
    frame = with_named_index(frame)
    if not is_geographic_frame(frame):
        return frame.to_csv(index=False).encode(), {}
    if frame.crs is not None and frame.crs.is_geographic:
        frame = frame.to_crs(LONGITUDE_AND_LATITUDE)
    if not frame.geom_type.dropna().isin(["Point"]).all():
        frame = frame.drop(columns=PLACE_ROLES, errors="ignore")
        collection = json.loads(frame.to_json(drop_id=True, default=str))
        collection["crs"] = {"type": "name", "properties": {"name": system_of(frame) or "unknown"}}
        return json.dumps(collection).encode(), {}
    east, north = ("lon", "lat") if frame.crs is not None and frame.crs.is_geographic else ("x", "y")
    flat = frame.drop(columns=[frame.geometry.name, *PLACE_ROLES], errors="ignore")
    flat = flat.assign(**{east: frame.geometry.x.to_numpy(), north: frame.geometry.y.to_numpy()})
    reference: Json = {"columns": {east: east, north: north}}
    if east == "x" and frame.crs is not None:
        reference["crs"] = system_of(frame)
    return flat.to_csv(index=False).encode(), reference


def upload(connection: Connection, table: Table) -> Json:
    """Stores a table, unless the server has it, and returns the reference to it."""
    query: dict[str, object] = {"reuse": "true"}
    if is_frame(table.source):
        content, reference = as_file(table.source)
        query |= {"decimal": "point", "name": f"frame {hashlib.sha256(content).hexdigest()[:8]}"}
    else:
        content, reference = Path(table.source).read_bytes(), {}
        query["name"] = Path(table.source).name
    reference["dataset"] = connection.call("POST", "/v1/datasets", content, query=query, headers=BINARY)["id"]
    settings = {
        "columns": {**reference.get("columns", {}), **table.columns},
        "crs": table.crs,
        "skip_bad_rows": table.skip_bad_rows,
        "defaults": dict(table.defaults),
    }
    return reference | {name: value for name, value in settings.items() if value}


def upload_roads(connection: Connection, path: str | os.PathLike[str]) -> str:
    query = {"reuse": "true", "name": Path(path).name}
    return str(connection.call("POST", "/v1/networks", Path(path).read_bytes(), query=query, headers=BINARY)["id"])


def prepare(connection: Connection, value: Any, member: str = "") -> Any:
    """Returns what JSON can hold, with a reference in place of each frame or path. NaN and infinity become null."""
    if member == "network" and isinstance(value, os.PathLike):
        return upload_roads(connection, value)
    if member == "matrix" and is_frame(value):
        value = value.to_numpy()
    if is_frame(value) or isinstance(value, os.PathLike):
        value = Table(value)
    if isinstance(value, Table):
        return upload(connection, value)
    if hasattr(value, "__geo_interface__"):
        value = value.__geo_interface__
    elif hasattr(value, "tolist"):  # An array, a Series, or one of NumPy's numbers.
        value = value.tolist()
    if isinstance(value, Mapping):
        return {name: prepare(connection, inner, name) for name, inner in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [prepare(connection, inner) for inner in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
