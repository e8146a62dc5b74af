#include "robot/mission/mapping/stop_graph.h"

#include <algorithm>

#include "dem/build_dem.h"
#include "robot/mission/mapping/map_layers.h"

namespace shadowline {
namespace {

// In head heights. Further out, a pixel of a survey covers several cells.
constexpr double kMappingRangeInHeights = 3.6;
constexpr double kMarkingRangeInHeights = 3.2;

Dem dem_of_survey(const RoverSystem& system, ViewSource source) {
  const Grid grid = square_grid(system.prior.grid.cell_x, mapping_range(system));
  if (source.views.empty()) return unseen_dem(grid);
  source.load_picture = [colour = source.load_picture](int view) -> cv::Mat { return grey_of(colour(view)); };
  Dem dem = build_dem(grid, source, {.exposure = std::vector<double>(source.views.size(), 0)}, {});
  cv::Mat1b too_far(grid.size, 255);
  cv::circle(too_far, grid.cell_at(Vec2::Zero()), grid.size.width / 2, 0, cv::FILLED);
  dem.state.setTo(kCellOutOfView, too_far);
  return dem;
}

PoseEdge edge_of_match(const RoverSystem& system, std::size_t from, std::size_t to, const Pose& measured) {
  // What a match is good to, as measured in simulation: in cells, and in radians.
  constexpr double kShiftSigma = 0.2;
  constexpr double kHeadingSigma = radians(0.15);
  // The stops' frames are level by definition, so this only has to be small.
  constexpr double kTiltSigma = 1e-5;
  Vec6 sigmas;
  sigmas << Vec3::Constant(kShiftSigma * system.prior.grid.cell_x), kTiltSigma, kTiltSigma, kHeadingSigma;
  return {static_cast<int>(from), static_cast<int>(to), measured, sigmas.cwiseAbs2().cwiseInverse().asDiagonal()};
}

// The rover first turns and then drives. It may have lost all of that drive, and slid downhill in the turn.
MatchWindow window_by_odometry(const RoverSystem& system, const StopGraph& graph, double distance, double turn) {
  constexpr double kExpectedProgress = 0.6;
  // The least in the rover's lengths, and more in those for each radian turned.
  constexpr double kLeastShift = 0.2;
  constexpr double kShiftPerTurn = 0.15;
  constexpr double kLeastTurn = radians(12);
  constexpr double kDoubtfulShareOfTurn = 0.5;
  return {.guess = Pose2{.heading = graph.turn_gain * turn}.advanced(kExpectedProgress * distance, 0),
          .shift = kExpectedProgress * std::abs(distance) +
                   system.rover.length * (kLeastShift + kShiftPerTurn * std::abs(turn)),
          .turn = kLeastTurn + kDoubtfulShareOfTurn * graph.turn_gain * std::abs(turn)};
}

// In the stop's frame, as long as the gradient.
Vec2 downhill_at(const GraphStop& stop) { return stop_from_rover(stop.inclination).col(2).hnormalized(); }

void learn_from_move(const RoverSystem& system, double distance, double turn, const Pose2& made, StopGraph& graph) {
  // Smaller moves tell too little. The first is in the rover's lengths.
  constexpr double kLeastDistance = 0.1;
  constexpr double kLeastTurn = radians(20);
  // In radians times the gradient.
  constexpr double kLeastUnitSlide = 0.05;
  constexpr double kLearningRate = 0.5;
  // It bounds how far a turn overshoots when the rover comes back onto firm ground.
  constexpr double kLeastTurnGain = 0.5;
  const bool has_driven = std::abs(distance) > kLeastDistance * system.rover.length;
  graph.progress = has_driven ? made.position.dot(made.forward()) / distance : 1;
  if (has_driven || std::abs(turn) < kLeastTurn) return;
  graph.turn_gain += kLearningRate * (std::clamp(made.heading / turn, kLeastTurnGain, 1.0) - graph.turn_gain);
  const Vec2 unit_slide = std::abs(made.heading) * downhill_at(graph.stops[graph.stops.size() - 2]);
  if (unit_slide.norm() < kLeastUnitSlide) return;
  const double slide_gain = made.position.dot(unit_slide) / unit_slide.squaredNorm() / system.rover.length;
  graph.slide_gain += kLearningRate * (std::max(slide_gain, 0.0) - graph.slide_gain);
}

// By the stop before it, or if that saw too little of the same ground, by one of those before that.
void place_last_stop(const RoverSystem& system, StopGraph& graph) {
  constexpr std::size_t kStopsTried = 3;
  const std::size_t last = graph.stops.size() - 1;
  GraphStop& stop = graph.stops[last];
  const GraphStop& before = graph.stops[last - 1];
  const double distance = stop.odometry.distance - before.odometry.distance;
  const double turn = stop.odometry.turn - before.odometry.turn;
  MatchWindow window = window_by_odometry(system, graph, distance, turn);
  // A slope can swing the rover far round. Once it has looked all about, any heading is worth a search.
  if (stop.directions.size() > 1) {
    window.turn = kPi;
    window.shift += system.rover.length / 2;
  }
  stop.map_from_stop = before.map_from_stop * level_pose(window.guess, 0);
  for (std::size_t back = 1; back <= std::min(kStopsTried, last); ++back) {
    const GraphStop& earlier = graph.stops[last - back];
    window.guess = pose_from_above(earlier.map_from_stop.inverse() * stop.map_from_stop);
    const std::optional<Pose> earlier_from_stop = match_overhead(earlier.view, stop.view, window);
    if (!earlier_from_stop) continue;
    stop.edge = edge_of_match(system, last - back, last, *earlier_from_stop);
    stop.map_from_stop = earlier.map_from_stop * *earlier_from_stop;
    learn_from_move(system, distance, turn, pose_from_above(before.map_from_stop.inverse() * stop.map_from_stop),
                    graph);
    return;
  }
}

// In the map: the middle of the ground that a stop can be matched by.
Vec2 middle_of_markings(const GraphStop& stop) {
  const cv::Moments moments = cv::moments(stop.view.known);
  const double cells = std::max(moments.m00, 1.0);
  return pose_from_above(stop.map_from_stop) * stop.view.dem.grid.centre(moments.m10 / cells, moments.m01 / cells);
}

// The much earlier stop that saw most nearly the same ground as the last.
std::optional<std::size_t> stop_to_close_with(const RoverSystem& system, const StopGraph& graph) {
  // Over fewer stops little has drifted. A closure is followed by some stops without, which saves time.
  constexpr std::size_t kLeastLoop = 12;
  constexpr std::size_t kStopsBetweenClosures = 4;
  // In head heights.
  constexpr double kFurthest = 1.3;
  const std::size_t last = graph.stops.size() - 1;
  if (!graph.closures.empty() && last < graph.closures.back().to + kStopsBetweenClosures) return std::nullopt;
  const Vec2 middle = middle_of_markings(graph.stops[last]);
  std::optional<std::size_t> nearest;
  double least = kFurthest * system.head_height();
  for (std::size_t index = 0; index + kLeastLoop <= last; ++index) {
    const double distance = (middle_of_markings(graph.stops[index]) - middle).norm();
    if (distance >= least) continue;
    least = distance;
    nearest = index;
  }
  return nearest;
}

void solve_stop_graph(StopGraph& graph) {
  PoseGraph poses{.first = graph.stops[0].map_from_stop, .links = graph.closures};
  poses.tilt_sigmas.assign(graph.stops.size(), kDoubleInfinity);
  for (std::size_t index = 1; index < graph.stops.size(); ++index) poses.odometry.push_back(*graph.stops[index].edge);
  const SolvedGraph solved = solve_pose_graph(poses);
  for (std::size_t index = 0; index < graph.stops.size(); ++index) {
    graph.stops[index].map_from_stop =
        level_pose(pose_from_above(solved.poses[index]), solved.poses[index].translation.z());
  }
}

}  // namespace

Vec2 expected_slide(const RoverSystem& system, const StopGraph& graph) {
  const GraphStop& stop = graph.stops.back();
  return graph.slide_gain * system.rover.length * stop.map_from_stop.rotation.topLeftCorner<2, 2>() * downhill_at(stop);
}

double mapping_range(const RoverSystem& system) { return kMappingRangeInHeights * system.head_height(); }

Dem add_survey(const RoverSystem& system, const MatchedViews& views, StopGraph& graph) {
  Dem seen = dem_of_survey(system, views.source);
  const Exposure& exposure = views.exposure;
  const bool has_moved = graph.stops.empty() || graph.stops.back().odometry.travel != exposure.odometry.travel;
  if (has_moved) {
    if (graph.is_lost()) graph.stops.pop_back();
    graph.stops.push_back({.view = {.dem = unseen_dem(seen.grid)},
                           .odometry = exposure.odometry,
                           .inclination = exposure.inclination,
                           .map_from_stop = level_pose(system.start, 0)});
  }
  GraphStop& stop = graph.stops.back();
  lay_over(seen, Pose(), stop.view.dem);
  stop.view = overhead_view(stop.view.dem, kMarkingRangeInHeights * system.head_height());
  std::ranges::copy(exposure.look.directions, std::back_inserter(stop.directions));
  ++graph.looks;
  if (graph.is_lost()) place_last_stop(system, graph);
  return seen;
}

std::optional<double> close_loop(const RoverSystem& system, StopGraph& graph) {
  // What may have drifted around a loop, in the rover's lengths and in radians.
  constexpr double kMostDrift = 0.5;
  constexpr double kMostTurnDrift = radians(4);
  const std::optional<std::size_t> index = graph.is_lost() ? std::nullopt : stop_to_close_with(system, graph);
  if (!index) return std::nullopt;
  const GraphStop& earlier = graph.stops[*index];
  const Pose before = graph.stops.back().map_from_stop;
  const MatchWindow window{pose_from_above(earlier.map_from_stop.inverse() * before), kMostDrift * system.rover.length,
                           kMostTurnDrift};
  const std::optional<Pose> earlier_from_stop = match_overhead(earlier.view, graph.stops.back().view, window);
  if (!earlier_from_stop) return std::nullopt;
  graph.closures.push_back(edge_of_match(system, *index, graph.stops.size() - 1, *earlier_from_stop));
  solve_stop_graph(graph);
  const Pose correction = before.inverse() * graph.stops.back().map_from_stop;
  return correction.translation.norm() + std::abs(pose_from_above(correction).heading) * mapping_range(system);
}

}  // namespace shadowline
