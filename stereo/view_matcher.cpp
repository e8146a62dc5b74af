#include "stereo/view_matcher.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "stereo/row_loop.h"

namespace shadowline {
namespace {

Pose vehicle_from_rectified(const Rectification& rectification, const Surroundings& surroundings) {
  return surroundings.vehicle_from_left * Pose{rectification.left_from_rectified, Vec3::Zero()};
}

// The expected ground in the rectified frame, kept below the camera whatever the input says.
Plane expected_ground(const Rectification& rectification, const Surroundings& surroundings) {
  Plane ground = Plane{Vec3::UnitZ(), surroundings.ground_height}.transformed(
      vehicle_from_rectified(rectification, surroundings).inverse());
  ground.offset = std::min(ground.offset, -2 * rectification.baseline);
  return ground;
}

// Sky is what lies above the first real stretch of matches in each column, and above the horizon or nearly so.
void mark_sky(DisparityView& view, const Plane& ground) {
  // Noise makes small islands of matches in the sky, but none that holds a block like this.
  const cv::Size block(17, 11);
  DisparityMap& map = view.map;
  std::vector<Vec2> rows;
  rows.reserve(map.reason.rows);
  for (int y = 0; y < map.reason.rows; ++y) {
    rows.emplace_back(std::sin(view.rectification.row_angle(y)), std::cos(view.rectification.row_angle(y)));
  }
  cv::Mat1b solid;
  cv::morphologyEx(map.sigma < 0.3, solid, cv::MORPH_OPEN, cv::Mat1b(block, 1));
  for (int x = 0; x < map.reason.cols; ++x) {
    const double along = view.rectification.column_angle(kLeft, x), sine = std::sin(along), cosine = std::cos(along);
    int end = 0;
    while (end < map.reason.rows && solid(end, x) == 0 &&
           ground.normal.x() * sine + cosine * ground.normal.tail<2>().dot(rows[end]) > -radians(3)) {
      ++end;
    }
    for (int y = 0; y < end; ++y) {
      if (map.reason(y, x) != kOutsideField && map.reason(y, x) != kVehicle) map.reason(y, x) = kSky;
    }
  }
}

// The boxes are generous and ground shows past their edges, so it is the matched point that must lie in one.
// Unmatched pixels near such points, or in large patches before a box, are its bland, shiny and closest parts.
void mark_vehicle(DisparityView& view, const Surroundings& surroundings) {
  constexpr int kStep = 2;
  const Pose pose = vehicle_from_rectified(view.rectification, surroundings);
  DisparityMap& map = view.map;
  cv::Mat1b behind((map.reason.rows + 1) / kStep, (map.reason.cols + 1) / kStep, std::uint8_t{0}),
      inside = behind.clone();
  for (int y = 0; y < map.reason.rows; y += kStep) {
    for (int x = 0; x < map.reason.cols; x += kStep) {
      const Ray ray{pose.translation, pose.rotation * view.rectification.direction(kLeft, {x, y})};
      for (const Box3& box : surroundings.vehicle_boxes) {
        if (!intersects(ray, box)) continue;
        behind(y / kStep, x / kStep) = 255;
        if (box.contains(pose * view.rectification.point({x, y}, map.disparity(y, x)))) {
          inside(y / kStep, x / kStep) = 255;
        }
      }
    }
  }
  cv::Mat1b close;
  cv::resize(map.reason > kOutsideField, close, behind.size(), 0, 0, cv::INTER_NEAREST);
  cv::erode(close & behind, close, cv::Mat1b(7, 7, 1));
  const int reach = std::max(3, cvRound(view.rectification.pixels_per_radian * radians(6) / kStep)) | 1;
  cv::dilate(inside | close, close, cv::Mat1b(reach, reach, 1));
  cv::dilate(inside, inside, cv::Mat1b(5, 5, 1));
  cv::resize(inside, inside, map.reason.size(), 0, 0, cv::INTER_NEAREST);
  cv::resize(close & behind, close, map.reason.size(), 0, 0, cv::INTER_NEAREST);
  map.reason.setTo(kVehicle, (inside | (close & (map.reason != kMatched))) & (map.reason != kOutsideField));
}

}  // namespace

Surroundings surroundings_of(const Survey& survey, const View& view) {
  return {survey.map_from_vehicle.inverse() * view.cameras[kLeft].map_from_camera, survey.ground_height,
          survey.vehicle_boxes};
}

SearchRange search_range(const Rectification& rectification, const Surroundings& surroundings) {
  const Plane ground = expected_ground(rectification, surroundings);
  const double middle = rectification.size.width / 2.0;
  // A rock, a bank or the vehicle can come this close, as a share of the camera's height.
  constexpr double kNearest = 0.4;
  SearchRange range{rectification.disparity_at_infinity() - 3, 0, {}};
  range.max_disparity =
      rectification.disparity_at_infinity() +
      rectification.pixels_per_radian * std::atan(rectification.baseline / (kNearest * -ground.offset));
  for (int row = 0; row < rectification.size.height; ++row) {
    const double inverse_range = std::max(ground.inverse_range(rectification.direction(kLeft, {middle, row})), 0.0);
    range.ground.push_back(static_cast<float>(rectification.disparity(middle, inverse_range)));
  }
  return range;
}

DisparityView match_view(std::array<Frame, 2> frames, const StereoCameras& cameras, const Surroundings& surroundings,
                         const MatchOptions& options) {
  DisparityView view;
  view.rectification = plan_rectification(cameras);
  MatchPair pair;
  for (const int eye : {kLeft, kRight}) {
    pair[eye] = rectify(frames[eye], cameras, view.rectification, eye, eye == kLeft ? &view.picture : nullptr);
    frames[eye] = {};
  }
  // Zero is kept for no data.
  view.picture = cv::max(view.picture, cv::Scalar::all(1));
  view.picture.setTo(0, (pair[kLeft].unusable == kOutsideField) | (pair[kLeft].unusable == kLostData));
  view.map = match_pair(pair, search_range(view.rectification, surroundings), options);
  mark_sky(view, expected_ground(view.rectification, surroundings));
  if (!surroundings.vehicle_boxes.empty()) mark_vehicle(view, surroundings);
  erase_where(view.map.disparity, view.map.reason);
  erase_where(view.map.sigma, view.map.reason);
  const int matched = view.rectification.size.area() - cv::countNonZero(view.map.reason);
  if (matched < view.rectification.size.area() / 200) {
    throw NoAnswer("only {} pixels match: the frames show sky or darkness, or are not the two eyes of one pair",
                   matched);
  }
  return view;
}

}  // namespace shadowline
