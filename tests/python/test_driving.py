"""Planning, evaluating, finding and reaching."""
import dataclasses
import json
import math
from pathlib import Path

import numpy as np
import pytest
import shadowline
from osgeo import gdal


@pytest.fixture(scope="module")
def boulder():
    """Level ground of 6 × 4 m, with a boulder of radius 0.4 m at 3, 2."""
    x, y = shadowline.Grid(0, 4, 0.04, 0.04).xy(*np.indices((100, 150)))
    return shadowline.costmap(np.sqrt(np.maximum(0.4**2 - (x - 3)**2 - (y - 2)**2, 0)), cell=0.04)


@pytest.fixture(scope="module")
def objects(checkout, tmp_path_factory):
    site = shadowline.simulate(checkout / "tests/support/objects_scene.yaml", output=tmp_path_factory.mktemp("site"))
    return site, shadowline.run(site, tmp_path_factory.mktemp("work"), rover="artemis", until="costmap")


def test_a_plan_goes_round_and_its_commands_lead_to_the_goal(boulder):
    plan = shadowline.plan(boulder, from_=(1, 2, 0), to=np.array([5, 2]))
    assert 4.1 < plan.length < 5
    assert np.hypot(plan.path[:, 0] - 3, plan.path[:, 1] - 2).min() > 0.6
    place, heading = complex(*plan.start[:2]), math.radians(plan.start[2])
    for distance, turn, _ in plan.commands:
        half = math.radians(turn) / 2
        place += distance * np.sinc(half / math.pi) * np.exp(1j * (heading + half))
        heading += 2 * half
    assert place == pytest.approx(5 + 2j, abs=0.002)
    assert not list(Path().iterdir())


def test_a_plan_is_the_commands(work, command):
    rows, columns = np.nonzero(work.costmap.zones == 1)
    start, goal = (work.costmap.grid.xy(rows[index], columns[index]) for index in (len(rows) // 2, len(rows) // 3))
    plan = shadowline.plan(work.path / "costmap/cost.tif", start, goal, planner="grid", also="path.csv")
    assert command("plan", work.path / "costmap/cost.tif", "--from", "{},{}".format(*start), "--to",
                   "{},{}".format(*goal), "--planner", "grid", "-o", "plan.json").returncode == 0
    written = json.loads(Path("plan.json").read_text())
    assert plan.length == pytest.approx(written["length"]) and plan.length > 0
    np.testing.assert_allclose(plan.path, written["path"], atol=1e-3)
    assert Path("path.csv").exists()


def test_an_altered_cost_map_is_not_planned_on_as_it_was(boulder):
    with pytest.raises(shadowline.InputError, match="not made by costmap"):
        shadowline.plan(dataclasses.replace(boulder, cost=np.full(boulder.shape, np.inf)), (1, 2), (5, 2))


def test_a_dem_that_passes_for_costs_gets_a_warning():
    file = gdal.GetDriverByName("GTiff").Create("dem.tif", 50, 50, 1, gdal.GDT_Float32)
    file.SetGeoTransform((0, 1, 0, 50, 0, -1))
    file.GetRasterBand(1).Fill(1500)
    del file
    with pytest.warns(shadowline.ShadowlineWarning, match="If it is a DEM, this path is not safe"):
        shadowline.plan("dem.tif", (10, 10), (40, 40))


def test_a_map_that_is_inflated_already_does_not_seem_to_check_another_rover(work):
    place = work.costmap.grid.xy(*np.argwhere(work.costmap.zones == 1)[0])
    with pytest.warns(shadowline.ShadowlineWarning, match="safe only for the rover that the map was made for"):
        shadowline.plan(work.path / "planner/map.yaml", place, place, rover="curiosity")


def test_a_tour_names_what_it_reaches(boulder):
    Path("points.csv").write_text("name,x,y\nnear,1.5,3\non top,3,2\n")
    with pytest.warns(shadowline.ShadowlineWarning, match="on top is not reached"):
        tour = shadowline.plan(boulder, (1, 2), points="points.csv")
    assert [visit.name for visit in tour.visits] == ["near"] and list(tour.unreached) == ["on top"]


def test_driving_through_the_boulder_is_ranked_last(boulder):
    plan = shadowline.plan(boulder, (1, 2, 0), (5, 2), output="plan.json")
    evaluation = shadowline.evaluate(boulder, {"through": [(4, 0)], "round": plan}, runs=20, seed=3)
    assert evaluation.ranking == ["round", "through"] and evaluation.runs == 20
    assert evaluation.chains["through"].ruled_out and not evaluation.chains["round"].ruled_out
    low, high = evaluation.chains["round"].confidence["risk"]
    assert low < evaluation.chains["round"].risk < high

    shadowline.evaluate(boulder, "plan.json", output="ranking", runs=20, seed=3)
    written = json.loads(Path("ranking/evaluation.json").read_text())["chains"]["planned"]
    in_memory = shadowline.evaluate(boulder, plan, runs=20, seed=3).chains["planned"]
    assert in_memory.risk == pytest.approx(written["risk"], abs=0.01)


@pytest.mark.parametrize("cell", [0.02, 0.04, 0.05])
def test_driving_square_into_a_wall_is_ruled_out(cell):
    x, y = shadowline.Grid(0, 4, cell, cell).xy(*np.indices((round(4 / cell), round(6 / cell))))
    wall = shadowline.costmap(0.3 * (np.abs(x - 3) < 0.2) * (np.abs(y - 2) < 0.4), cell=cell)
    chain = shadowline.evaluate(wall, {"ahead": [(4, 0)]}, start=(1, 2, 0), runs=5).chains["ahead"]
    assert chain.ruled_out and chain.mishap_probability == 1


def test_chains_need_one_start(boulder):
    first, second = (shadowline.plan(boulder, (1, 2, heading), (1.5, 3)) for heading in (0, 90))
    with pytest.raises(shadowline.InputError, match="one start"):
        shadowline.evaluate(boulder, [first, second])
    with pytest.raises(shadowline.InputError, match="one start"):
        shadowline.evaluate(boulder, first, start=(1, 1, 0))
    with pytest.raises(shadowline.InputError, match="no start"):
        shadowline.evaluate(boulder, {"ahead": [(1, 0)]})
    with pytest.raises(shadowline.InputError, match="with a name"):
        shadowline.evaluate(boulder, [(1, 0)], start=(1, 2, 0))


def test_objects_are_found_where_they_are_and_grasped_without_a_file(objects):
    site, work = objects
    truth = json.loads((site / "truth/features.json").read_text())["objects"]
    findings = shadowline.find(work, site / "objects.yaml")
    for name in ("battery", "cup"):
        assert findings.objects[name].found
        np.testing.assert_allclose(findings.objects[name].position, truth[name]["position"], atol=0.02)
    assert findings.objects["flag"].status == "seen_from_afar" and findings.objects["flag"].rotation is None

    motion = shadowline.reach(work, park=True, grasp="cup", found=findings)
    lifted = np.array(truth["cup"]["position"]) + (0, 0, motion.details["grasp"]["lift"])
    np.testing.assert_allclose(motion.tool[:3, 3], lifted, atol=0.06)
    assert motion.trajectory.shape[1] == 1 + len(motion.joints)
    np.testing.assert_allclose(motion.base[:2, 3], motion.at[:2], atol=0.02)
    assert not list(Path().iterdir()) and not (work.path / "results").exists()

    shadowline.find(work, site / "objects.yaml", output="found.json")
    from_file = shadowline.reach(work, output="grasp.json", park=True, grasp="cup", found="found.json")
    np.testing.assert_array_equal(from_file.trajectory, motion.trajectory)
    with pytest.raises(shadowline.NoAnswer, match="too far"):
        shadowline.reach(work, at=motion.at, to=(motion.at[0] + 3, motion.at[1]))
