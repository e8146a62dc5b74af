// Drives stop and go: a look, a short move over ground that has been measured, and a look again. It moves only on a map
// that was made where the rover now stands, so whatever fails upstream leaves the rover standing.
#include "robot/mission/components/next_move.h"
#include "robot/mission/components/onboard.h"
#include "robot/mission/components/planning_fields.h"

namespace shadowline {
namespace {

class LocalPlanner : public Component {
 public:
  static constexpr Port<GlobalRoute> kRoute{"route"};
  static constexpr Port<std::shared_ptr<const RoverMap>> kMap{"map"};
  static constexpr Port<KnownObjects> kObjects{"objects"};
  static constexpr Port<WheelOdometry> kOdometry{"odometry"};
  // What is left of the last move.
  static constexpr Port<double> kRemaining{"remaining"};
  static constexpr Port<WheelMove> kMove{"move", PortRole::kOutput};
  static constexpr Port<Look> kLook{"look", PortRole::kOutput};
  static constexpr Port<RouteReport> kReport{"report", PortRole::kOutput};

  explicit LocalPlanner(const Onboard& onboard) : system_(onboard.system) {}

  void step(Cycle& cycle) override {
    while (const std::optional<GlobalRoute> route = cycle.take(kRoute)) {
      if (route->goal.place != route_.goal.place) {
        has_been_there_ = false;
        anchor_.reset();
      }
      route_ = *route;
      has_reported_ = false;
    }
    const RoverMap* map = cycle.latest(kMap);
    const KnownObjects* objects = cycle.latest(kObjects);
    const WheelOdometry* odometry = cycle.latest(kOdometry);
    const double* remaining = cycle.latest(kRemaining);
    if (route_.places.empty() || has_reported_ || odometry == nullptr || remaining == nullptr || *remaining > 0) return;
    const int looks = map != nullptr ? map->looks : 0;
    if (awaited_ && awaited_->looks == looks && cycle.time() < awaited_->deadline) return;
    if (map == nullptr || map->travel != odometry->travel) return look({.directions = {0}}, looks, cycle);
    if (route_.looks != looks || objects == nullptr || objects->looks != looks || objects->is_busy) return;
    std::visit([&](const auto& next) { carry_out(next, *map, cycle); }, decide(*map, *objects, cycle));
  }

 private:
  // A look that has been asked for.
  struct AwaitedLook {
    // The map's, before it.
    int looks = 0;
    double deadline = 0;
  };

  NextMove decide(const RoverMap& map, const KnownObjects& objects, Cycle& cycle) {
    const std::string here = place_in_words(map.pose().position);
    if (map.is_lost) {
      if (map.directions.size() == 1) return Look{.directions = {kSideDirections[0], kSideDirections[1]}};
      return RouteReport{TaskOutcome{false, "lost", "near " + here + " the ground matches none that was seen before"}};
    }
    if (map.travel != judged_travel_) {
      judged_travel_ = map.travel;
      if (const std::optional<NextMove> recovery = judge_last_drive(map.progress, here, cycle)) return *recovery;
      if (is_dithering(map.pose().position)) {
        return RouteReport{.refused = place_on_route(route_, system_.rover.length)};
      }
    }
    const CostField field = known_field(system_, map, objects);
    const LocalSituation situation{system_,        map, objects, field, route_, cycle.setting("step"), last_drive_,
                                   has_been_there_};
    has_been_there_ = is_at_end(situation);
    return choose_next_move(situation);
  }

  // Counts a stop. Returns whether the rover has made too many near one place, as on a slope that it slides back down.
  bool is_dithering(const Vec2& place) {
    constexpr int kMostStopsAtOnePlace = 8;
    const bool has_left = !anchor_ || (place - *anchor_).norm() > system_.rover.length;
    if (!has_left && ++stops_at_anchor_ < kMostStopsAtOnePlace) return false;
    anchor_ = place;
    stops_at_anchor_ = 0;
    return !has_left;
  }

  // Returns what to do if the rover is stuck.
  std::optional<NextMove> judge_last_drive(double progress, const std::string& here, Cycle& cycle) {
    // As shares of a drive.
    constexpr double kSlipping = 0.6;
    constexpr double kStuck = 0.15;
    constexpr int kMostTimesStuck = 3;
    // In the rover's lengths, over ground that it has just left.
    constexpr double kBackOff = 0.15;
    if (last_drive_ <= 0) return std::nullopt;
    if (progress < kSlipping) {
      cycle.log(progress < kStuck ? "stuck" : "slip",
                fmt::format("at {} the rover made {:.0f}% of its move", here, std::max(100 * progress, 0.0)));
    }
    times_stuck_ = progress < kStuck ? times_stuck_ + 1 : 0;
    if (times_stuck_ == 0) return std::nullopt;
    if (times_stuck_ < kMostTimesStuck) return Motion{.length = -kBackOff * system_.rover.length};
    return RouteReport{TaskOutcome{false, "stuck", fmt::format("at {}, {} times in a row", here, times_stuck_)}};
  }

  void look(const Look& look, int looks, Cycle& cycle) {
    // In seconds. After this the request must have been lost, and is made again.
    constexpr double kPatience = 120;
    awaited_ = {looks, cycle.time() + kPatience};
    cycle.write(kLook, look);
  }

  void carry_out(const Look& next, const RoverMap& map, Cycle& cycle) { look(next, map.looks, cycle); }

  // Slip in a turn is made up for. A drive is not lengthened, since firm ground would then take it past what is known.
  void carry_out(const Motion& next, const RoverMap& map, Cycle& cycle) {
    last_drive_ = next.length;
    cycle.write(kMove, {{next.length, next.turn / map.turn_gain}, map.travel});
  }

  void carry_out(const RouteReport& next, const RoverMap& /*map*/, Cycle& cycle) {
    if (!next.ending) {
      cycle.log("blocked", fmt::format("the rover finds no safe way through {}", place_in_words(next.refused)));
    }
    has_reported_ = true;
    cycle.write(kReport, next);
  }

  const RoverSystem& system_;
  GlobalRoute route_;
  // Whether it has reported on that route. It then waits for the next.
  bool has_reported_ = false;
  std::optional<AwaitedLook> awaited_;
  // As in `LocalSituation`.
  bool has_been_there_ = false;
  double last_drive_ = 0;
  // The odometry's travel at the last stop whose progress has been judged.
  double judged_travel_ = 0;
  int times_stuck_ = 0;
  // The place from which the rover's headway is counted.
  std::optional<Vec2> anchor_;
  int stops_at_anchor_ = 0;
};

}  // namespace

ComponentModel local_planner_model(const Onboard& onboard) {
  // In head heights. After such a step, two surveys still share half of their ground.
  constexpr double kStep = 1.2;
  const double height = onboard.system.head_height();
  return {.name = "local_planner",
          .rate = 2,
          .ports = {LocalPlanner::kRoute, LocalPlanner::kMap, LocalPlanner::kObjects, LocalPlanner::kOdometry,
                    LocalPlanner::kRemaining, LocalPlanner::kMove, LocalPlanner::kLook, LocalPlanner::kReport},
          .settings = {{"step", kStep * height, height / 4, 1.5 * height}},
          .events = {"arrived", "slip", "stuck", "blocked", "trapped", "lost"},
          .start = starter<LocalPlanner>(onboard)};
}

}  // namespace shadowline
