import gc
import json
import pickle
import shutil

import numpy as np
import pytest
import shadowline
from osgeo import gdal


def raster(file):
    dataset = gdal.Open(str(file))
    return dataset.ReadAsArray(), dataset.GetGeoTransform()


def test_run_gives_what_the_command_writes(site, work, command):
    assert command("run", site, "-o", "out", "--cell", 0.04, "--radius", 4, "--until", "costmap").returncode == 0
    for layer, file in [(work.dem.height, "dem/dem"), (work.dem.sigma, "dem/sigma"), (work.dem.state, "dem/state"),
                        (work.dem.ceiling, "dem/ceiling"), (work.costmap.cost, "costmap/cost"),
                        (work.costmap.zones, "costmap/zones"), (work.costmap.slope, "costmap/slope")]:
        values, transform = raster(f"out/{file}.tif")
        np.testing.assert_array_equal(layer, values)
        assert work.dem.grid.geotransform == work.costmap.grid.geotransform == pytest.approx(transform)


def test_the_grid_puts_heights_where_the_truth_has_them(site, work):
    truth, (west, cell, _, north, _, _) = raster(site / "truth/dem.tif")
    x, y = work.dem.grid.xy(*np.nonzero(np.isfinite(work.dem.height)))
    true_heights = truth[((north - y) / cell).astype(int), ((x - west) / cell).astype(int)]
    assert np.median(np.abs(work.dem.height[np.isfinite(work.dem.height)] - true_heights)) < 0.01
    assert work.dem.extent == pytest.approx((-4, 4, -4, 4))
    assert work.dem.index(-3.99, 3.95) == (1, 0)
    with pytest.raises(shadowline.InputError, match="off the map"):
        work.dem.index(-4.01, 0)


def test_results_outlive_their_directory(work):
    shutil.copytree(work, "copy")
    heights, cost_map = shadowline.open("copy").dem.height, shadowline.open("copy").costmap
    costs = shadowline.open("copy").costmap.cost
    shutil.rmtree("copy")
    gc.collect()
    np.testing.assert_array_equal(heights, work.dem.height)
    np.testing.assert_array_equal(costs, work.costmap.cost)
    start = cost_map.grid.xy(*np.argwhere(cost_map.zones == 1)[0])
    assert shadowline.plan(cost_map, start, start).length == 0


def test_a_change_is_made_in_a_copy_and_leaves_the_directory_alone(work):
    with pytest.raises(ValueError, match="read-only"):
        work.dem.height[0, 0] = 1
    x, y = work.costmap.grid.xy(*np.argwhere(work.costmap.zones == 1)[:5].T)
    dem = work.dem.copy()
    dem.height[dem.index(x, y)] += 0.3
    assert (shadowline.costmap(dem).zones[dem.index(x, y)] == 3).all()
    assert (shadowline.costmap(work.dem).zones[dem.index(x, y)] == 1).all()


def test_update_keeps_other_settings_and_renews_what_was_read(work):
    copy = shadowline.open(shutil.copytree(work, "copy"))
    before = copy.dem
    copy.update(cell=0.08, until="dem")
    assert (before.shape, copy.dem.shape) == ((200, 200), (100, 100))
    assert copy.summary["stages"]["stereo"]["status"] == "reused"
    assert copy.status().stages["dem"] == [] and copy.status().stages["costmap"] != []


def test_a_flag_can_be_turned_off_again(work):
    copy = shadowline.open(shutil.copytree(work, "copy"))
    assert (copy.update(fill_holes=True, until="dem").path / "dem/dem_filled.tif").exists()
    assert not (copy.update(fill_holes=False, until="dem").path / "dem/dem_filled.tif").exists()


def test_an_opened_map_repeats_the_doubts_of_its_run(site):
    shutil.copytree(site, "site")
    with open("site/site.yaml", "a") as file:
        file.write("vehicle: {ground_height: 0.6}\n")
    with pytest.warns(shadowline.ShadowlineWarning):
        shadowline.run("site", "out", until="dem")
    with pytest.warns(shadowline.ShadowlineWarning, match="ground"):
        shadowline.open("out").dem


def test_open_refuses_other_folders_and_missing_products_are_named(site):
    with pytest.raises(shadowline.InputError, match="work directory"):
        shadowline.open(site)
    with pytest.raises(shadowline.InputError, match="it has no DEM"):
        shadowline.run(site, "out", until="calib").dem


def test_results_can_be_pickled(work):
    copy, dem, cameras = pickle.loads(pickle.dumps((work, work.dem, work.cameras)))
    assert copy.path == work.path and cameras.keys() == work.cameras.keys()
    np.testing.assert_array_equal(dem.height, work.dem.height)


def test_cameras_are_those_of_the_calibration_file(work):
    views = json.loads((work.path / "calib/calibration.json").read_text())["views"]
    assert work.cameras.keys() == views.keys()
    for name, view in views.items():
        np.testing.assert_allclose(work.cameras[name].right.rotation, view["right"]["rotation"])
        np.testing.assert_allclose(work.cameras[name].left.center, view["left"]["center"])


@pytest.mark.filterwarnings("ignore:.*the algorithm changed")
def test_a_directory_of_the_first_release_opens(reference_data):
    released = reference_data.parent / "released/9102afa"
    if not released.exists():
        pytest.skip("there is no reference data")
    old = shadowline.open(shutil.copytree(released, "old"))
    np.testing.assert_array_equal(old.dem.height, raster(old.path / "dem/dem.tif")[0])
    assert old.cameras and old.costmap.shape == old.dem.shape
