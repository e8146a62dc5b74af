#include "sim/rover_view.h"

#include <array>
#include <numbers>
#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "robot/navigation/silhouette.h"

namespace shadowline {
namespace {

// The box ends just under the markers, and starts just over the ground. Shares of the rover's height and of the box's.
constexpr double kBoxTopShare = 0.95;
constexpr double kBoxBottomShare = 0.02;
// Grey levels of its ends, its sides and its top: well darker than sunlit ground, and unlike each other.
constexpr std::array kFaceGreys = {30.0F, 42.0F, 60.0F};
// Rotated-grid antialiasing: four rays, in pixels from the centre.
constexpr std::array<std::array<double, 2>, 4> kSubpixelOffsets = {
    {{-0.375, -0.125}, {-0.125, 0.375}, {0.125, -0.375}, {0.375, 0.125}}};
// In pixels: room around the box's corners for those rays and for distortion, and a bound that fits an int.
constexpr int kBoxBorder = 2;
constexpr double kFurthestCorner = 1e5;

// The lander paper's table 2: a marker covers 25 pixels at 1.6 m, through its head's focal length at 1024² pixels.
constexpr double kPaperMarkerArea = 25;
constexpr double kPaperMarkerRange = 1.6;
constexpr double kPaperFocalLength = 2516;
// The light of each such pixel over the sensor's noise. A marker then sinks into the noise at 10 to 20 m.
constexpr double kMarkerPixelToNoise = 10;
// The standard deviation of the optics' blur, and how far it is followed, in pixels.
constexpr double kOpticalBlur = 0.45;
constexpr int kBlurReach = 2;
// A marker's disc is drawn as pairs of opposite points, which keep its centre exact. So many, and so many more for each
// square pixel of its radius, lie closer together than the blur.
constexpr double kFewestPointPairs = 8;
constexpr double kPointPairsPerSquarePixel = 20;
// π (3 − √5), which spreads points evenly over a disc (Vogel 1979).
constexpr double kGoldenAngle = 2.39996;

struct BoxEntry {
  double distance = 0;
  // The axis that the entered face is square to.
  Eigen::Index axis = 0;
};

// The slab method. Empty if the ray misses the box or starts in it.
std::optional<BoxEntry> enter_box(const Ray& ray, const Box3& box) {
  const Eigen::Array3d to_min = (box.min() - ray.origin).array() / ray.direction.array();
  const Eigen::Array3d to_max = (box.max() - ray.origin).array() / ray.direction.array();
  BoxEntry entry;
  entry.distance = to_min.min(to_max).maxCoeff(&entry.axis);
  const double exit_distance = to_min.max(to_max).minCoeff();
  if (entry.distance > 0 && entry.distance <= exit_distance) return entry;
  return std::nullopt;
}

// In the rover's frame.
Box3 body_box(const RoverSight& sight) {
  const Rover& rover = sight.rover;
  const double top = kBoxTopShare * apparent_height(rover) + sight.lift;
  return {Vec3(-rover.length / 2, -rover.width / 2, kBoxBottomShare * top),
          Vec3(rover.length / 2, rover.width / 2, top)};
}

// The part of the frame that may show the box.
cv::Rect box_bounds(const Box3& box, const Pose& camera_from_box, const Lens& lens) {
  constexpr int kCorners = 8;
  // The two pixels on either side of a corner, and the border.
  constexpr int kSide = 2 + 2 * kBoxBorder;
  cv::Rect bounds;
  for (int corner = 0; corner < kCorners; ++corner) {
    const auto pixel = lens.project(camera_from_box * box.corner(static_cast<Box3::CornerType>(corner)));
    if (pixel && pixel->norm() < kFurthestCorner) {
      bounds |= cv::Rect(cvFloor(pixel->x()) - kBoxBorder, cvFloor(pixel->y()) - kBoxBorder, kSide, kSide);
    }
  }
  return bounds & cv::Rect({}, lens.size);
}

// The share of a blurred point's light that falls in the row or column at this offset from it.
double blurred_share(double offset) {
  const double scale = kOpticalBlur * std::numbers::sqrt2;
  return (std::erf((offset + 0.5) / scale) - std::erf((offset - 0.5) / scale)) / 2;
}

void add_blurred_point(const Vec2& at, double amount, cv::Mat1f& light) {
  constexpr int kSide = 2 * kBlurReach + 1;
  const cv::Rect around(cvRound(at.x()) - kBlurReach, cvRound(at.y()) - kBlurReach, kSide, kSide);
  const cv::Rect area = around & cv::Rect({}, light.size());
  for (int y = area.y; y < area.br().y; ++y) {
    const double in_row = amount * blurred_share(y - at.y());
    for (int x = area.x; x < area.br().x; ++x) light(y, x) += static_cast<float>(in_row * blurred_share(x - at.x()));
  }
}

// Spreads `amount` of light over a disc, as points on a sunflower's spiral.
void add_blurred_disc(const Vec2& centre, double radius, double amount, cv::Mat1f& light) {
  const int pairs = cvCeil(kFewestPointPairs + kPointPairsPerSquarePixel * square(radius));
  for (int pair = 0; pair < pairs; ++pair) {
    const Vec2 outward(radius * std::sqrt((pair + 0.5) / pairs), 0);
    for (const int half_turns : {2 * pair, 2 * pair + 1}) {
      const Eigen::Rotation2Dd turn(kGoldenAngle * pair + kPi * half_turns);
      add_blurred_point(centre + turn * outward, amount / (2 * pairs), light);
    }
  }
}

}  // namespace

RoverCamera::RoverCamera(const Lens& lens, int coarseness, const Sensor& sensor)
    : lens_(lens),
      coarse_lens_(lens.read_out(cv::Rect({}, lens.size), coarseness)),
      coarseness_(coarseness),
      sensor_(sensor),
      renderer_(coarse_lens_) {}

void RoverCamera::look(const Landscape& landscape, const Pose& map_from_camera, const RoverSight* sight) {
  map_from_camera_ = map_from_camera;
  cv::Mat1f range;
  scene_ = renderer_.expose(landscape, map_from_camera, sensor_, cv::Rect({}, coarse_lens_.size), &range);
  if (sight != nullptr) draw_rover(*sight, range);
}

void RoverCamera::draw_rover(const RoverSight& sight, const cv::Mat1f& range) {
  constexpr float kRays = kSubpixelOffsets.size();
  const Box3 body = body_box(sight);
  const Pose rover_from_camera = sight.map_from_rover.inverse() * map_from_camera_;
  const cv::Rect area = box_bounds(body, rover_from_camera.inverse(), coarse_lens_);
  for (int y = area.y; y < area.br().y; ++y) {
    for (int x = area.x; x < area.br().x; ++x) {
      const auto ray = coarse_lens_.unproject({x, y});
      if (!ray) continue;
      float change = 0;
      for (const auto& [across, down] : kSubpixelOffsets) {
        const Vec3 direction = ray->direction + Vec3(across, down, 0) / coarse_lens_.focal_length();
        const auto entry = enter_box({rover_from_camera.translation, rover_from_camera.rotation * direction}, body);
        if (entry && entry->distance < range(y, x)) change += (kFaceGreys.at(entry->axis) - scene_(y, x)) / kRays;
      }
      scene_(y, x) += change;
    }
  }
}

cv::Mat1f RoverCamera::light(const cv::Rect& window, int binning) const {
  ensure(!scene_.empty(), "a camera has looked before it is read");
  ensure(binning >= 1, "binning is positive");
  // Where the centre of the first binned pixel lies in the coarse scene.
  const double first_x = (window.x + binning / 2.0) / coarseness_ - 0.5;
  const double first_y = (window.y + binning / 2.0) / coarseness_ - 0.5;
  const double scale = static_cast<double>(binning) / coarseness_;
  const cv::Matx23d scene_from_frame(scale, 0, first_x, 0, scale, first_y);
  cv::Mat1f frame;
  cv::warpAffine(scene_, frame, scene_from_frame, window.size() / binning, cv::INTER_LINEAR | cv::WARP_INVERSE_MAP,
                 cv::BORDER_REPLICATE);
  return frame;
}

void RoverCamera::add_marker(const Landscape& landscape, const Vec3& place, const cv::Rect& window, cv::Mat1f& light,
                             double brightness) const {
  ensure(light.size() == window.size(), "markers are added to the unbinned light of their window");
  const Vec3 sight = place - map_from_camera_.translation;
  const auto pixel = lens_.project(map_from_camera_.rotation.transpose() * sight);
  if (!pixel || !lens_.contains(*pixel)) return;
  const std::optional<double> to_ground = landscape.cast({map_from_camera_.translation, sight.normalized()});
  if (to_ground && *to_ground < sight.norm()) return;

  // In the paper's pixels. Another lens changes the disc's size, and not its light.
  const double area = kPaperMarkerArea * square(kPaperMarkerRange / sight.norm());
  const double radius = std::sqrt(area / kPi) * lens_.focal_length() / kPaperFocalLength;
  const double amount = brightness * kMarkerPixelToNoise * sensor_.noise * area;
  add_blurred_disc(*pixel - Vec2(window.x, window.y), radius, amount, light);
}

}  // namespace shadowline
