#include "robot/navigation/silhouette.h"

#include <opencv2/imgproc.hpp>

#include "core/grid.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

float median_of(const cv::Mat1f& values) {
  std::vector<float> sample;
  for (std::size_t i = 0; i < values.total(); i += values.total() / 5000 * 2 + 1) sample.push_back(values[0][i]);
  return median(sample);
}

// The pixels that changed by more than noise, a change of exposure and a shake of the head explain.
cv::Mat1b motion_fragments(const cv::Mat& before, const cv::Mat& after) {
  cv::Mat1f old(before.clone()), now(after.clone());
  for (cv::Mat1f* frame : {&old, &now}) cv::GaussianBlur(*frame, *frame, {5, 5}, 1);
  const cv::Mat1f change = cv::abs(now - old * median_of((now + 1) / (old + 1)));
  cv::Mat1b fragments = change > std::max(9 * median_of(change), 0.04F * median_of(now));
  cv::morphologyEx(fragments, fragments, cv::MORPH_OPEN, cv::Mat1b(2, 2, 1));
  return cv::countNonZero(fragments) >= 12 ? fragments : cv::Mat1b();
}

Vec2 centroid(const cv::Mat& mask) {
  const cv::Moments moments = cv::moments(mask, true);
  return Vec2(moments.m10, moments.m01) / moments.m00;
}

// Of the patches that differ from the ground around the fragments, the largest that holds some of them.
cv::Mat1b silhouette(const cv::Mat& frame, const cv::Mat1b& fragments) {
  const cv::Rect bounds = cv::boundingRect(fragments);
  const int margin = std::max(bounds.width, bounds.height) / 2 + 4;
  const cv::Rect around =
      (bounds - cv::Point(margin, margin) + cv::Size(2 * margin, 2 * margin)) & cv::Rect({}, frame.size());
  cv::Mat1f values(frame(around).clone());
  cv::GaussianBlur(values, values, {5, 5}, 1);
  const cv::Mat1f contrast = cv::abs(values - median_of(values));
  cv::Mat1b distinct = contrast > 4 * median_of(contrast);
  cv::morphologyEx(distinct, distinct, cv::MORPH_CLOSE, cv::Mat1b(3, 3, 1));
  cv::Mat1i labels;
  std::vector<int> support(cv::connectedComponents(distinct, labels));
  for (cv::Point at; at.y < labels.rows; ++at.y) {
    for (at.x = 0; at.x < labels.cols; ++at.x) {
      support[labels(at)] += labels(at) > 0 && fragments(at + around.tl()) != 0 ? 1 : 0;
    }
  }
  const auto best = std::max_element(support.begin(), support.end());
  if (*best < 6) return {};
  cv::Mat1b mask = cv::Mat1b::zeros(frame.size());
  mask(around).setTo(255, labels == static_cast<double>(best - support.begin()));
  return mask;
}

// Empty unless the two rays pass within `allowed` radians of each other, in front of the head.
std::optional<Vec3> seen_by_both(const std::array<Vec2, 2>& pixels, const Viewing& viewing, double allowed) {
  const auto left = ray_in_map(viewing.cameras[kLeft], pixels[kLeft]),
             right = ray_in_map(viewing.cameras[kRight], pixels[kRight]);
  if (!left || !right) return {};
  const Vec3 place = triangulate(*left, *right);
  return 2 * angle_between(place - left->origin, left->direction) < allowed ? std::optional(place) : std::nullopt;
}

std::optional<Vec3> on_ground(const Ray& ray, const Ground& ground) {
  for (int step = 10; step < 2000; ++step) {
    const Vec3 place = ray.origin + 0.05 * step * ray.direction;
    if (place.z() < ground.height(place.head<2>())) return place;
  }
  return {};
}

}  // namespace

std::optional<Vec3> find_motion(const FramePair& before, const FramePair& after, const Viewing& viewing) {
  const std::array fragments = {motion_fragments(before[kLeft], after[kLeft]),
                                motion_fragments(before[kRight], after[kRight])};
  if (!fragments[kLeft].empty() && !fragments[kRight].empty()) {
    if (auto place = seen_by_both({centroid(fragments[kLeft]), centroid(fragments[kRight])}, viewing, radians(1))) {
      return place;
    }
  }
  for (const int eye : {kLeft, kRight}) {
    const auto ray = fragments[eye].empty() ? std::nullopt : ray_in_map(viewing.cameras[eye], centroid(fragments[eye]));
    if (ray && viewing.ground != nullptr) return on_ground(*ray, *viewing.ground);
  }
  return {};
}

std::optional<Fix> locate_by_silhouette(const FramePair& before, const FramePair& after, const Rover& rover,
                                        const Viewing& viewing) {
  std::array<Vec2, 2> centres;
  double side = 0;
  for (const int eye : {kLeft, kRight}) {
    const cv::Mat1b fragments = motion_fragments(before[eye], after[eye]),
                    outline = fragments.empty() ? fragments : silhouette(after[eye], fragments);
    if (outline.empty()) return {};
    centres[eye] = centroid(outline);
    side += std::sqrt(cv::countNonZero(outline)) / 2 / viewing.cameras[eye].lens.focal_length();
  }
  const auto centre = seen_by_both(centres, viewing, side / 4);
  if (!centre) return {};
  const Vec3 sight = *centre - viewing.cameras[kLeft].map_from_camera.translation;
  const double range = sight.norm(), size = rover.radius(),
               height = rover.markers.empty() ? 2 * rover.clearance : rover.markers[0].z();
  if (side * range < 0.35 * size || side * range > 3.5 * size) return {};
  Fix fix;
  fix.pose.head<3>() = *centre - Vec3(0, 0, height / 2);
  // The outline's centre is not quite the rover's, and not quite the same point in both eyes.
  const double across = std::hypot(0.15 * size, viewing.pointing_sigma * range);
  const double disparity_sigma =
      std::hypot(0.01 * side, 0.3 / viewing.cameras[kLeft].lens.focal_length(), viewing.vergence_sigma);
  const double along =
      std::hypot(0.3 * size, disparity_sigma * square(range) / viewing.cameras.left_from_right().translation.norm());
  fix.covariance.topLeftCorner<3, 3>() =
      square(across) * Mat3::Identity() + square(along / range) * sight * sight.transpose();
  fix.covariance.diagonal().tail<3>() << square(rover.max_slope / 2), square(rover.max_slope / 2), square(kPi) / 3;
  if (viewing.inclinometer) fix.pose.segment<2>(3) = *viewing.inclinometer;
  return fix;
}

}  // namespace shadowline
