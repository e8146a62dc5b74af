#pragma once

#include "core/grid.h"
#include "traverse/surfels.h"

namespace shadowline {

// The ground around a stop as seen from above. In it the same ground looks alike from any stop, which it does not in
// the cameras' own pictures.
struct GroundPicture {
  Grid grid;
  // The fine markings, evened to one contrast so that light and exposure do not matter. Zero where nothing was seen.
  cv::Mat1b markings;
  // Without NaN, on coarser cells.
  Grid height_grid;
  cv::Mat1f heights;
  // Any of the stop's views, which says where the cameras were and how well they measure. Empty for no picture.
  std::optional<PlacedView> view;

  double height_at(const Vec2& place) const;
  // The ground at a column and row of `markings`, which are known to within `sigma` of a cell.
  MeasuredPoint point_at(const Vec2& pixel, double sigma) const;
};

// The value of `GroundPicture::markings` for ground that is as bright as its surroundings.
constexpr int kPlainMarking = 128;

// As `GroundPicture::markings`: a band-pass filter, divided by its own local size. `brightness` is about 1, and NaN
// where it is not known.
cv::Mat1b even_markings(const cv::Mat1f& brightness);

// `range` is the distance at which the views typically see the ground, and `surface` is what they measured.
GroundPicture picture_ground(const ViewSource& source, const SurfelCloud& surface, double range);

}  // namespace shadowline
