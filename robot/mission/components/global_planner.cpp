// Plans over the whole site, through unknown ground too, after each look. It remembers where the local planner would
// not follow, and plans around that. Without this the two deadlocked at the paper's trench (Schwendner et al., III).
#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "planner/grid_search.h"
#include "robot/mission/components/onboard.h"
#include "robot/mission/components/planning_fields.h"

namespace shadowline {
namespace {

class GlobalPlanner : public Component {
 public:
  static constexpr Port<DriveGoal> kGoal{"goal"};
  static constexpr Port<std::shared_ptr<const RoverMap>> kMap{"map"};
  static constexpr Port<KnownObjects> kObjects{"objects"};
  static constexpr Port<RouteReport> kReport{"report"};
  // A route without places means that the rover is to stand.
  static constexpr Port<GlobalRoute> kRoute{"route", PortRole::kState};
  static constexpr Port<TaskOutcome> kOutcome{"outcome", PortRole::kOutput};

  explicit GlobalPlanner(const Onboard& onboard) : system_(onboard.system) {}

  void step(Cycle& cycle) override {
    const std::optional<DriveGoal> goal = cycle.take(kGoal);
    while (const std::optional<RouteReport> report = cycle.take(kReport)) {
      // What is reported before a new goal is of the old one.
      if (goal || !drive_) continue;
      drive_->refused.push_back(report->refused);
      drive_->planned_looks.reset();
      if (report->ending) end_drive(*report->ending, cycle);
    }
    if (goal) {
      drive_ = {.goal = *goal};
      if (goal->failed_parking) drive_->given_up.push_back(*goal->failed_parking);
      if (!goal->tolerance) drive_->goal.tolerance = cycle.setting("tolerance");
      cycle.write(kRoute, {});
    }
    if (!drive_) return;
    const RoverMap* map = cycle.latest(kMap);
    const KnownObjects* objects = cycle.latest(kObjects);
    if (map == nullptr) {
      // The first look is the local planner's to ask for, so it needs to know that there is a goal.
      return cycle.write(kRoute, {.places = {drive_->goal.place}, .goal = drive_->goal});
    }
    if (objects == nullptr || objects->looks != map->looks || objects->is_busy) return;
    if (drive_->planned_looks != map->looks) plan(*map, *objects, cycle);
  }

 private:
  // All that belongs to one goal.
  struct Drive {
    DriveGoal goal;
    std::vector<Vec2> refused;
    // Where the rover is to stand. It is kept while it stays usable, so that the rover does not waver.
    std::optional<Vec2> end;
    // How many plans have started near that end, and the parking places that have been given up.
    int plans_near_end = 0;
    std::vector<Vec2> given_up;
    std::optional<int> planned_looks;
    // When the map has this many looks, the rover has wandered for too long.
    std::optional<double> most_looks;
  };

  void end_drive(const TaskOutcome& outcome, Cycle& cycle) {
    drive_.reset();
    cycle.write(kRoute, {});
    cycle.write(kOutcome, outcome);
  }

  // The usable places that would do, the best first.
  std::vector<Vec2> ends_of_drive(const CostField& field, const Vec2& from) const {
    constexpr int kDirections = 24;
    // Each unit of a cell's cost counts like so many of the rover's lengths of way: it should park on good ground.
    constexpr double kWayPerCost = 1;
    // And parking at the end of a long object counts like so many.
    constexpr double kWayIfEndOn = 10;
    // Of the tolerance: the outer of two rings around a goal that is not usable itself.
    constexpr double kOuterRing = 0.9;
    const DriveGoal& goal = drive_->goal;
    std::vector<Vec2> ends = {goal.place};
    const std::vector<double> radii =
        goal.standoff ? std::vector{*goal.standoff} : std::vector{*goal.tolerance / 2, kOuterRing * *goal.tolerance};
    if (goal.standoff) ends.clear();
    for (const double radius : radii) {
      for (int index = 0; index < kDirections; ++index) {
        ends.push_back(Pose2{goal.place, index * 2 * kPi / kDirections} * Vec2(radius, 0));
      }
    }
    std::erase_if(ends, [&](const Vec2& end) {
      const auto is_same_side = [&](const Vec2& other) { return (end - other).norm() < goal.standoff.value(); };
      return !field.usable(field.grid.cell_at(end)) || std::ranges::any_of(drive_->given_up, is_same_side);
    });
    if (goal.standoff) {
      std::ranges::stable_sort(ends, {}, [&](const Vec2& end) {
        const double end_on = square((end - goal.place).normalized().dot(goal.long_axis));
        return (end - from).norm() / system_.rover.length + kWayPerCost * field.cost(field.grid.cell_at(end)) +
               kWayIfEndOn * end_on;
      });
    }
    const auto kept = std::find(ends.begin(), ends.end(), drive_->end);
    if (kept != ends.end()) std::rotate(ends.begin(), kept, kept + 1);
    return ends;
  }

  // Empty if there is no way. `regions` numbers the coarse field's connected usable cells.
  std::vector<Vec2> route_to(const CostField& coarse, const cv::Mat1i& regions, const Vec2& from,
                             const Vec2& end) const {
    // A place may be usable and its coarse cell not, but a usable one that is far off is on other ground.
    const std::optional<Vec2> last = coarse.nearest_usable(end);
    if (!last || (*last - end).norm() > system_.rover.length / 2) return {};
    // The rover may stand in a pocket that the coarse cells cut off. In keep-out radii, any hazard is wider than this.
    constexpr double kWidestPocket = 1.5;
    CostField connected{coarse.grid, coarse.cost.clone()};
    connected.cost.setTo(kDoubleInfinity, regions != regions(coarse.grid.cell_at(*last)));
    const Vec2 first = connected.nearest_usable(from).value();
    if ((first - from).norm() > kWidestPocket * system_.rover.keep_out_radius()) return {};
    const std::optional<GridPath> path = search_grid(coarse, coarse.grid.cell_at(first), coarse.grid.cell_at(*last));
    if (!path) return {};
    std::vector<Vec2> places;
    for (const cv::Point cell : path->cells) places.push_back(coarse.grid.centre(cell));
    places.push_back(end);
    return places;
  }

  // On a loose slope the rover may slide back from its parking place as fast as it nears it. It then tries another
  // side.
  void give_up_hopeless_parking(const Vec2& from, Cycle& cycle) {
    // In the rover's lengths. Parking on good ground takes half as many plans from there.
    constexpr double kNear = 2;
    constexpr int kMostPlansNearEnd = 16;
    if (!drive_->goal.standoff || !drive_->end || (*drive_->end - from).norm() > kNear * system_.rover.length) return;
    if (++drive_->plans_near_end < kMostPlansNearEnd) return;
    cycle.log("blocked",
              fmt::format("the rover does not get to {}, and tries another side", place_in_words(*drive_->end)));
    drive_->given_up.push_back(*drive_->end);
    drive_->plans_near_end = 0;
  }

  void plan(const RoverMap& map, const KnownObjects& objects, Cycle& cycle) {
    // A drive may take so many looks, and so many more for each head height of the straight way. A free one takes 1.5.
    constexpr int kSpareLooks = 50;
    constexpr double kLooksPerHeadHeight = 5;
    // Each closes a patch as wide as the rover is long. So many of them wall off any way that is worth its time.
    constexpr int kMostRefusals = 20;
    // In the map's cells. On these a search takes milliseconds, so it starts afresh each time.
    constexpr int kPlanningBlock = 3;
    const Vec2 from = map.pose().position;
    const DriveGoal& goal = drive_->goal;
    if (!drive_->most_looks) {
      const double way = (goal.place - from).norm() / system_.head_height();
      drive_->most_looks = map.looks + kSpareLooks + kLooksPerHeadHeight * way;
    }
    const std::string way = fmt::format("from {} to {}", place_in_words(from), place_in_words(goal.place));
    if (map.looks > *drive_->most_looks || std::ssize(drive_->refused) > kMostRefusals) {
      return end_drive({false, "no_path", "after many tries, the rover has found no way " + way}, cycle);
    }
    drive_->planned_looks = map.looks;
    give_up_hopeless_parking(from, cycle);
    const CostField field = hopeful_field(system_, map, objects, drive_->refused, cycle.setting("unknown_cost"));
    const CostField coarse = coarse_field(field, kPlanningBlock);
    cv::Mat1i regions;
    cv::connectedComponents(coarse.cost < kDoubleInfinity, regions, /*connectivity=*/4);
    for (const Vec2& end : ends_of_drive(field, from)) {
      std::vector<Vec2> places = route_to(coarse, regions, from, end);
      if (places.empty()) continue;
      drive_->end = end;
      return cycle.write(kRoute, {std::move(places), goal, map.looks});
    }
    const bool is_allowed = system_.prior.usable(system_.prior.grid.cell_at(goal.place));
    const char* cause = is_allowed ? "" : ", which is off the prior map or forbidden on it";
    end_drive({false, "no_path", "the map has no way " + way + cause}, cycle);
  }

  const RoverSystem& system_;
  std::optional<Drive> drive_;
};

}  // namespace

ComponentModel global_planner_model(const Onboard& onboard) {
  // In the rover's lengths. Much less takes several more looks.
  constexpr double kGoalTolerance = 0.1;
  // A little more than stony ground costs once it is measured, so that known ground is preferred.
  constexpr double kUnknownCost = 2.5;
  const double length = onboard.system.rover.length;
  return {.name = "global_planner",
          .ports = {GlobalPlanner::kGoal, GlobalPlanner::kMap, GlobalPlanner::kObjects, GlobalPlanner::kReport,
                    GlobalPlanner::kRoute, GlobalPlanner::kOutcome},
          .settings = {{"tolerance", kGoalTolerance * length, length / 50, 10 * length},
                       {"unknown_cost", kUnknownCost, 1, 100}},
          .events = {"blocked", "no_path"},
          .start = starter<GlobalPlanner>(onboard)};
}

}  // namespace shadowline
