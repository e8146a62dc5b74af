#include "sim/simulated_rover.h"

#include "core/parallel.h"

namespace shadowline {
namespace {

constexpr Sensor kRehearsalSensor{.noise = 1.5, .samples = 1};

cv::Mat1f with_obstacles(const Grid& grid, const cv::Mat1f& heights, const std::vector<Faults::Obstacle>& obstacles) {
  cv::Mat1f filled = fill_smoothly(heights);
  for (const Faults::Obstacle& obstacle : obstacles) {
    filled.forEach([&](float& height, const int* at) {
      if (distance_to_segment(grid.centre(at[1], at[0]), obstacle.from, obstacle.to) < obstacle.width / 2) {
        height += static_cast<float>(obstacle.height);
      }
    });
  }
  return filled;
}

}  // namespace

World::World(const Grid& grid, const cv::Mat1f& heights, const std::vector<Faults::Obstacle>& obstacles)
    : landscape_(grid, with_obstacles(grid, heights, obstacles), {}, 1) {}

SimulatedRover::SimulatedRover(const World& world, const StereoHead& head, const Rover& rover, const Soil& soil,
                               const Pose2& start, Faults faults, std::uint64_t seed)
    : world_(world),
      head_(head),
      rover_(rover),
      faults_(std::move(faults)),
      ground_random_(seed, 1),
      camera_random_(seed, 2),
      soil_(drawn_soil(soil, 0.15, ground_random_)) {
  Pose2 pose = start;
  for (double& coordinate : pose.position) {
    coordinate += ground_random_.normal(std::min(rover.localisation_error, rover.radius() / 15));
  }
  pose.heading += ground_random_.normal(radians(2));
  faults_.slow_left += ground_random_.normal(0.01);
  track_.push_back(vehicle_.emplace(world_, rover_, soil_, pose).pose());
  for (const Lens& lens : head.lenses) {
    cameras_.emplace_back(lens, std::max(lens.size.width / 256, 1), kRehearsalSensor);
  }
}

void SimulatedRover::point_head(const HeadAngles& angles) {
  angles_.pan = angles.pan + camera_random_.normal(head_.pointing_sigma);
  angles_.tilt = angles.tilt + camera_random_.normal(head_.pointing_sigma);
  rendered_ = false;
}

FramePair SimulatedRover::expose(const Shot& shot) {
  const RoverSight sight{rover_, map_from_rover(), lift_};
  const bool hidden = std::any_of(
      faults_.blind_spots.begin(), faults_.blind_spots.end(),
      [&](const Faults::Patch& spot) { return spot.holds(vehicle_->pose().position) && lift_ < spot.amount; });
  const std::uint64_t seed = camera_random_.next();
  FramePair frames;
  parallel_for(2, [&](int eye) {
    RoverCamera& camera = cameras_[eye];
    if (!rendered_) camera.look(world_.landscape(), head_.cameras(angles_)[eye].map_from_camera, &sight);
    cv::Mat1f light = camera.light(shot.windows[eye], shot.binning);
    if (shot.lit > 0 && shot.binning == 1 && !hidden) {
      camera.add_marker(world_.landscape(),
                        sight.map_from_rover * (rover_.markers.at(shot.lit - 1) + Vec3(0, 0, lift_)), shot.windows[eye],
                        light);
    }
    frames[eye] = read_out(light, kRehearsalSensor.noise / shot.binning, seed + eye);
  });
  rendered_ = true;
  return frames;
}

// What is left of a wheel's way after the slip that the soil's model does not know of.
double SimulatedRover::share_of_way(bool forward) {
  const Vec2& place = vehicle_->pose().position;
  for (Faults::Patch& snag : faults_.snags) {
    if (!forward || !snag.holds(place) || snag.amount < 1) continue;
    return 0;
  }
  double share = 1;
  for (const Faults::Patch& patch : faults_.loose_soil) share *= patch.holds(place) ? 1 - patch.amount : 1;
  return share;
}

void SimulatedRover::drive(const DriveCommand& command) {
  Vec2 travel = rim_travel(rover_, command.delta_position, command.delta_heading);
  travel.x() *= 1 - faults_.slow_left;
  travel *= 1 - std::abs(ground_random_.normal(0.08));
  const bool forward = command.delta_position > 0;
  const double steps = Vehicle::count_steps(rover_, travel);
  for (int step = 0; step < steps; ++step) vehicle_->step(share_of_way(forward) * travel / steps);
  const Pose2 pose = vehicle_->pose();
  for (Faults::Patch& snag : faults_.snags) snag.amount -= forward && snag.holds(pose.position) ? 1 : 0;
  for (Faults::Patch& slide : faults_.slides) {
    if (slide.holds(pose.position) && slide.amount != 0) {
      vehicle_.emplace(world_, rover_, soil_, Pose2{pose * Vec2(0, std::exchange(slide.amount, 0)), pose.heading});
    }
  }
  track_.push_back(vehicle_->pose());
  rendered_ = false;
}

bool SimulatedRover::raise_cab(double height) {
  lift_ = height;
  rendered_ = false;
  return true;
}

}  // namespace shadowline
