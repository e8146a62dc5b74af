// Places each survey, and keeps the map. The graph is in the rover's storage, so a mapper that starts anew makes the
// same map from it and goes on.
#include "robot/mission/components/onboard.h"
#include "robot/mission/mapping/map_layers.h"

namespace shadowline {
namespace {

class Mapper : public Component {
 public:
  static constexpr Port<std::shared_ptr<const MatchedViews>> kViews{"views"};
  static constexpr Port<std::shared_ptr<const RoverMap>> kMap{"map", PortRole::kState};
  // For each survey.
  static constexpr Port<TaskOutcome> kOutcome{"outcome", PortRole::kOutput};

  explicit Mapper(const Onboard& onboard) : system_(onboard.system), graph_(onboard.storage.graph) {}

  void step(Cycle& cycle) override {
    const Rover rover = cautious_rover(cycle);
    if (!graph_.stops.empty() && !map_) {
      cycle.log("map_resumed", fmt::format("from the stored graph of {} stops", graph_.stops.size()));
      draw_all_stops(rover);
      publish(cycle);
    } else if (map_ && (rover.max_slope != mapped_for_.max_slope || !have_same_shape(rover, mapped_for_))) {
      draw_all_stops(rover);
      publish(cycle);
    }
    const auto views = cycle.take(kViews);
    if (!views || (*views)->exposure.look.close_up) return;
    add(**views, rover, cycle);
    publish(cycle);
    cycle.write(kOutcome, outcome_of(**views));
  }

 private:
  TaskOutcome outcome_of(const MatchedViews& views) const {
    if (views.source.views.empty()) {
      return {false, "blind",
              "no stereo pair of this look matches; if the head is not calibrated, begin with calibrate_head"};
    }
    if (graph_.is_lost()) return {false, "lost", "the ground matches none that was seen before"};
    return {true, "mapped", "from " + place_in_words(map_->pose().position)};
  }

  Rover cautious_rover(const Cycle& cycle) const {
    Rover rover = system_.rover;
    rover.max_slope = radians(cycle.setting("max_slope"));
    rover.localisation_error += cycle.setting("slip_margin");
    return rover;
  }

  void add(const MatchedViews& views, const Rover& rover, Cycle& cycle) {
    const std::size_t stops_before = graph_.stops.size() - (graph_.is_lost() ? 1 : 0);
    const Dem seen = add_survey(system_, views, graph_);
    const bool is_newly_placed = !graph_.is_lost() && graph_.stops.size() > stops_before;
    const std::optional<double> correction = is_newly_placed ? close_loop(system_, graph_) : std::nullopt;
    const bool has_shifted = correction && *correction > system_.prior.grid.cell_x;
    if (has_shifted) {
      cycle.log("loop_closed", fmt::format("stop {} is matched with stop {}, which moves its ground by up to {:.2f} m",
                                           graph_.closures.back().to, graph_.closures.back().from, *correction));
    }
    if (!map_ || has_shifted) {
      draw_all_stops(rover);
    } else if (!graph_.is_lost()) {
      // What has been published must not change.
      map_ = copy_of_map(*map_);
      const GraphStop& stop = graph_.stops.back();
      update_costs(draw(is_newly_placed ? stop.view.dem : seen, stop.map_from_stop), rover, start_patch(), *map_);
    }
  }

  cv::Rect draw(const Dem& seen, const Pose& map_from_stop) {
    // In head heights. From there the rover's next move would take it to the edge of what it cannot see.
    constexpr double kNear = 2.2;
    mark_in_view(seen, map_from_stop, system_.blind_radius(), kNear * system_.head_height(), *map_);
    return lay_over(seen, map_from_stop, map_->dem);
  }

  void draw_all_stops(const Rover& rover) {
    map_ = empty_rover_map(system_.prior.grid);
    cv::Rect covered;
    for (std::size_t index = 0; index + (graph_.is_lost() ? 1 : 0) < graph_.stops.size(); ++index) {
      covered |= draw(graph_.stops[index].view.dem, graph_.stops[index].map_from_stop);
    }
    update_costs(covered, rover, start_patch(), *map_);
    mapped_for_ = rover;
  }

  // The ground that the rover's own chassis hides at the start is the only ground that it takes as safe unseen.
  BlindPatch start_patch() const {
    const GraphStop& first = graph_.stops.at(0);
    return {
        .ground = Plane().transformed(first.map_from_stop * Pose{.rotation = stop_from_rover(first.inclination)}),
        .centre = system_.start.position,
        .standing_radius = std::max(system_.blind_radius(), system_.rover.keep_out_radius()) + system_.rover.margin()};
  }

  void publish(Cycle& cycle) {
    const GraphStop& last = graph_.stops.back();
    map_->stops.clear();
    for (const GraphStop& stop : graph_.stops) map_->stops.push_back(stop.map_from_stop);
    map_->map_from_rover = last.map_from_stop * Pose{.rotation = stop_from_rover(last.inclination)};
    map_->travel = last.odometry.travel;
    map_->looks = graph_.looks;
    map_->directions = last.directions;
    map_->is_lost = graph_.is_lost();
    map_->turn_gain = graph_.turn_gain;
    map_->progress = graph_.progress;
    map_->slide = expected_slide(system_, graph_);
    cycle.write(kMap, std::make_shared<RoverMap>(*map_));
  }

  const RoverSystem& system_;
  StopGraph& graph_;
  std::optional<RoverMap> map_;
  // The rover, with its settings, that the map's costs are for.
  Rover mapped_for_;
};

}  // namespace

ComponentModel mapper_model(const Onboard& onboard) {
  // In degrees. On sand a rover slips by over half on such a slope, however steep a one it could stand on.
  constexpr double kSteepestSand = 20;
  // In the rover's lengths: how far slip takes it off its way between two looks.
  constexpr double kSlipMargin = 0.04;
  const Rover& rover = onboard.system.rover;
  return {.name = "mapper",
          .ports = {Mapper::kViews, Mapper::kMap, Mapper::kOutcome},
          .settings = {{"max_slope", std::min(degrees(rover.max_slope), kSteepestSand), 1, degrees(rover.max_slope)},
                       {"slip_margin", kSlipMargin * rover.length, 0, rover.length}},
          .events = {"mapped", "loop_closed", "map_resumed", "blind", "lost"},
          .start = starter<Mapper>(onboard)};
}

}  // namespace shadowline
