"""Counts the true steps of a site that have a listed rock."""
import json
from pathlib import Path

import numpy as np
from measure import Figures
from osgeo import gdal
from scipy import ndimage

# As score-site has a hazard: so many metres above the lowest ground within a square of so many cells.
STEP_HEIGHT = 0.15
STEP_CELLS = 7
# Step cells within twice this many cells of each other are one step.
JOIN_CELLS = 2
# In metres past a rock's listed radius, since its far side is hidden.
SLACK = 0.15
SEEN_BY_BOTH_EYES = 2


def listed_steps(site: Path, work: Path) -> Figures:
    truth = gdal.Open(str(site / "truth/dem.tif"))
    west, cell, _, north, _, _ = truth.GetGeoTransform()
    height = truth.ReadAsArray()
    seen = gdal.Open(str(site / "truth/visibility.tif")).ReadAsArray() == SEEN_BY_BOTH_EYES
    rows, columns = np.indices(height.shape)
    places = np.dstack([west + cell * (columns + 0.5), north - cell * (rows + 0.5)])
    on_step = (height - ndimage.minimum_filter(height, STEP_CELLS) > STEP_HEIGHT) & (np.hypot(*places.T).T < north)
    labels = ndimage.label(ndimage.binary_dilation(on_step, iterations=JOIN_CELLS))[0] * on_step

    rocks = json.loads((work / "costmap/rocks.geojson").read_text())["features"]
    centres = np.array([rock["geometry"]["coordinates"] for rock in rocks]).reshape(-1, 2)
    reaches = np.array([rock["properties"]["radius"] for rock in rocks]) + SLACK
    in_view = np.unique(labels[seen & on_step])
    listed = sum((np.linalg.norm(places[labels == label][:, None] - centres, axis=2) <= reaches).any()
                 for label in in_view)
    return {"steps_in_view": len(in_view), "steps_with_a_rock": int(listed)}
