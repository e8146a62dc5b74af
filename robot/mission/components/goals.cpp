// The components that tell the global planner where to go: through the waypoints, and to an object.
#include <fmt/ranges.h>

#include <algorithm>

#include "robot/mission/components/onboard.h"

namespace shadowline {
namespace {

// Goes from waypoint to waypoint and looks around at each, until the objects are found. A lead that is too far off for
// a close-up comes before the next waypoint, and a place that cannot be reached is left out.
class Explorer : public Component {
 public:
  static constexpr Port<std::vector<std::string>> kWanted{"wanted"};
  static constexpr Port<std::vector<Vec2>> kWaypoints{"waypoints"};
  static constexpr Port<KnownObjects> kObjects{"objects"};
  static constexpr Port<std::shared_ptr<const RoverMap>> kMap{"map"};
  static constexpr Port<TaskOutcome> kArrival{"arrival"};
  static constexpr Port<DriveGoal> kGoal{"goal", PortRole::kOutput};
  static constexpr Port<Look> kLook{"look", PortRole::kOutput};
  static constexpr Port<TaskOutcome> kOutcome{"outcome", PortRole::kOutput};

  explicit Explorer(const Onboard& onboard) : system_(onboard.system), explored_(onboard.storage.explored) {}

  void step(Cycle& cycle) override {
    const std::vector<std::string>* wanted = cycle.latest(kWanted);
    const std::vector<Vec2>* waypoints = cycle.latest(kWaypoints);
    const KnownObjects* objects = cycle.latest(kObjects);
    const RoverMap* map = cycle.latest(kMap);
    if (wanted == nullptr || waypoints == nullptr) return;
    if (objects == nullptr || map == nullptr) return look_around(/*looks=*/0, cycle);
    std::vector<std::string> missing = *wanted;
    std::erase_if(missing, [&](const std::string& name) { return objects->found(name) != nullptr; });
    if (missing.empty()) return finish({true, "all_found", fmt::format("{}", fmt::join(*wanted, ", "))}, cycle);

    if (const std::optional<TaskOutcome> arrival = cycle.take(kArrival); arrival && goal_) {
      if (!arrival->is_success && arrival->event != "no_path") return finish(*arrival, cycle);
      cycle.log(arrival->is_success ? "waypoint" : "skipped", arrival->detail);
      explored_.push_back(std::exchange(goal_, std::nullopt)->place);
      // From where it has not moved, the rover would see nothing new.
      if (map->stops.size() != stops_at_last_arrival_) look_around(objects->looks, cycle);
      stops_at_last_arrival_ = map->stops.size();
    }
    if (objects->is_busy || objects->looks == looks_before_) return;
    const std::optional<DriveGoal> goal =
        next_goal(missing, *objects, *waypoints, map->pose().position, cycle.setting("tolerance"));
    const bool is_under_way =
        goal && goal_ && goal->standoff == goal_->standoff && is_same_place(goal->place, goal_->place);
    if (goal && !is_under_way) cycle.write(kGoal, goal_.emplace(*goal));
    if (goal) return;
    const std::string names = fmt::format("{}", fmt::join(missing, ", "));
    finish({false, "not_found", "no waypoint is left, and there is no sign of: " + names}, cycle);
  }

 private:
  // A later search starts afresh, whereas one that is only interrupted goes on.
  void finish(const TaskOutcome& outcome, Cycle& cycle) {
    explored_.clear();
    cycle.write(kOutcome, outcome);
  }

  // `looks` counts those in the map. It asks only once until that count changes.
  void look_around(int looks, Cycle& cycle) {
    if (std::exchange(looks_before_, looks) != looks) {
      cycle.write(kLook, {.directions = {kSideDirections[0], kSideDirections[1], 0}});
    }
  }

  bool is_same_place(const Vec2& a, const Vec2& b) const {
    // In head heights: how far a lead's place may move as the rover comes nearer.
    constexpr double kSameLead = 0.5;
    return (a - b).norm() <= kSameLead * system_.head_height();
  }

  // The lead that the rover is on its way to, or else the nearest.
  std::optional<Vec2> next_lead(const std::vector<std::string>& missing, const KnownObjects& objects,
                                const Vec2& from) const {
    std::optional<Vec2> nearest;
    for (const KnownObject& lead : objects.objects) {
      const Vec2 place = lead.placed.map_from_object.translation.head<2>();
      const auto is_here = [&](const Vec2& other) { return is_same_place(place, other); };
      if (std::ranges::count(missing, lead.placed.model.name) == 0 || std::ranges::any_of(explored_, is_here)) continue;
      if (goal_ && is_here(goal_->place)) return place;
      if (!nearest || (place - from).norm() < (*nearest - from).norm()) nearest = place;
    }
    return nearest;
  }

  std::optional<DriveGoal> next_goal(const std::vector<std::string>& missing, const KnownObjects& objects,
                                     const std::vector<Vec2>& waypoints, const Vec2& from, double tolerance) const {
    // In head heights: near enough for any close-up.
    constexpr double kViewingDistance = 1.5;
    if (const std::optional<Vec2> lead = next_lead(missing, objects, from)) {
      return DriveGoal{.place = *lead, .tolerance = tolerance, .standoff = kViewingDistance * system_.head_height()};
    }
    for (const Vec2& waypoint : waypoints) {
      if (std::ranges::count(explored_, waypoint) == 0) return DriveGoal{.place = waypoint, .tolerance = tolerance};
    }
    return std::nullopt;
  }

  const RoverSystem& system_;
  std::vector<Vec2>& explored_;
  std::optional<DriveGoal> goal_;
  // The map's looks when the last look around was asked for.
  std::optional<int> looks_before_;
  // How many stops the map had at the last arrival.
  std::size_t stops_at_last_arrival_ = 0;
};

// Has the rover face an object from where the cameras see all of it, and the arm reaches it.
class ParkingGoal : public Component {
 public:
  static constexpr Port<std::string> kObject{"object"};
  static constexpr Port<KnownObjects> kObjects{"objects"};
  static constexpr Port<std::shared_ptr<const RoverMap>> kMap{"map"};
  static constexpr Port<DriveGoal> kGoal{"goal", PortRole::kOutput};
  // Only for an object that has not been found.
  static constexpr Port<TaskOutcome> kOutcome{"outcome", PortRole::kOutput};

  explicit ParkingGoal(const Onboard& onboard) : system_(onboard.system), graph_(onboard.storage.graph) {}

  void step(Cycle& cycle) override {
    // In the rover's lengths.
    constexpr double kTolerance = 0.04;
    // Of the object's radius. Its near side must come out from behind the chassis.
    constexpr double kAddedShare = 0.6;
    const std::string* name = cycle.latest(kObject);
    const KnownObjects* objects = cycle.latest(kObjects);
    const RoverMap* map = cycle.latest(kMap);
    const bool is_awaiting_news = objects == nullptr || map == nullptr || objects->is_busy;
    if (name == nullptr || (is_awaiting_news && !graph_.stops.empty())) return;
    const KnownObject* known = is_awaiting_news ? nullptr : objects->found(*name);
    if (known == nullptr) {
      return cycle.write(kOutcome,
                         {false, "not_found", fmt::format("the {} has not been found; explore first", *name)});
    }
    const PlacedObject* object = &known->placed;
    DriveGoal goal{.place = object->map_from_object.translation.head<2>(),
                   .tolerance = kTolerance * system_.rover.length,
                   .standoff = cycle.setting("distance") + kAddedShare * object->model.solid.radius()};
    // From its long side, the arm reaches all the slots on the base.
    if (*name == system_.assembly.base) {
      const Vec3& size = object->model.solid.size;
      goal.long_axis = object->map_from_object.rotation.col(size.x() >= size.y() ? 0 : 1).head<2>();
    }
    if (sent_) {
      // A closed loop moves the object on the map.
      if ((goal.place - sent_->place).norm() < *goal.tolerance / 2 && goal.standoff == sent_->standoff) return;
      goal.failed_parking = sent_->failed_parking;
    } else if (known->is_inspected_here) {
      // The rover is parked already, so this side has failed.
      goal.failed_parking = map->pose().position;
    }
    sent_ = goal;
    cycle.write(kGoal, goal);
  }

 private:
  const RoverSystem& system_;
  const StopGraph& graph_;
  std::optional<DriveGoal> sent_;
};

}  // namespace

ComponentModel explorer_model(const Onboard& onboard) {
  // A waypoint only says roughly where to look from.
  const double length = onboard.system.rover.length;
  return {.name = "explorer",
          .ports = {Explorer::kWanted, Explorer::kWaypoints, Explorer::kObjects, Explorer::kMap, Explorer::kArrival,
                    Explorer::kGoal, Explorer::kLook, Explorer::kOutcome},
          .settings = {{"tolerance", length, length / 10, 10 * length}},
          .choices = {{Explorer::kWanted.name, onboard.system.object_names()}},
          .events = {"waypoint", "skipped", "all_found", "not_found"},
          .start = starter<Explorer>(onboard)};
}

ComponentModel parking_model(const Onboard& onboard) {
  // Halfway out in the arm's reach, it has room to go up and down.
  const RoverSystem& system = onboard.system;
  const double distance = system.arm
                              ? system.arm->joints[0].parent_from_child.translation.x() + system.arm->length() / 2
                              : system.blind_radius();
  return {.name = "parking",
          .ports = {ParkingGoal::kObject, ParkingGoal::kObjects, ParkingGoal::kMap, ParkingGoal::kGoal,
                    ParkingGoal::kOutcome},
          .settings = {{"distance", distance, system.rover.length / 2, 10 * system.rover.length}},
          .choices = {{ParkingGoal::kObject.name, system.object_names()}},
          .events = {"not_found"},
          .start = starter<ParkingGoal>(onboard)};
}

}  // namespace shadowline
