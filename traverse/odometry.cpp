#include "traverse/odometry.h"

namespace shadowline {
namespace {

// A standard deviation that has a least value, and grows with each metre that is driven.
struct Drift {
  double least = 0;
  double per_metre = 0;

  double after(double distance) const { return least + per_metre * distance; }
};

struct OdometryDrift {
  Drift horizontal;
  Drift vertical;
  Drift heading;
};

// Judgements, of wheels on loose ground and of a Mars rover's own navigation. They are generous, so that the links
// decide wherever they can.
constexpr OdometryDrift kWheelDrift{
    .horizontal = {0.02, 0.1}, .vertical = {0.02, 0.02}, .heading = {radians(1), radians(0.3)}};
constexpr OdometryDrift kNavigatedDrift{
    .horizontal = {0.01, 0.02}, .vertical = {0.01, 0.005}, .heading = {radians(0.2), radians(0.01)}};
constexpr double kInclinometerSigma = radians(0.2);
// In metres and radians, for what the input does not state. They only keep the graph solvable.
constexpr double kUnknownPosition = 30;
constexpr double kUnknownAngle = 1;

// From the latest stop before `to` that it has odometry with, or else from the one just before.
PoseEdge odometry_edge(const std::vector<StopInput>& stops, int to) {
  int from = to - 1;
  while (from > 0 && stops[to].odometry.has_position && !stops[from].odometry.has_position) --from;
  PoseEdge edge{.from = from, .to = to};
  // Roll and pitch are left to the inclinometer.
  Vec6 sigmas;
  sigmas << Vec3::Constant(kUnknownPosition), Vec3::Constant(kUnknownAngle);
  if (has_odometry(stops, from, to)) {
    edge.measured.translation = stops[to].stated.translation - stops[from].stated.translation;
    const double distance = edge.measured.translation.norm();
    const OdometryDrift& drift = stops[to].is_navigated ? kNavigatedDrift : kWheelDrift;
    sigmas.head<3>() << Vec2::Constant(drift.horizontal.after(distance)), drift.vertical.after(distance);
    edge.is_along_map = from > 0 && !stops[from].odometry.has_attitude;
    if (stops[to].odometry.has_attitude && !edge.is_along_map)
      sigmas.tail<1>() << std::min(drift.heading.after(distance), kUnknownAngle);
  }
  edge.information = sigmas.cwiseAbs2().cwiseInverse().asDiagonal();
  return edge;
}

}  // namespace

bool has_odometry(const std::vector<StopInput>& stops, int from, int to) {
  // The first stop is where it is stated by definition, even if that is only the default.
  const bool both_stated = (from == 0 || stops[from].odometry.has_position) && stops[to].odometry.has_position;
  return both_stated && stops[from].stated.translation != stops[to].stated.translation;
}

PoseGraph odometry_graph(const std::vector<StopInput>& stops) {
  PoseGraph graph{.first = {.translation = stops.at(0).stated.translation}};
  for (int stop = 0; stop < std::ssize(stops); ++stop) {
    if (stop > 0) graph.odometry.push_back(odometry_edge(stops, stop));
    graph.tilt_sigmas.push_back(kDoubleInfinity);
    if (stops[stop].odometry.has_attitude) graph.tilt_sigmas.back() = kInclinometerSigma;
  }
  return graph;
}

}  // namespace shadowline
