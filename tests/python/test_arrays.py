"""Matching, cost maps and cameras on arrays, against answers that are known without Shadowline."""
import json

import cv2
import numpy as np
import pytest
import shadowline
from osgeo import gdal, osr

SHIFT = 7
LAYOUTS = {
    "fortran": np.asfortranarray,
    "strided": lambda array: np.repeat(array, 2, axis=1)[:, ::2],
    "backward": lambda array: array[::-1, ::-1].copy()[::-1, ::-1],
    "big-endian": lambda array: array.astype(array.dtype.newbyteorder(">")),
    "read-only": lambda array: np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape),
    "unaligned": lambda array: np.frombuffer(b" " + array.tobytes(), array.dtype, offset=1).reshape(array.shape),
}


def shifted_pair():
    texture = cv2.GaussianBlur(np.random.default_rng(1).uniform(20, 230, (120, 200)), (0, 0), 1).astype(np.uint8)
    return texture[:, :-SHIFT].copy(), texture[:, SHIFT:].copy()


def ramp(degrees, cell=0.05):
    """It rises to the east, and is wider than it is high."""
    return np.tile(np.arange(80) * cell * np.tan(np.radians(degrees)), (60, 1))


@pytest.mark.parametrize("convert", [
    lambda image: image, lambda image: image.astype(np.uint16) * 200, lambda image: image / 255,
    lambda image: image.astype(np.int64), lambda image: image.tolist(), lambda image: np.dstack([image] * 3),
    lambda image: np.dstack([image] * 3 + [np.full_like(image, 255)])])
def test_match_finds_a_known_shift_in_any_type(convert):
    left, right = map(convert, shifted_pair())
    disparity = shadowline.match(left, right, max_disparity=16).disparity
    assert disparity.shape == (120, 200 - SHIFT) and disparity.dtype == np.float32
    assert np.mean(np.abs(disparity - SHIFT) < 0.1) > 0.85


@pytest.mark.parametrize("layout", LAYOUTS)
def test_memory_order_changes_nothing(layout):
    left, right = (image.astype(np.uint16) * 200 for image in shifted_pair())
    np.testing.assert_array_equal(shadowline.match(LAYOUTS[layout](left), LAYOUTS[layout](right)).disparity,
                                  shadowline.match(left, right).disparity)
    heights = ramp(10) + np.random.default_rng(2).normal(0, 0.002, (60, 80))
    np.testing.assert_array_equal(shadowline.costmap(LAYOUTS[layout](heights), cell=0.05).cost,
                                  shadowline.costmap(heights, cell=0.05).cost)


def test_files_and_arrays_match_alike(command):
    left, right = shifted_pair()
    cv2.imwrite("left.png", left)
    cv2.imwrite("right.png", right)
    assert command("match", "left.png", "right.png", "-o", "command.tif").returncode == 0
    result = shadowline.match("left.png", right, output="python.tif")
    np.testing.assert_array_equal(result.disparity, gdal.Open("command.tif").ReadAsArray())
    np.testing.assert_array_equal(result.disparity, gdal.Open("python.tif").ReadAsArray())
    np.testing.assert_array_equal(result.reason == result.reason_names.index("matched"), np.isfinite(result.disparity))


@pytest.mark.parametrize("image", [np.zeros(5), np.zeros((0, 5)), np.zeros((9, 9, 2)), np.zeros((9, 9), complex), None,
                                   [[1, 2], [3]]])
def test_what_is_no_image_is_refused_by_name(image):
    with pytest.raises(shadowline.InputError, match="^right "):
        shadowline.match(shifted_pair()[0], image)


@pytest.mark.parametrize("datum", [0, 3_396_190])
def test_a_ramp_has_its_slope_even_at_a_planets_radius(datum):
    cost_map = shadowline.costmap(ramp(10) + datum, cell=0.05)
    assert cost_map.slope[30, 40] == pytest.approx(10, abs=0.05)
    assert cost_map.step[30, 40] < 0.002
    assert cost_map.extent == pytest.approx((0, 4, 0, 3))


def test_a_rock_is_listed_where_the_grid_puts_it():
    heights = np.zeros((60, 80))
    heights[9:12, 59:62] = 0.2
    cost_map = shadowline.costmap(heights, grid=shadowline.Grid(west=100, north=50, cell_x=0.05, cell_y=0.05))
    (rock,) = cost_map.rocks
    assert (rock.x, rock.y, rock.height) == pytest.approx((100 + 60.5 * 0.05, 50 - 10.5 * 0.05, 0.2), abs=0.03)
    assert cost_map.zones[cost_map.index(rock.x, rock.y)] == 3
    with pytest.raises(ValueError, match="read-only"):
        cost_map.cost[0, 0] = 1


@pytest.mark.filterwarnings("ignore:.*hold -9999")
@pytest.mark.parametrize("mark", [lambda heights: heights, lambda heights: np.ma.masked_equal(heights, -9999),
                                  lambda heights: np.where(heights == -9999, np.nan, heights),
                                  lambda heights: np.ma.masked_equal(heights.astype(np.int16), -9999)])
def test_a_void_is_never_green(mark):
    heights = np.zeros((60, 80))
    heights[:, :40] = -9999
    zones = shadowline.costmap(mark(heights), cell=0.05).zones
    assert (zones[:, :40] == 0).all() and zones[30, 60] == 1


def test_an_undeclared_filler_gets_a_warning():
    with pytest.warns(shadowline.ShadowlineWarning, match="2400 cells hold -9999"):
        shadowline.costmap(np.where(np.arange(80) < 40, -9999, ramp(3)), cell=0.05)


def test_cells_in_degrees_are_not_taken_for_metres():
    with pytest.raises(shadowline.InputError, match="must be in metres"):
        shadowline.costmap(ramp(10, cell=1), grid=shadowline.Grid.from_geotransform((137, 2e-5, 0, -4, 0, -2e-5)))


def test_a_dem_file_in_degrees_keeps_its_scale_in_memory():
    metres_per_degree = np.radians(3_396_190)
    file = gdal.GetDriverByName("GTiff").Create("dem.tif", 80, 60, 1, gdal.GDT_Float64)
    system = osr.SpatialReference()
    system.ImportFromProj4("+proj=longlat +R=3396190")
    file.SetSpatialRef(system)
    file.SetGeoTransform((10, 0.1 / metres_per_degree, 0, 60, 0, -0.05 / metres_per_degree))
    file.GetRasterBand(1).WriteArray(ramp(10) - 2500)
    del file
    from_file = shadowline.costmap("dem.tif", output="out")
    from_memory = shadowline.costmap(shadowline.open("out").dem)
    assert from_file.grid == shadowline.costmap("dem.tif").grid
    assert from_file.extent == pytest.approx(from_memory.extent, abs=1e-12)
    assert (from_file.slope[30, 40], from_memory.slope[30, 40]) == pytest.approx((10, 10), abs=0.05)


def test_an_array_needs_its_grid_and_writes_no_file():
    grid = shadowline.Grid(0, 0, 1, 1)
    for keywords in ({}, {"cell": 0.05, "grid": grid}, {"cell": -1}, {"grid": grid.geotransform},
                     {"cell": 1, "output": "out"}):
        with pytest.raises(shadowline.InputError):
            shadowline.costmap(ramp(3), **keywords)
    with pytest.raises(shadowline.InputError, match="north-up"):
        shadowline.Grid.from_geotransform((0, 1, 0, 0, 0, 1))


def test_a_camera_projects_as_opencv_does():
    turn, center = np.array([0.2, -0.1, 0.3]), np.array([1.0, 2.0, 0.5])
    camera = shadowline.Camera("pinhole", (640, 480), fx=500, fy=510, cx=322, cy=238, rotation=cv2.Rodrigues(turn)[0],
                               center=center, distortion=np.array([-0.2, 0.05, 0.001, -0.002, 0.01]))
    points = np.random.default_rng(3).uniform((-1, -1, 3), (1, 1, 6), (4, 5, 3)) @ camera.rotation.T + center
    expected = cv2.projectPoints(points.reshape(-1, 3), -turn, -camera.rotation.T @ center, camera.matrix,
                                 camera.distortion)[0].reshape(4, 5, 2)
    np.testing.assert_allclose(camera.project(np.asfortranarray(points)), expected, atol=1e-8)
    origins, directions = camera.unproject(expected)
    np.testing.assert_allclose(origins + directions * np.linalg.norm(points - center, axis=2, keepdims=True), points,
                               atol=1e-6)
    assert np.isnan(camera.project(center - camera.rotation[:, 2])).all()
    assert camera.project(np.zeros((0, 3))).shape == (0, 2)


@pytest.mark.parametrize("fault", [{"rotation": np.eye(4)}, {"center": [0, 0, 0, 1]}, {"fx": 0}, {"size": (640.5, 480)},
                                   {"model": "pinhol"}, {"cx": np.nan}, {"model": "fisheye", "distortion": [1] * 5}])
def test_a_malformed_camera_is_refused(fault):
    with pytest.raises(shadowline.InputError):
        shadowline.Camera(**{"model": "pinhole", "size": (640, 480), "fx": 500, "fy": 500, "cx": 0, "cy": 0} | fault)


def test_a_stereo_file_gives_both_cameras():
    file = cv2.FileStorage("stereo.yml", cv2.FILE_STORAGE_WRITE)
    matrix = np.array([[500.0, 0, 320], [0, 500, 240], [0, 0, 1]])
    for name, value in {"M1": matrix, "D1": np.zeros(5), "M2": matrix, "D2": np.zeros(5), "R": np.eye(3),
                        "T": np.array([-0.2, 0, 0])}.items():
        file.write(name, value)
    file.release()
    left, right = shadowline.read_cameras("stereo.yml")
    np.testing.assert_allclose(left.project([0, 0, 2]) - right.project([0, 0, 2]), [500 * 0.2 / 2, 0])


def test_a_label_projects_by_its_cahv_vectors():
    c, a, h, v = np.array([[1, 0.2, -2], [0.8, 0, 0.6], [256, 500, 192], [-108, 0, 544]])
    components = ";".join(f"({x},{y},{z})" for x, y, z in (c, a, h, v))
    cv2.imwrite("NLF_1.png", np.full((480, 640), 100, np.uint8))
    with open("NLF_1.json", "w") as file:
        json.dump({"imageid": "NLF_1", "camera": {"camera_model_type": "CAHV", "instrument": "NAVCAM_LEFT",
                                                  "camera_model_component_list": components}}, file)
    (camera,) = shadowline.read_cameras("NLF_1.png")
    offset = np.array([4, 1, 0]) - c
    np.testing.assert_allclose(camera.project([4, 1, 0]), np.array([offset @ h, offset @ v]) / (offset @ a))
    assert camera.size == (640, 480)
