#include "planner/place_fault.h"

#include <fmt/format.h>

#include "planner/nearby_obstacles.h"

namespace shadowline {
namespace {

std::string name_of_obstacle(const DriveSpace& space, const ObstacleCell& cell) {
  const Grid& grid = space.field.grid;
  if (!grid.contains(grid.cell_at(cell.place))) return "the map's edge";
  if ((cell.bits & kNearVehicle) != 0) return "the standing vehicle";
  if ((cell.bits & kKeptOut) != 0) return "an operator's zone";
  const bool is_gap = space.ground != nullptr && space.ground->bridged(cell.place);
  if ((cell.bits & kNearUnknown) != 0) return is_gap ? "an unseen gap that a wheel could drop into" : "unknown ground";
  if ((cell.bits & kTooUncertain) != 0) return "uncertain ground that may be too high";
  if (space.ground == nullptr) return "an obstacle";
  return (cell.bits & obstacle_bit(PartKind::kWheel)) != 0 ? "a rock or a step" : "high ground";
}

// Empty if the space does not know.
std::string hazards_at(const DriveSpace& space, cv::Point cell) {
  const unsigned hazards = space.hazards.empty() ? 0 : space.hazards(cell);
  std::vector<std::string_view> causes;
  for (std::size_t bit = 0; bit < kHazardNames.size(); ++bit) {
    if ((hazards >> bit & 1U) != 0) causes.push_back(kHazardNames[bit]);
  }
  return fmt::format("{}", fmt::join(causes, " and "));
}

}  // namespace

std::optional<Blockage> nearest_obstacle(const DriveSpace& space, const MapFrame& frame, const Pose2& pose) {
  const Rover& rover = space.rover;
  // The cost map allows for any heading in a sector, and for any place in the two cells.
  const double near = rover.margin() + kSectorWidth * rover.reach() + 2 * space.field.grid.finest();
  const std::vector<BodyPart> parts = rover.parts();
  std::optional<Blockage> nearest;
  double least = near;
  for (const ObstacleCell& cell : obstacles_near(space, pose.position, rover.reach() + near)) {
    const PartGap gap = gap_between(parts, rover_from_map_at(pose), cell);
    if (gap.distance >= least) continue;
    least = gap.distance;
    const std::string words = fmt::format("{} at {} is in the way of the rover's {}", name_of_obstacle(space, cell),
                                          frame.text(cell.place), kPartNames[static_cast<std::size_t>(gap.part)]);
    nearest = Blockage{words, cell.place};
  }
  return nearest;
}

std::string place_fault(const DriveSpace& space, const MapFrame& frame, const Endpoint& place) {
  const CostField& field = space.field;
  const cv::Point cell = field.grid.cell_at(place.position);
  const Pose2 pose{place.position, place.heading.value_or(0)};
  if (place.heading ? field.fits(pose) : field.usable(cell)) return "";
  if (!field.grid.contains(cell)) return "off the map";
  if (std::isnan(field.cost(cell))) return "on unknown ground";
  std::string fault = field.usable(cell) ? "forbidden at that heading" : "forbidden";
  if (const std::string causes = hazards_at(space, cell); !causes.empty()) {
    fault += fmt::format(", because of {} within the rover's reach", causes);
  }
  if (const auto obstacle = nearest_obstacle(space, frame, pose)) fault += fmt::format(" ({})", obstacle->words);
  return fault;
}

Blockage what_blocks(const DriveSpace& space, const MapFrame& frame, const Vec2& place, const Vec2& wanted) {
  const CostField& field = space.field;
  const double heading = heading_of(wanted - place);
  for (const auto& [cell, share] : cells_along(field.grid.coordinates(place), field.grid.coordinates(wanted))) {
    const Pose2 pose{field.grid.centre(cell), heading};
    const char* stance = space.ground != nullptr ? stance_fault(*space.ground, space.rover, pose) : nullptr;
    if (field.fits(pose) && stance == nullptr) continue;
    const std::string where = frame.text(pose.position);
    if (field.fits(pose)) {
      return {fmt::format("at {} the rover's {} is past its limit", where, stance), pose.position};
    }
    if (const auto obstacle = nearest_obstacle(space, frame, pose)) return *obstacle;
    if (const std::string causes = hazards_at(space, cell); !causes.empty()) {
      return {fmt::format("the ground at {} is forbidden, because of {}", where, causes), pose.position};
    }
    const char* state = std::isnan(field.cost(cell)) ? "unknown" : "forbidden";
    return {fmt::format("the ground at {} is {}", where, state), pose.position};
  }
  return {fmt::format("the rover has no room to turn between {} and {}", frame.text(place), frame.text(wanted)), place};
}

std::string suggestion_of(const MapFrame& frame, const Vec2& usable, const Vec2& wanted) {
  return fmt::format("the nearest usable place is {}, {:.2f} m away", frame.text(usable), (usable - wanted).norm());
}

}  // namespace shadowline
