"""Answers, as values and as frames."""
import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from .connection import Connection, Json

if TYPE_CHECKING:
    import geopandas
    import pandas

Outcome = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]

# The first of these that a solution has is its main table.
MAIN_TABLES = ["sites", "front", "leader", "location", "facilities"]


@dataclass(frozen=True)
class Evaluation:
    """What a problem says of your own plan."""

    objective: float | None
    feasible: bool
    violations: list[str]
    solution: Json | None = field(repr=False)


@dataclass(frozen=True)
class Result:
    """A job's answer. Only an outcome of "optimal" is proven to within the requested gap."""

    job_id: str
    type: str
    outcome: Outcome
    objective: float | None
    bound: float | None
    gap: float | None
    warnings: list[str]
    solution: Json | None = field(repr=False)
    # The result as the server gave it.
    raw: Json = field(repr=False)
    _connection: Connection = field(repr=False)

    @classmethod
    def _read(cls, connection: Connection, job_id: str) -> "Result":
        raw = connection.call("GET", f"/v1/jobs/{job_id}/result")
        names = ["type", "outcome", "objective", "bound", "gap", "warnings", "solution"]
        return cls(job_id=job_id, raw=raw, _connection=connection, **{name: raw[name] for name in names})

    def export(self, format: str) -> bytes:
        """Returns a file of the format "geojson", "csv", "svg", "html", "xlsx" or "text"."""
        return self._connection.send("GET", f"/v1/jobs/{self.job_id}/export", query={"format": format})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the export that the file's extension names, such as report.html or plan.xlsx."""
        extension = Path(path).suffix.lower().removeprefix(".")
        Path(path).write_bytes(self.export({"txt": "text"}.get(extension, extension)))

    def summary(self) -> str:
        """Words the answer in a few lines, with units."""
        return self.export("text").decode()

    def to_frame(self, member: str | None = None) -> "pandas.DataFrame":
        """Returns one table of the solution: by default its sites, or its one site.

        Others are such as "facilities", "runners_up" and "parameters". "assignment" has a row for each row of demand.
        """
        import pandas

        solution = self.solution or {}
        if member is None:
            member = next((name for name in MAIN_TABLES if name in solution), "location")
        if member == "assignment":
            sites = pandas.array(solution["assignment"], dtype="Int64")
            return pandas.DataFrame({"site": sites, "travel": solution["travel"]["by_row"]})
        if member == "parameters":
            return pandas.DataFrame.from_dict(solution[member], orient="index")
        if member == "location":
            lone = {name: value for name, value in solution.items() if name == member or not isinstance(value, list)}
            return pandas.json_normalize([lone] if lone else [])
        return pandas.json_normalize(solution[member] or [])

    def to_geoframe(self, role: str | None = None) -> "geopandas.GeoDataFrame":
        """Returns the solution's places, lines and areas, or those of one role, such as "site" or "catchment"."""
        import geopandas

        collection = json.loads(self.export("geojson"))
        features = [feature for feature in collection["features"] if role in (None, feature["properties"]["role"])]
        system: Any = collection.get("crs", {}).get("properties", {}).get("name")
        if system is None and collection["geographic"]:
            system = "EPSG:4326"
        if not features:
            return geopandas.GeoDataFrame(geometry=[], crs=system)
        return geopandas.GeoDataFrame.from_features(features, crs=system)
