"""Paths."""
from dataclasses import dataclass

import numpy as np

from . import _native
from ._arrays import Floats
from ._calls import FilePath, FilePaths, Numbers, Progress, Weights, as_keywords, result_of
from ._cost_maps import CostMap, split_map


@dataclass(frozen=True, kw_only=True)
class Segment:
    """A straight piece of a path. `heading` is the direction of travel: in `reverse` the rover faces away."""

    from_: tuple[float, float]
    to: tuple[float, float]
    heading: float
    length: float
    reverse: bool


@dataclass(frozen=True, kw_only=True)
class Visit:
    """A point that a tour reaches."""

    name: str
    position: tuple[float, float]
    comment: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """A path, and the commands that drive it.

    Attributes:
        length: In metres.
        cost: The sum of the costs that the planner minimised.
        path: Rows of x, y and the heading that the rover faces.
        start: The x, y and heading from which the commands are driven.
        commands: Rows of delta_position, delta_heading and wheel_rate: lines, arcs and turns on the spot.
        segments: The path as straight lines, with its arcs cut into chords.
        unseen_length: The metres driven on ground that no camera saw, and that is taken as safe.
        departure_length: If the rover starts too near a hazard, the length of the first leg, which leads away.
        visits: For a tour, the points in the order driven.
        unreached: For a tour, why each other point is left out.
    """

    length: float
    cost: float
    path: Floats
    start: tuple[float, float, float]
    commands: Floats
    segments: tuple[Segment, ...]
    unseen_length: float
    departure_length: float | None
    visits: tuple[Visit, ...]
    unreached: dict[str, str]


def plan(map: CostMap | FilePath, from_: Numbers | None = None, to: Numbers | None = None, *,
         output: FilePath | None = None, points: FilePath | None = None, also: FilePaths | None = None,
         planner: str | None = None, criteria: Weights | None = None, tether: float | None = None,
         widen: float | None = None, corridor: FilePath | None = None, rover: FilePath | None = None,
         soil: FilePath | None = None, threads: int | None = None, progress: Progress | None = None) -> Plan:
    """Plans a safe path, as `shadowline plan` does.

    Args:
        map: A work directory, a `CostMap`, a cost GeoTIFF or a ROS map's YAML file.
        from_: The start, as (x, y) or (x, y, heading), in degrees counter-clockwise from +x. It is the flag --from,
            whose name Python reserves. The default is the rover's own pose, where the input gives one.
        to: The goal, in the same form.
        output: A JSON file to write the plan to. The work directory's next report then shows it.
        points: Instead of `to`, a YAML or CSV file of points to visit.
        also: Further files to write: .geojson, .csv, or drive commands in .yaml.
        planner: "corridor", the default, plans for the rover's shape and turns. "grid" finds the cheapest
            8-connected path.
        criteria: The weight of each cost to minimise, such as {"tipping": 2}.
        tether: The metres of tether that are left.
        widen, corridor: Metres to widen the planner's search by, and a GeoJSON file of further areas to search.
        rover: A preset's name or a rover file, for a GeoTIFF or a ROS map. Other maps know their rover.
        soil: A preset's name or a soil file, by whose slip turns are priced.

    Raises:
        NoAnswer: If there is no safe path. The message says what is in the way.
    """
    arguments = dict(locals())
    in_memory, arguments["map"] = split_map(map)
    fields = result_of(_native.start_plan(in_memory, as_keywords(arguments)), progress)
    fields |= {"path": np.array(fields["path"], dtype=np.float64).reshape(-1, 3),
               "commands": np.array(fields["commands"], dtype=np.float64).reshape(-1, 3),
               "segments": tuple(Segment(**segment) for segment in fields["segments"]),
               "visits": tuple(Visit(**visit) for visit in fields["visits"])}
    return Plan(**fields)
