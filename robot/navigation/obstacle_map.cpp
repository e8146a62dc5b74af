#include "robot/navigation/obstacle_map.h"

#include <map>

#include "planner/segments.h"
#include "robot/navigation/local_planner.h"

namespace shadowline {
namespace {

// A step counts from this share of the rover's limit, since stereo rounds its edges off.
constexpr double kStepShare = 0.75;

// Beyond the lowest or highest mapped ground nearby, so that a known rock seen a little aside is nothing new.
double height_off_map(const Ground& ground, const Vec3& point, double nearby) {
  double low = kDoubleInfinity, high = -kDoubleInfinity;
  for (int i = 0; i < 9; ++i) {
    const int row = i / 3;
    const double height = ground.height(point.head<2>() + nearby * Vec2(i % 3 - 1, row - 1));
    if (std::isnan(height)) return 0;
    low = std::min(low, height);
    high = std::max(high, height);
  }
  return point.z() - std::clamp(point.z(), low, high);
}

}  // namespace

ObstacleMap::ObstacleMap(const CostField& field, const Ground& ground, const Rover& rover)
    : field_{field.grid, field.cost.clone()}, ground_(ground), rover_(rover) {}

void ObstacleMap::add_points(const std::vector<Vec3>& points, const Vec3& eye, const Pose2& pose) {
  constexpr int kFewestVotes = 4;
  const double bin = rover_.wheel_radius / 2, base = ground_.height(pose.position), size = rover_.keep_out_radius();
  const Box3 body(Vec3(pose.position.x() - size, pose.position.y() - size, base),
                  Vec3(pose.position.x() + size, pose.position.y() + size, base + 1.5 * size));
  std::map<std::pair<int, int>, int> votes;
  for (const Vec3& point : points) {
    if (!(std::abs(point.z() - ground_.height(point.head<2>())) > kStepShare * rover_.max_step)) continue;
    const double offset = height_off_map(ground_, point, bin);
    const Vec3 sight = (point - eye).normalized();
    if (std::abs(offset) < kStepShare * rover_.max_step ||
        (intersects({eye, sight}, body) && (point - eye).norm() > (body.center() - eye).norm() - 1.5 * size)) {
      continue;
    }
    // A point below the ground was seen through a hole, which reaches back to where the line of sight went under.
    const int steps = offset < 0 ? cvFloor(std::min(offset / std::min(sight.z(), -0.05), 2 * rover_.length) / bin) : 0;
    for (int step = 0; step <= steps; ++step) {
      const Vec2 place = (point - step * bin * sight).head<2>() / bin;
      ++votes[{cvRound(place.x()), cvRound(place.y())}];
    }
  }
  for (const auto& [place, count] : votes) {
    if (count >= kFewestVotes) add_obstacle(bin * Vec2(place.first, place.second));
  }
}

void ObstacleMap::add_obstacle(const Vec2& place) {
  if (std::find(obstacles_.begin(), obstacles_.end(), place) != obstacles_.end()) return;
  obstacles_.push_back(place);
  const Grid& grid = field_.grid;
  const double reach = rover_.keep_out_radius() + rover_.wheel_radius / 2;
  const cv::Rect area =
      cv::Rect(grid.cell_at(place + Vec2(-reach, reach)), grid.cell_at(place + Vec2(reach, -reach)) + cv::Point(1, 1)) &
      cv::Rect({}, grid.size);
  for (int y = area.y; y < area.br().y; ++y) {
    for (int x = area.x; x < area.br().x; ++x) {
      if ((grid.centre(x, y) - place).norm() > reach) continue;
      field_.cost(y, x) = kInfinity;
      if (search_) search_->set_cost({x, y}, kInfinity);
    }
  }
}

bool ObstacleMap::blocks(const Vec2& from, const Vec2& to) const {
  return std::any_of(obstacles_.begin(), obstacles_.end(), [&](const Vec2& place) {
    // Driving away from something is always allowed.
    return distance_to_segment(place, from, to) < std::min(rover_.touching_radius(), (place - from).norm() - 1e-3);
  });
}

bool ObstacleMap::crowds(const Vec2& place) const {
  return std::any_of(obstacles_.begin(), obstacles_.end(),
                     [&](const Vec2& obstacle) { return (obstacle - place).norm() < rover_.touching_radius(); });
}

std::optional<std::vector<Vec2>> ObstacleMap::detour(const Pose2& pose, const std::vector<Vec2>& route) const {
  const double reach = 6 * rover_.length, step = field_.grid.finest();
  const auto start =
      field_.usable(field_.grid.cell_at(pose.position)) ? pose.position : field_.nearest_usable(pose.position);
  if (!start) return {};
  // The horizon lies where the route has been clear again for half the rover's length, or at its end.
  bool passed = false;
  double clear = 0;
  for (std::size_t next = 0; next < route.size(); ++next) {
    const Vec2 from = next == 0 ? pose.position : route[next - 1];
    const int steps = std::max(cvCeil((route[next] - from).norm() / step), 1);
    for (int i = 1; i <= steps; ++i) {
      const Vec2 target = from + (route[next] - from) * i / steps;
      if ((target - pose.position).norm() > reach) return {};
      passed = passed || crowds(target);
      clear = passed && field_.usable(field_.grid.cell_at(target)) ? clear + step : 0;
      if (clear < rover_.length / 2 && !(clear > 0 && i == steps && next + 1 == route.size())) continue;
      auto places = search_vfh_star(field_, *start, pose.heading, target, rover_.radius() / 2, reach);
      if (!places) return {};
      places->insert(places->begin(), *start);
      std::vector<Vec2> corners = segment_route(*places, field_, rover_, nullptr).corners;
      corners.insert(corners.end(), route.begin() + static_cast<std::ptrdiff_t>(next) + (i == steps ? 1 : 0),
                     route.end());
      return corners;
    }
  }
  return {};
}

std::optional<std::vector<Vec2>> ObstacleMap::replan(const Vec2& from, const Vec2& goal) {
  const Grid& grid = field_.grid;
  if (!search_ || search_goal_ != grid.cell_at(goal)) search_.emplace(field_, search_goal_ = grid.cell_at(goal));
  const auto start = field_.nearest_usable(from);
  const auto path =
      start && (*start - from).norm() < rover_.length ? search_->plan(grid.cell_at(*start)) : std::nullopt;
  if (!path) return {};
  std::vector<Vec2> places;
  for (const cv::Point cell : path->cells) places.push_back(grid.centre(cell));
  places.push_back(goal);
  return segment_route(places, field_, rover_, nullptr).corners;
}

}  // namespace shadowline
