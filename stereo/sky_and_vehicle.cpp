#include "stereo/sky_and_vehicle.h"

#include <opencv2/imgproc.hpp>

#include "core/types/survey.h"

namespace shadowline {
namespace {

// Returns a mask of the matches that are surely not sky.
cv::Mat1b solid_matches(const DisparityMap& map) {
  // Noise makes small islands of matches in the sky, but none that holds a block of this many pixels with this sigma.
  // Stricter values would take more of a bland horizon for sky.
  const cv::Size block(17, 11);
  constexpr double kLargestSigma = 0.3;
  cv::Mat1b solid;
  cv::morphologyEx(map.sigma < kLargestSigma, solid, cv::MORPH_OPEN, cv::Mat1b(block, 1));
  return solid;
}

// The vehicle is looked for in every second pixel, which takes a quarter of the time.
constexpr int kVehicleStep = 2;

// Masks with one sample for each `kVehicleStep` pixels.
struct BoxMasks {
  cv::Mat1b looks_at_box;
  cv::Mat1b point_in_box;
};

BoxMasks test_against_boxes(const std::vector<Box3>& boxes, const Pose& vehicle_from_rectified,
                            const DisparityView& view) {
  const cv::Size size = view.map.reason.size();
  const cv::Size samples((size.width + 1) / kVehicleStep, (size.height + 1) / kVehicleStep);
  BoxMasks masks{.looks_at_box = cv::Mat1b::zeros(samples), .point_in_box = cv::Mat1b::zeros(samples)};
  for (int y = 0; y < size.height; y += kVehicleStep) {
    for (int x = 0; x < size.width; x += kVehicleStep) {
      const cv::Point sample(x / kVehicleStep, y / kVehicleStep);
      const Ray ray{.origin = vehicle_from_rectified.translation,
                    .direction = vehicle_from_rectified.rotation * view.rectification.direction(kLeft, {x, y})};
      for (const Box3& box : boxes) {
        if (!intersects(ray, box)) continue;
        masks.looks_at_box(sample) = 255;
        const Vec3 point = vehicle_from_rectified * view.rectification.point({x, y}, view.map.disparity(y, x));
        if (box.contains(point)) masks.point_in_box(sample) = 255;
      }
    }
  }
  return masks;
}

cv::Mat1b resized_mask(const cv::Mat& mask, cv::Size size) {
  cv::Mat1b resized;
  cv::resize(mask, resized, size, 0, 0, cv::INTER_NEAREST);
  return resized;
}

// Returns a mask of the samples where an unmatched pixel is taken for the vehicle.
cv::Mat1b likely_vehicle(const BoxMasks& masks, const DisparityView& view) {
  // In samples: an unmatched patch that holds this square is too large to be a chance gap in the ground.
  const cv::Mat1b large_patch(7, 7, 1);
  // The side of the square around known parts of the vehicle. A larger one takes gaps in the ground beside them too.
  constexpr double kNeighbourhood = radians(6);
  constexpr int kSmallestSide = 3;

  const cv::Mat1b unmatched = resized_mask(view.map.reason > kOutsideField, masks.looks_at_box.size());
  cv::Mat1b large_gaps;
  cv::erode(unmatched & masks.looks_at_box, large_gaps, large_patch);
  int side = std::max(kSmallestSide, cvRound(view.rectification.pixels_per_radian * kNeighbourhood / kVehicleStep));
  if (side % 2 == 0) ++side;
  cv::Mat1b nearby;
  cv::dilate(masks.point_in_box | large_gaps, nearby, cv::Mat1b(side, side, 1));
  return nearby & masks.looks_at_box;
}

}  // namespace

void mark_sky(const Plane& ground_in_rectified, DisparityView& view) {
  // Sky may reach this far below the expected horizon, since the ground may fall away and the pointing may be off.
  // So small an angle equals its sine.
  constexpr double kLowestElevation = -radians(3);
  const Vec3& up = ground_in_rectified.normal;
  cv::Mat1b& reason = view.map.reason;
  // Most views have no sky, so this is only made once it is needed.
  cv::Mat1b solid;

  // The sine of a pixel's elevation is up · direction, with the factors that depend only on the row worked out once.
  std::vector<double> row_factors(reason.rows);
  for (int y = 0; y < reason.rows; ++y) {
    const double row_angle = view.rectification.row_angle(y);
    row_factors[y] = up.y() * std::sin(row_angle) + up.z() * std::cos(row_angle);
  }
  for (int x = 0; x < reason.cols; ++x) {
    const double column_angle = view.rectification.column_angle(kLeft, x);
    const double sine = std::sin(column_angle);
    const double cosine = std::cos(column_angle);
    for (int y = 0; y < reason.rows; ++y) {
      const double elevation = up.x() * sine + cosine * row_factors[y];
      if (!(elevation > kLowestElevation)) break;
      if (solid.empty()) solid = solid_matches(view.map);
      if (solid(y, x) != 0) break;
      if (reason(y, x) != kOutsideField && reason(y, x) != kVehicle) reason(y, x) = kSky;
    }
  }
}

void mark_vehicle(const std::vector<Box3>& boxes, const Pose& vehicle_from_rectified, DisparityView& view) {
  if (boxes.empty()) return;
  // Two samples each way, for the pixels whose matching windows hold both vehicle and ground.
  const cv::Mat1b outline_reach(5, 5, 1);
  cv::Mat1b& reason = view.map.reason;
  const BoxMasks masks = test_against_boxes(boxes, vehicle_from_rectified, view);
  cv::Mat1b with_outline;
  cv::dilate(masks.point_in_box, with_outline, outline_reach);
  const cv::Mat1b certain = resized_mask(with_outline, reason.size());
  const cv::Mat1b likely = resized_mask(likely_vehicle(masks, view), reason.size());
  reason.setTo(kVehicle, (certain | (likely & (reason != kMatched))) & (reason != kOutsideField));
}

}  // namespace shadowline
