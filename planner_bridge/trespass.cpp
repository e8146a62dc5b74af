#include "planner_bridge/trespass.h"

namespace shadowline {
namespace {

int hazards_at(const CostMap& map, const Vec2& place) {
  const cv::Point cell = map.grid.cell_at(place);
  return map.grid.contains(cell) ? map.hazards(cell) : 0;
}

// An older cost map has its zones only as grown by the rover and its margin, and a drive may use that margin up. So the
// rover is in a zone if the whole circle of the margin around its centre is kept out.
bool is_in_grown_zone(const CostMap& map, const RoverShape& rover, const Vec2& position) {
  // An octagon is within 8% of its circle.
  constexpr int kDirections = 8;
  for (int i = 0; i < kDirections; ++i) {
    const Vec2 place = position + rover.margin() * Pose2{.heading = i * 2 * kPi / kDirections}.forward();
    if ((hazards_at(map, place) & kKeptOut) == 0) return false;
  }
  return true;
}

bool covers(const BodyPart& part, const Pose2& pose, const Vec2& place) {
  return part.outline.contains(Eigen::Rotation2Dd(-pose.heading) * (place - pose.position));
}

// The bits of the cells that are in the part's way and under it, and were not under it at the start.
int obstacles_under(const CostMap& map, const BodyPart& part, const Pose2& pose, const Pose2& start) {
  Box2 bounds;
  for (const auto corner : {Box2::BottomLeft, Box2::BottomRight, Box2::TopLeft, Box2::TopRight}) {
    bounds.extend(pose * part.outline.corner(corner));
  }
  const cv::Rect area = map.grid.cells_in(bounds);
  int bits = 0;
  for (int y = area.y; y < area.br().y; ++y) {
    for (int x = area.x; x < area.br().x; ++x) {
      if ((map.obstacles(y, x) & obstacle_bit(part.kind)) == 0) continue;
      const Vec2 place = map.grid.centre(x, y);
      if (covers(part, pose, place) && !covers(part, start, place)) bits |= map.obstacles(y, x);
    }
  }
  return bits;
}

}  // namespace

Trespass find_trespass(const CostMap& map, const RoverShape& rover, const Pose2& pose, const Pose2& start) {
  const int within_reach = hazards_at(map, pose.position);
  if ((within_reach & (kKeptOut | kNearUnknown)) == 0) return {};
  // A cell that is as large as the rover can be under it without its centre being so.
  const bool knows_parts = !map.obstacles.empty() && map.grid.finest() < rover.width;
  if (!knows_parts) return {.red_zone = is_in_grown_zone(map, rover, pose.position)};
  Trespass trespass;
  for (const BodyPart& part : rover.parts()) {
    const int bits = obstacles_under(map, part, pose, start);
    trespass.red_zone |= part.kind != PartKind::kPanel && (bits & kKeptOut) != 0;
    trespass.unknown_ground |= part.kind != PartKind::kWheel && (bits & kNearUnknown) != 0;
  }
  return trespass;
}

}  // namespace shadowline
