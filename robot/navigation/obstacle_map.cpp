#include "robot/navigation/obstacle_map.h"

#include <algorithm>
#include <map>

#include "core/error.h"
#include "robot/navigation/local_planner.h"

namespace shadowline {
namespace {

// A step counts from this share of the rover's limit, since stereo rounds its edges off.
constexpr double kStepShare = 0.75;
// Points vote in square bins of this many wheel radii: small against anything that could stop a wheel.
constexpr double kBinInWheelRadii = 0.5;
// Fewer votes may be wrong matches. Asking for more misses small rocks at long range.
constexpr int kFewestVotes = 4;
// The box that stands for the rover is this many keep-out radii high, and starts this many before its centre along any
// line of sight. Both are generous, or the rover would take itself for an obstacle.
constexpr double kBodyHeightInRadii = 1.5;
constexpr double kBodyDepthInRadii = 1.5;
// A line of sight into a hole is followed back for at most this many rover lengths, and as if it fell at least this
// steeply. At a grazing angle, a small error of height would otherwise close a long strip of ground.
constexpr double kLongestHoleInLengths = 2;
constexpr double kLeastSightFall = 0.05;
// A line must come this many metres nearer to an obstacle than its start is to count as approaching it.
constexpr double kLeastApproach = 1e-3;

// A detour stays within this many rover lengths. Anything longer is planned better over the whole map.
constexpr double kDetourReachInLengths = 6;
// Shorter steps find narrower gaps, and take more nodes.
constexpr double kDetourStepInRadii = 0.5;
// A detour rejoins the route where that has been clear for this many rover lengths, and so not in a gap of the
// obstacle.
constexpr double kRejoinAfterLengths = 0.5;

// Each place at which the rover's stance fails is closed, and the search repaired, at most this often.
constexpr int kMostStanceRepairs = 50;

double bin_size(const Rover& rover) { return kBinInWheelRadii * rover.wheel_radius; }

// How far a point lies above the highest mapped ground nearby, or below the lowest (negative), so that a known rock
// seen a little aside is nothing new. Zero where the map has a gap.
double height_off_map(const Ground& ground, const Vec3& point, double nearby) {
  double lowest = kDoubleInfinity;
  double highest = -kDoubleInfinity;
  for (int dy = -1; dy <= 1; ++dy) {
    for (int dx = -1; dx <= 1; ++dx) {
      const double height = ground.height(point.head<2>() + nearby * Vec2(dx, dy));
      if (std::isnan(height)) return 0;
      lowest = std::min(lowest, height);
      highest = std::max(highest, height);
    }
  }
  return point.z() - std::clamp(point.z(), lowest, highest);
}

// The space that the rover may be taking up.
class RoverBounds {
 public:
  RoverBounds(const Vec2& position, double ground_height, double radius)
      : box_(Vec3(position.x() - radius, position.y() - radius, ground_height),
             Vec3(position.x() + radius, position.y() + radius, ground_height + kBodyHeightInRadii * radius)),
        depth_(kBodyDepthInRadii * radius) {}

  // Whether a point seen from `eye` is on the rover or behind it.
  bool may_hide(const Vec3& point, const Vec3& eye) const {
    return intersects({eye, (point - eye).normalized()}, box_) &&
           (point - eye).norm() > (box_.center() - eye).norm() - depth_;
  }

 private:
  Box3 box_;
  double depth_;
};

// A point at `depth` below the ground was seen through a hole, which reaches back to where the line of sight went
// under. Returns that distance along the unit vector `sight`.
double hole_length(double depth, const Vec3& sight, const RoverShape& rover) {
  return std::min(depth / std::max(-sight.z(), kLeastSightFall), kLongestHoleInLengths * rover.length);
}

}  // namespace

ObstacleMap::ObstacleMap(const CostField& field, const Ground& ground, const Rover& rover)
    : mapped_(field.where_it_can_turn()),
      field_{field.grid, mapped_.cost.clone()},
      ground_(ground),
      rover_(rover),
      touching_radius_(rover.touching_radius()) {
  ensure(field.cost.size() == field.grid.size, "the costs fill their grid");
}

void ObstacleMap::add_points(const std::vector<Vec3>& points, const Vec3& eye, const Pose2& pose) {
  const double bin = bin_size(rover_);
  const double least_step = kStepShare * rover_.max_step;
  const RoverBounds body(pose.position, ground_.height(pose.position), rover_.keep_out_radius());
  std::map<std::pair<int, int>, int> votes;
  for (const Vec3& point : points) {
    // The cheap test comes first. It is false for unmapped ground too.
    const bool differs = std::abs(point.z() - ground_.height(point.head<2>())) > least_step;
    if (!differs) continue;
    const double offset = height_off_map(ground_, point, bin);
    if (std::abs(offset) < least_step || body.may_hide(point, eye)) continue;

    const Vec3 sight = (point - eye).normalized();
    const int bins_back = offset < 0 ? cvFloor(hole_length(-offset, sight, rover_) / bin) : 0;
    for (int back = 0; back <= bins_back; ++back) {
      const Vec2 in_bins = (point - back * bin * sight).head<2>() / bin;
      ++votes[{cvRound(in_bins.x()), cvRound(in_bins.y())}];
    }
  }
  for (const auto& [in_bins, count] : votes) {
    if (count >= kFewestVotes) add_obstacle(bin * Vec2(in_bins.first, in_bins.second));
  }
}

void ObstacleMap::add_obstacle(const Vec2& place) {
  if (std::find(obstacles_.begin(), obstacles_.end(), place) != obstacles_.end()) return;
  obstacles_.push_back(place);
  // The obstacle may reach anywhere in its bin.
  close_disc(place, rover_.keep_out_radius() + bin_size(rover_));
}

void ObstacleMap::close_disc(const Vec2& centre, double radius) {
  const Grid& grid = field_.grid;
  const cv::Rect area = grid.cells_in({centre - Vec2::Constant(radius), centre + Vec2::Constant(radius)});
  for (int y = area.y; y < area.br().y; ++y) {
    for (int x = area.x; x < area.br().x; ++x) {
      if ((grid.centre(x, y) - centre).norm() > radius) continue;
      field_.cost(y, x) = kInfinity;
      if (search_) search_->set_cost({x, y}, kInfinity);
    }
  }
}

bool ObstacleMap::blocks(const Vec2& from, const Vec2& to) const {
  return std::any_of(obstacles_.begin(), obstacles_.end(), [&](const Vec2& obstacle) {
    const double closest = distance_to_segment(obstacle, from, to);
    // Driving away from something is always allowed.
    const bool approaches = closest < (obstacle - from).norm() - kLeastApproach;
    return approaches && closest < touching_radius_;
  });
}

bool ObstacleMap::blocks_route(const Vec2& from, const std::vector<Vec2>& route) const {
  for (std::size_t next = 0; next < route.size(); ++next) {
    if (blocks(next == 0 ? from : route[next - 1], route[next])) return true;
  }
  return false;
}

bool ObstacleMap::touches(const Vec2& place) const {
  return std::any_of(obstacles_.begin(), obstacles_.end(),
                     [&](const Vec2& obstacle) { return (obstacle - place).norm() < touching_radius_; });
}

// Walks the route cell by cell, past the obstacle, until it has been clear for long enough or ends on clear ground.
std::optional<ObstacleMap::Rejoining> ObstacleMap::find_rejoining(const Vec2& from, const std::vector<Vec2>& route,
                                                                  double reach) const {
  const double step = field_.grid.finest();
  bool met_obstacle = false;
  double clear_length = 0;
  for (std::size_t next = 0; next < route.size(); ++next) {
    const Vec2& previous = next == 0 ? from : route[next - 1];
    const int steps = std::max(cvCeil((route[next] - previous).norm() / step), 1);
    for (int i = 1; i <= steps; ++i) {
      const Vec2 place = previous + (route[next] - previous) * i / steps;
      if ((place - from).norm() > reach) return std::nullopt;
      met_obstacle = met_obstacle || touches(place);
      const bool clear = met_obstacle && field_.usable(field_.grid.cell_at(place));
      clear_length = clear ? clear_length + step : 0;
      const std::size_t next_waypoint = i == steps ? next + 1 : next;
      if (clear_length >= kRejoinAfterLengths * rover_.length || (clear && next_waypoint == route.size())) {
        return Rejoining{place, next_waypoint};
      }
    }
  }
  return std::nullopt;
}

bool ObstacleMap::has_room_to_turn(const Vec2& place) const {
  if (mapped_.usable(mapped_.grid.cell_at(place))) return true;
  const std::optional<Vec2> nearest = mapped_.nearest_usable(place);
  return nearest && (*nearest - place).norm() <= rover_.margin();
}

Segmentation ObstacleMap::checked_segments(const Pose2& pose, const std::vector<Vec2>& places) const {
  const DriveSpace space{.field = field_, .rover = rover_, .ground = &ground_};
  Pose2 first = pose;
  if (places.front() != pose.position) {
    for (const Motion& motion : motions_along({{pose.position, places.front()}}, pose.heading, {})) {
      if (const auto blocked = space.first_stance_fault(first, motion)) return {.blocked = blocked};
      first = motion.from(first);
    }
  }
  return segment_route(space, {places}, first.heading);
}

std::optional<std::vector<Vec2>> ObstacleMap::detour(const Pose2& pose, const std::vector<Vec2>& route) const {
  // The rover may be standing on a cell that has just been closed.
  std::optional<Vec2> start = pose.position;
  if (!field_.usable(field_.grid.cell_at(pose.position))) start = field_.nearest_usable(pose.position);
  const double reach = kDetourReachInLengths * rover_.length;
  const std::optional<Rejoining> rejoining = find_rejoining(pose.position, route, reach);
  if (!start || !rejoining || !has_room_to_turn(pose.position)) return std::nullopt;

  const double step = kDetourStepInRadii * rover_.radius();
  auto places = search_vfh_star(field_, *start, pose.heading, rejoining->place, step, reach);
  if (!places) return std::nullopt;
  places->insert(places->begin(), *start);
  const Segmentation segments = checked_segments(pose, *places);
  if (segments.blocked) return std::nullopt;
  std::vector<Vec2> corners = segments.line.corners;
  corners.insert(corners.end(), route.begin() + static_cast<std::ptrdiff_t>(rejoining->next_waypoint), route.end());
  return corners;
}

std::optional<std::vector<Vec2>> ObstacleMap::replan(const Pose2& pose, const Vec2& goal) {
  const Grid& grid = field_.grid;
  const cv::Point goal_cell = grid.cell_at(goal);
  if (!search_ || search_goal_ != goal_cell) {
    search_.emplace(field_, goal_cell);
    search_goal_ = goal_cell;
  }
  if (!has_room_to_turn(pose.position)) return std::nullopt;
  for (int repairs = 0; repairs <= kMostStanceRepairs; ++repairs) {
    // The way to the first usable cell is over closed ones, so it must be short.
    const std::optional<Vec2> start = field_.nearest_usable(pose.position);
    if (!start || (*start - pose.position).norm() >= rover_.length) break;
    const auto path = search_->plan(grid.cell_at(*start));
    if (!path) break;

    std::vector<Vec2> places;
    places.reserve(path->cells.size() + 1);
    for (const cv::Point cell : path->cells) places.push_back(grid.centre(cell));
    places.push_back(goal);
    const Segmentation segments = checked_segments(pose, places);
    if (!segments.blocked) return segments.line.corners;
    close_disc(segments.blocked->position, std::max(rover_.wheel_radius, grid.finest()));
  }
  return std::nullopt;
}

}  // namespace shadowline
