#include "sim/rover_view.h"

#include <opencv2/imgproc.hpp>

namespace shadowline {
namespace {

// Where a ray enters a box, and through which axis's face.
std::optional<std::pair<double, Eigen::Index>> enter_box(const Ray& ray, const Box3& box) {
  const Eigen::Array3d a = (box.min() - ray.origin).array() / ray.direction.array(),
                       b = (box.max() - ray.origin).array() / ray.direction.array();
  Eigen::Index axis = 0;
  const double entry = a.min(b).maxCoeff(&axis);
  return entry > 0 && entry <= a.max(b).minCoeff() ? std::optional(std::pair(entry, axis)) : std::nullopt;
}

}  // namespace

RoverCamera::RoverCamera(const Lens& lens, int coarseness, const Sensor& sensor)
    : lens_(lens),
      coarse_lens_(lens.read_out({{}, lens.size}, coarseness)),
      coarseness_(coarseness),
      sensor_(sensor),
      renderer_(coarse_lens_) {}

void RoverCamera::look(const Landscape& landscape, const Pose& map_from_camera, const RoverSight* sight) {
  map_from_camera_ = map_from_camera;
  cv::Mat1f range;
  scene_ = renderer_.expose(landscape, map_from_camera, sensor_, {{}, coarse_lens_.size}, &range);
  if (sight != nullptr) draw_rover(*sight, range);
}

void RoverCamera::draw_rover(const RoverSight& sight, const cv::Mat1f& range) {
  constexpr std::array kFaceBrightness = {30.0F, 42.0F, 60.0F};
  const Rover& rover = sight.rover;
  const double top = 0.95 * (rover.markers.empty() ? 2 * rover.clearance : rover.markers[0].z()) + sight.lift;
  const Box3 body(Vec3(-rover.length / 2, -rover.width / 2, 0.02 * top), Vec3(rover.length / 2, rover.width / 2, top));
  const Pose rover_from_camera = sight.map_from_rover.inverse() * map_from_camera_;
  cv::Rect area;
  for (int corner = 0; corner < 8; ++corner) {
    const auto pixel =
        coarse_lens_.project(rover_from_camera.inverse() * body.corner(static_cast<Box3::CornerType>(corner)));
    if (pixel && pixel->norm() < 1e5) area |= cv::Rect(cvFloor(pixel->x()) - 2, cvFloor(pixel->y()) - 2, 6, 6);
  }
  area &= cv::Rect({}, scene_.size());
  for (int y = area.y; y < area.br().y; ++y) {
    for (int x = area.x; x < area.br().x; ++x) {
      const auto ray = coarse_lens_.unproject({x, y});
      if (!ray) continue;
      float change = 0;
      for (const Vec2& part : {Vec2(-3, -1), Vec2(-1, 3), Vec2(1, -3), Vec2(3, 1)}) {
        const Vec3 direction = ray->direction + Vec3(part.x(), part.y(), 0) / (8 * coarse_lens_.focal_length());
        const auto hit = enter_box({rover_from_camera.translation, rover_from_camera.rotation * direction}, body);
        if (hit && hit->first < range(y, x)) change += (kFaceBrightness.at(hit->second) - scene_(y, x)) / 4;
      }
      scene_(y, x) += change;
    }
  }
}

cv::Mat1f RoverCamera::light(const cv::Rect& window, int binning) const {
  const double scale = static_cast<double>(binning) / coarseness_;
  const cv::Matx23d scene_from_frame(scale, 0, (window.x + binning / 2.0) / coarseness_ - 0.5, 0, scale,
                                     (window.y + binning / 2.0) / coarseness_ - 0.5);
  cv::Mat1f frame;
  cv::warpAffine(scene_, frame, scene_from_frame, window.size() / binning, cv::INTER_LINEAR | cv::WARP_INVERSE_MAP,
                 cv::BORDER_REPLICATE);
  return frame;
}

void RoverCamera::add_marker(const Landscape& landscape, const Vec3& place, const cv::Rect& window, cv::Mat1f& light,
                             double brightness) const {
  // The focal length of the paper's head at 1024², and the blur of the optics in pixels.
  constexpr double kPaperFocalLength = 2516, kBlur = 0.45;
  const Vec3 sight = place - map_from_camera_.translation;
  const auto pixel = lens_.project(map_from_camera_.rotation.transpose() * sight);
  if (!pixel || !lens_.contains(*pixel) ||
      landscape.cast({map_from_camera_.translation, sight.normalized()}).value_or(kInfinity) < sight.norm()) {
    return;
  }
  const double pixels = 25 * square(1.6 / sight.norm()),
               radius = std::sqrt(pixels / kPi) * lens_.focal_length() / kPaperFocalLength;
  // The disc as points on a sunflower's spiral, each blurred and summed over the pixels around it.
  const int points = cvCeil(8 + 20 * square(radius));
  const auto share = [](double offset) {
    return (std::erf((offset + 0.5) / (kBlur * std::numbers::sqrt2)) -
            std::erf((offset - 0.5) / (kBlur * std::numbers::sqrt2))) /
           2;
  };
  for (int point = 0; point < 2 * points; ++point) {
    const int pair = point / 2;
    const Vec2 at =
        *pixel - Vec2(window.x, window.y) +
        Eigen::Rotation2Dd(2.39996 * pair + kPi * point) * Vec2(radius * std::sqrt((pair + 0.5) / points), 0);
    const cv::Rect around = cv::Rect(cvRound(at.x()) - 2, cvRound(at.y()) - 2, 5, 5) & cv::Rect({}, light.size());
    for (int y = around.y; y < around.br().y; ++y) {
      const double row = brightness * 10 * sensor_.noise * pixels / (2 * points) * share(y - at.y());
      for (int x = around.x; x < around.br().x; ++x) light(y, x) += static_cast<float>(row * share(x - at.x()));
    }
  }
}

}  // namespace shadowline
