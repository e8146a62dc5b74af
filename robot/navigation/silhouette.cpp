#include "robot/navigation/silhouette.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/statistics.h"

// The numbers here are judgements that have been tried on rendered frames only. For normal noise, the median size of a
// deviation is 0.67 standard deviations.
namespace shadowline {
namespace {

// About half this many pixels are enough for a median.
constexpr std::size_t kMedianSamples = 5000;

// A pixel has changed by this many times the median change, which noise does not reach, and by this share of the
// frame's brightness, which a slight shake of the head does not.
constexpr float kChangeInMedians = 9;
constexpr float kChangeInBrightness = 0.04F;
// Fewer changed pixels are taken for flicker. An outline must hold half as many of them.
constexpr int kFewestChangedPixels = 12;
constexpr int kFewestChangedInOutline = 6;
// The rover differs from the ground by this many times the median contrast. Less takes in the ground's markings.
constexpr float kOutlineContrastInMedians = 4;
// The outline is sought within half the size of what changed and this many pixels more, so that most of that is ground.
constexpr int kSearchBorder = 4;

// The two eyes' rays may miss each other by this angle for what moved, and by this share of the width for an outline.
constexpr double kMotionRayMiss = radians(1);
constexpr double kOutlineRayMissInWidths = 0.25;
// An outline's width, in rover radii, outside which it is a fragment or something else.
constexpr double kNarrowestOutline = 0.35;
constexpr double kWidestOutline = 3.5;

// The outline's centre is not quite the rover's. Standard deviations in rover radii, across and along the line of
// sight.
constexpr double kCentreSigmaAcross = 0.15;
constexpr double kCentreSigmaAlong = 0.3;
// Nor is it quite the same point in both eyes. Standard deviations as a share of its width, and in pixels.
constexpr double kDisparitySigmaInWidths = 0.01;
constexpr double kDisparitySigmaInPixels = 0.3;

// A ray is followed in steps of this many metres, from 0.5 m, which is clear of the lander, to 100 m.
constexpr double kRayStep = 0.05;
constexpr int kFirstRayStep = 10;
constexpr int kRayStepsEnd = 2000;

// A patch of a frame that may be the rover.
struct Outline {
  Vec2 centre = Vec2::Zero();
  // In pixels.
  int area = 0;
};

float sampled_median(const cv::Mat1f& image) {
  // Odd, so that it does not keep to a few columns.
  const std::size_t stride = image.total() / kMedianSamples * 2 + 1;
  const float* values = image[0];
  std::vector<float> sample;
  for (std::size_t i = 0; i < image.total(); i += stride) sample.push_back(values[i]);
  return median(std::move(sample));
}

// A copy, with the noise smoothed over about a pixel.
cv::Mat1f smoothed_copy(const cv::Mat& frame) {
  cv::Mat1f values(frame.clone());
  cv::GaussianBlur(values, values, cv::Size(5, 5), 1);
  return values;
}

// The mask of the pixels that changed by more than noise, a change of exposure and a shake of the head explain. Empty
// if hardly any did.
std::optional<cv::Mat1b> changed_pixels(const cv::Mat& before, const cv::Mat& after) {
  ensure(!before.empty() && before.size() == after.size(), "the frames before and after a move have one size");
  const cv::Mat1f earlier = smoothed_copy(before);
  const cv::Mat1f later = smoothed_copy(after);
  // One grey level more keeps black pixels from dividing by zero.
  const float gain = sampled_median((later + 1) / (earlier + 1));
  const cv::Mat1f change = cv::abs(later - earlier * gain);
  const float threshold =
      std::max(kChangeInMedians * sampled_median(change), kChangeInBrightness * sampled_median(later));
  cv::Mat1b changed = change > threshold;
  // Removes single pixels, and the thin lines that a shake leaves along edges.
  cv::morphologyEx(changed, changed, cv::MORPH_OPEN, cv::Mat1b::ones(2, 2));
  if (cv::countNonZero(changed) < kFewestChangedPixels) return std::nullopt;
  return changed;
}

Vec2 mask_centroid(const cv::Mat& mask) {
  const cv::Moments moments = cv::moments(mask, /*binaryImage=*/true);
  return Vec2(moments.m10, moments.m01) / moments.m00;
}

// The mask of what differs from the ground, in a part of a frame that is mostly ground.
cv::Mat1b unlike_ground(const cv::Mat& part) {
  const cv::Mat1f values = smoothed_copy(part);
  const cv::Mat1f contrast = cv::abs(values - sampled_median(values));
  cv::Mat1b distinct = contrast > kOutlineContrastInMedians * sampled_median(contrast);
  cv::morphologyEx(distinct, distinct, cv::MORPH_CLOSE, cv::Mat1b::ones(3, 3));
  return distinct;
}

// A rover that turns changes only fragments of its image. Its whole outline is the patch that differs from the ground
// and holds the most changed pixels.
std::optional<Outline> find_outline(const cv::Mat& frame, const cv::Mat1b& changed) {
  const cv::Rect bounds = cv::boundingRect(changed);
  const int border = std::max(bounds.width, bounds.height) / 2 + kSearchBorder;
  const cv::Rect grown = bounds - cv::Point(border, border) + cv::Size(2 * border, 2 * border);
  const cv::Rect searched = grown & cv::Rect({}, frame.size());

  // Label 0 is the ground.
  cv::Mat1i labels;
  const int label_count = cv::connectedComponents(unlike_ground(frame(searched)), labels);
  std::vector<int> changed_in_patch(label_count);
  for (int y = 0; y < labels.rows; ++y) {
    for (int x = 0; x < labels.cols; ++x) {
      if (labels(y, x) > 0 && changed(searched.y + y, searched.x + x) != 0) ++changed_in_patch[labels(y, x)];
    }
  }
  const auto best = std::max_element(changed_in_patch.begin(), changed_in_patch.end());
  if (*best < kFewestChangedInOutline) return std::nullopt;

  cv::Mat1b mask = cv::Mat1b::zeros(frame.size());
  mask(searched).setTo(255, labels == static_cast<double>(best - changed_in_patch.begin()));
  return Outline{.centre = mask_centroid(mask), .area = cv::countNonZero(mask)};
}

// Empty unless the two rays pass within `most_miss` radians of each other, in front of the head.
std::optional<Vec3> seen_by_both(const std::array<Vec2, 2>& pixels, const StereoCameras& cameras, double most_miss) {
  const std::optional<Ray> left = ray_in_map(cameras[kLeft], pixels[kLeft]);
  const std::optional<Ray> right = ray_in_map(cameras[kRight], pixels[kRight]);
  if (!left || !right) return std::nullopt;
  const Vec3 place = triangulate(*left, *right);
  const double miss = 2 * angle_between(place - left->origin, left->direction);
  if (miss < most_miss) return place;
  return std::nullopt;
}

std::optional<Vec3> first_place_underground(const Ray& ray, const Ground& ground) {
  for (int step = kFirstRayStep; step < kRayStepsEnd; ++step) {
    const Vec3 place = ray.origin + kRayStep * step * ray.direction;
    if (place.z() < ground.height(place.head<2>())) return place;
  }
  return std::nullopt;
}

// `sight` leads from the left camera to the outline's centre, and `angular_width` is the outline's, in radians.
Mat6 outline_covariance(const Vec3& sight, double angular_width, const Rover& rover, const Viewing& viewing) {
  const double range = sight.norm();
  const double baseline = viewing.cameras.left_from_right().translation.norm();
  const double disparity_sigma =
      std::hypot(kDisparitySigmaInWidths * angular_width,
                 kDisparitySigmaInPixels / viewing.cameras[kLeft].lens.focal_length(), viewing.vergence_sigma);
  const double across = std::hypot(kCentreSigmaAcross * rover.radius(), viewing.pointing_sigma * range);
  const double along = std::hypot(kCentreSigmaAlong * rover.radius(), disparity_sigma * square(range) / baseline);

  Mat6 covariance = Mat6::Zero();
  covariance.topLeftCorner<3, 3>() =
      square(across) * Mat3::Identity() + square(along / range) * sight * sight.transpose();
  // The tilt is anything that the rover can drive on, and the heading is uniform over the circle.
  const double tilt_variance = square(rover.max_slope / 2);
  covariance.diagonal().tail<3>() = Vec3(tilt_variance, tilt_variance, square(kPi) / 3);
  return covariance;
}

}  // namespace

std::optional<Vec3> find_motion(const FramePair& before, const FramePair& after, const Viewing& viewing) {
  std::array<std::optional<Vec2>, 2> centres;
  for (const int eye : {kLeft, kRight}) {
    if (const auto changed = changed_pixels(before[eye], after[eye])) centres[eye] = mask_centroid(*changed);
  }
  if (centres[kLeft] && centres[kRight]) {
    if (auto place = seen_by_both({*centres[kLeft], *centres[kRight]}, viewing.cameras, kMotionRayMiss)) return place;
  }
  if (viewing.ground == nullptr) return std::nullopt;
  for (const int eye : {kLeft, kRight}) {
    if (!centres[eye]) continue;
    if (const auto ray = ray_in_map(viewing.cameras[eye], *centres[eye])) {
      return first_place_underground(*ray, *viewing.ground);
    }
  }
  return std::nullopt;
}

std::optional<Fix> locate_by_silhouette(const FramePair& before, const FramePair& after, const Rover& rover,
                                        const Viewing& viewing) {
  std::array<Vec2, 2> centres;
  // The side of a square of the outline's area, in radians: the mean of both eyes.
  double angular_width = 0;
  for (const int eye : {kLeft, kRight}) {
    const std::optional<cv::Mat1b> changed = changed_pixels(before[eye], after[eye]);
    if (!changed) return std::nullopt;
    const std::optional<Outline> outline = find_outline(after[eye], *changed);
    if (!outline) return std::nullopt;
    centres[eye] = outline->centre;
    angular_width += std::sqrt(outline->area) / 2 / viewing.cameras[eye].lens.focal_length();
  }
  const std::optional<Vec3> centre = seen_by_both(centres, viewing.cameras, kOutlineRayMissInWidths * angular_width);
  if (!centre) return std::nullopt;
  const Vec3 sight = *centre - viewing.cameras[kLeft].map_from_camera.translation;
  const double width = angular_width * sight.norm();
  if (width < kNarrowestOutline * rover.radius() || width > kWidestOutline * rover.radius()) return std::nullopt;

  Fix fix{.covariance = outline_covariance(sight, angular_width, rover, viewing)};
  fix.pose.head<3>() = *centre - Vec3(0, 0, apparent_height(rover) / 2);
  if (viewing.inclinometer) fix.pose.segment<2>(3) = *viewing.inclinometer;
  return fix;
}

double apparent_height(const Rover& rover) {
  return rover.markers.empty() ? 2 * rover.clearance : rover.markers[0].z();
}

}  // namespace shadowline
