"""The risk of chains of drive commands."""
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from numpy.typing import ArrayLike

from . import _native
from ._arrays import finite_array, real_array
from ._calls import FilePath, Numbers, Progress, as_keywords, is_path, result_of
from ._cost_maps import CostMap, split_map
from ._errors import InputError
from ._planning import Plan

Commands: TypeAlias = Plan | FilePath | Iterable[Plan | FilePath] | Mapping[str, Plan | ArrayLike]
_Chain: TypeAlias = tuple[str, Plan | ArrayLike]

# In the map's units and in degrees. Starts that are closer than this differ only by rounding.
_SAME_START = 1e-6


@dataclass(frozen=True, kw_only=True)
class ChainRisk:
    """What the simulated runs of one chain show. Risks, probabilities and shares are from 0 to 1.

    Attributes:
        risk: The mean of each run's largest weighted risk index. 0.5 is nominal, and 1 is critical.
        time, energy: The means, in seconds and joules.
        collision_probability: At the impact levels "l1", "l2" and "l3".
        confidence: The 95% intervals of "risk", "time", "energy" and the three levels.
        indices: The mean of each risk index.
        main_risk: The index that most often sets a run's risk, or "unknown_ground".
        main_risk_command, main_risk_position: The command in which it does, counted from 1, and the place.
        ruled_out: Why the chain fails even without random errors, or "". Its figures are then of that one run.
        tied_with: The chains whose risk cannot be told from this one's with so many runs.
        mishap_probability: Of tipping, sliding, stalling, a critical collision or reaching unknown ground.
        mishaps: The share of runs with each of those.
        expected_miss: The mean distance from a run's end to the commanded end.
        unseen_length: The metres driven on ground that no camera saw, and that is taken as safe.
    """

    risk: float
    time: float
    energy: float
    collision_probability: dict[str, float]
    confidence: dict[str, tuple[float, float]]
    indices: dict[str, float]
    main_risk: str
    main_risk_command: int
    main_risk_position: tuple[float, float]
    ruled_out: str
    tied_with: list[str]
    mishap_probability: float
    mishaps: dict[str, float]
    expected_miss: float
    unseen_length: float


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """The `chains` by name, best first, after so many `runs` of this `rover` on this `soil`."""

    chains: dict[str, ChainRisk]
    runs: int
    rover: str
    soil: str

    @property
    def ranking(self) -> list[str]:
        """The chains' names, best first."""
        return list(self.chains)


def _files_and_chains(commands: Commands) -> tuple[list[FilePath], list[_Chain]]:
    if isinstance(commands, Mapping):
        return [], [(str(name), chain) for name, chain in commands.items()]
    sources: list[object] = list(commands) if isinstance(commands, Iterable) and not is_path(commands) else [commands]
    files = [source for source in sources if is_path(source)]
    plans: list[_Chain] = [("planned", source) for source in sources if isinstance(source, Plan)]
    if len(files) + len(plans) < len(sources):
        raise InputError("commands must be plans or files; give rows of numbers with a name, as {'ahead': [(1, 0)]}")
    return files, plans


def _command_rows(name: str, chain: Plan | ArrayLike) -> list[tuple[float, float, float | None]]:
    if is_path(chain):
        raise InputError(f"the chain {name} is a file, which names its own chains: give files in a list")
    rows = chain.commands if isinstance(chain, Plan) else real_array(f"the chain {name}", chain)
    if rows.ndim != 2 or rows.shape[1] not in (2, 3):
        raise InputError(f"the chain {name} has the shape {rows.shape}: give rows of delta_position, delta_heading "
                         "and optionally wheel_rate")
    return [(row[0], row[1], row[2] if len(row) == 3 else None) for row in rows.astype(float).tolist()]


def _common_start(start: Numbers | None, chains: list[_Chain]) -> list[float] | None:
    starts = [list(chain.start) for _, chain in chains if isinstance(chain, Plan)]
    if start is not None:
        if not chains:
            raise InputError("start is the (x, y, heading) of the chains that are given as rows; a file has its own")
        starts.insert(0, finite_array("start", start, (3,)).tolist())
    for other in starts[1:]:
        turn = math.remainder(other[2] - starts[0][2], 360)
        if not math.hypot(math.dist(other[:2], starts[0][:2]), turn) <= _SAME_START:
            raise InputError(f"one chain starts at {tuple(starts[0])} and another at {tuple(other)}; chains are "
                             "compared from one start, so plan them from the same x, y and heading")
    return starts[0] if starts else None


def evaluate(map: CostMap | FilePath, commands: Commands, *, output: FilePath | None = None,
             start: Numbers | None = None, runs: int | None = None, seed: int | None = None,
             soil: FilePath | None = None, rules: FilePath | None = None, surface: str | None = None,
             nodes: FilePath | None = None, threads: int | None = None, progress: Progress | None = None) -> Evaluation:
    """Simulates chains of drive commands many times and ranks them by risk, as `shadowline evaluate` does.

    Args:
        map: A work directory or a `CostMap`.
        commands: A `Plan`, a file of a plan or of drive commands, or a list of these. A plan's chain is named
            "planned". Or a dictionary by name of plans, or of rows of delta_position, delta_heading and optionally
            wheel_rate. All must start at one pose.
        output: A folder to write the results and every run to.
        start: The (x, y, heading) from which rows of commands are driven. The default is the plans' start.
        runs: How often each chain is simulated. The default is 200.
        seed: The same seed gives the same result.
        soil: "mars", which is the default, "earth", "moon", "phobos" or a soil file.
        rules: A YAML file that overrides the limits on commands and the risk's weights.
        surface: "dem", which is the default, or "mesh".
        nodes: A file of machines to share the work among. It needs a work directory, files of commands and `output`.
    """
    keywords = as_keywords(locals(), without=["map", "commands", "start"])
    in_memory, directory = split_map(map)
    files, chains = _files_and_chains(commands)
    keywords |= as_keywords({"dir": directory, "commands": files})
    rows = [(name, _command_rows(name, chain)) for name, chain in chains]
    fields = result_of(_native.start_evaluate(in_memory, _common_start(start, chains), rows, keywords), progress)
    fields["chains"] = {name: ChainRisk(**risk) for name, risk in fields["chains"].items()}
    return Evaluation(**fields)
