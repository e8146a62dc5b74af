#include "sim/traverse.h"

#include "core/types/ground.h"

namespace shadowline {
namespace {

// A seed's stream of random numbers, after those of sim/site.cpp.
constexpr std::uint64_t kOdometryStream = 5;

std::vector<Pose2> centred_arc(const TraverseOptions& options) {
  std::vector<Pose2> poses = {Pose2()};
  Box2 extent(Vec2::Zero());
  while (std::ssize(poses) < options.stops) {
    poses.push_back(poses.back().advanced(options.step, options.turn));
    extent.extend(poses.back().position);
  }
  for (Pose2& pose : poses) pose.position -= extent.center();
  return poses;
}

// On the plane through the ground under four wheels.
Pose settled_on(const Landscape& landscape, const Pose2& pose) {
  // In metres from the vehicle's centre, each way.
  constexpr double kWheel = 0.5;
  const std::vector<Vec2> wheels = {{kWheel, kWheel}, {kWheel, -kWheel}, {-kWheel, kWheel}, {-kWheel, -kWheel}};
  const Vec3 plane = fit_plane(wheels, [&](std::size_t wheel) { return landscape.height(pose * wheels[wheel]); });
  return {rotation_from_rpy(std::atan(plane.y()), -std::atan(plane.x()), pose.heading),
          {pose.position.x(), pose.position.y(), plane.z()}};
}

}  // namespace

std::vector<SimulatedStop> simulate_stops(const Scene& scene, const Landscape& landscape, std::uint64_t seed) {
  // Of the slip. The wheels follow the ground, so their errors are mostly along it.
  constexpr double kVerticalShare = 0.1;
  const TraverseOptions& options = scene.traverse.value();
  Random random(seed, kOdometryStream);
  double heading_error = 0;
  std::vector<SimulatedStop> stops;
  for (const Pose2& place : centred_arc(options)) {
    const Pose pose = settled_on(landscape, place);
    SimulatedStop stop{.index = static_cast<int>(stops.size()), .map_from_vehicle = pose, .stated = pose};
    if (!stops.empty()) {
      const Vec3 way = rotation_z(heading_error) * (pose.translation - stops.back().map_from_vehicle.translation);
      Vec3 slip;
      for (double& part : slip) part = random.normal(options.slip * options.step);
      slip.z() *= kVerticalShare;
      stop.stated.translation = stops.back().stated.translation + way + slip;
      heading_error += random.normal(options.heading_sigma);
      Vec3 angles = rpy_from_rotation(pose.rotation);
      for (double& tilt : angles.head<2>()) tilt += random.normal(options.inclinometer_sigma);
      stop.stated.rotation = rotation_from_rpy(angles.x(), angles.y(), angles.z() + heading_error);
    }
    stops.push_back(stop);
  }
  return stops;
}

SimulatedSite simulate_stop(const Scene& scene, const Landscape& landscape, std::uint64_t seed,
                            const SimulatedStop& stop) {
  const double sun_turn = stop.index * scene.traverse.value().sun_step;
  LandscapeOptions light = scene.landscape;
  light.sun_heading += sun_turn;
  return {scene, seed, sun_turn == 0 ? landscape : landscape.relit(light, seed), stop};
}

double traverse_radius(const TraverseOptions& options) {
  double radius = 0;
  for (const Pose2& pose : centred_arc(options)) radius = std::max(radius, pose.position.norm());
  return radius;
}

}  // namespace shadowline
