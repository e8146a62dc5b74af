#include "sim/simulated_rover.h"

#include <algorithm>
#include <utility>

#include "core/parallel.h"

namespace shadowline {
namespace {

// One ray a pixel is enough, as the ground cancels between a dark frame and a lit one.
constexpr Sensor kRehearsalSensor{.noise = 1.5, .samples = 1};
// The ground is rendered about this many pixels across, which is what a survey reads out.
constexpr int kRenderedWidth = 256;
constexpr std::uint64_t kGroundStream = 1;
constexpr std::uint64_t kCameraStream = 2;
constexpr std::uint64_t kHeadStream = 3;

// Standard deviations of what differs from the plan without any fault. They are judgements, large enough that driving
// blind misses the goal. As shares: of the soil's strengths, of the left wheels' speed, and of each move, which is
// lost.
constexpr double kSoilSigma = 0.15;
constexpr double kWheelMismatchSigma = 0.01;
constexpr double kMoveLossSigma = 0.08;
// The start is off by the rover's localisation error, but by no more than its radius over this, which keeps a small
// rover within its margin.
constexpr double kRadiusToStartSigmaRatio = 15;
constexpr double kStartTurnSigma = radians(2);

// The head's zero angles are fitted to many views, so they are off by less than one reading is. As a share of that.
constexpr double kZeroToPointingSigma = 0.5;

Pose2 misplaced(Pose2 start, const RoverShape& rover, Random& random) {
  const double sigma = std::min(rover.localisation_error, rover.radius() / kRadiusToStartSigmaRatio);
  for (double& coordinate : start.position) coordinate += random.normal(sigma);
  start.heading += random.normal(kStartTurnSigma);
  return start;
}

}  // namespace

SimulatedRover::SimulatedRover(const World& world, const StereoHead& head, const Rover& rover, const Soil& soil,
                               const Pose2& start, Faults faults, std::uint64_t seed)
    : world_(world),
      head_(head),
      rover_(rover),
      faults_(std::move(faults)),
      ground_random_(seed, kGroundStream),
      camera_random_(seed, kCameraStream),
      soil_(drawn_soil(soil, kSoilSigma, ground_random_)),
      collisions_(world, rover) {
  Random head_random(seed, kHeadStream);
  zero_error_.pan = head_random.normal(kZeroToPointingSigma * head.pointing_sigma);
  zero_error_.tilt = head_random.normal(kZeroToPointingSigma * head.pointing_sigma);
  vergence_error_ = head_random.normal(head.vergence_sigma);
  vehicle_.emplace(world_, rover_, soil_, misplaced(start, rover, ground_random_));
  track_.push_back(vehicle_->pose());
  faults_.slow_left += ground_random_.normal(kWheelMismatchSigma);
  for (const Lens& lens : head.lenses) {
    cameras_.emplace_back(lens, std::max(lens.size.width / kRenderedWidth, 1), kRehearsalSensor);
  }
}

void SimulatedRover::point_head(const HeadAngles& angles) {
  angles_.pan = angles.pan + zero_error_.pan + camera_random_.normal(head_.pointing_sigma);
  angles_.tilt = angles.tilt + zero_error_.tilt + camera_random_.normal(head_.pointing_sigma);
  rendered_ = false;
}

FramePair SimulatedRover::expose(const Shot& shot) {
  const RoverSight sight{.rover = rover_, .map_from_rover = map_from_rover(), .lift = lift_};
  const bool marker_shows = shot.lit > 0 && shot.binning == 1 && !in_blind_spot();
  const std::uint64_t seed = camera_random_.next();
  FramePair frames;
  parallel_for(2, [&](int eye) {
    RoverCamera& camera = cameras_[eye];
    if (!rendered_) camera.look(world_.landscape(), map_from_camera(eye), &sight);
    cv::Mat1f light = camera.light(shot.windows[eye], shot.binning);
    if (marker_shows) {
      const Vec3 marker_on_rover = rover_.markers.at(shot.lit - 1) + Vec3(0, 0, lift_);
      camera.add_marker(world_.landscape(), sight.map_from_rover * marker_on_rover, shot.windows[eye], light);
    }
    // The mean of binning² pixels has 1 / binning of their noise.
    frames[eye] = read_out(light, kRehearsalSensor.noise / shot.binning, seed + eye);
  });
  rendered_ = true;
  return frames;
}

void SimulatedRover::drive(const DriveCommand& command) {
  // Of the left and the right rims.
  Vec2 travel = rim_travel(rover_, command.delta_position, command.delta_heading);
  travel.x() *= 1 - faults_.slow_left;
  travel *= 1 - std::abs(ground_random_.normal(kMoveLossSigma));
  const bool forward = command.delta_position > 0;
  const double steps = Vehicle::count_steps(rover_, travel);
  for (int step = 0; step < steps; ++step) {
    vehicle_->step(share_of_way(forward) * travel / steps);
    collisions_.check(vehicle_->pose(), vehicle_->stance());
  }
  if (forward) wear_snags();
  trigger_slides();
  track_.push_back(vehicle_->pose());
  rendered_ = false;
}

bool SimulatedRover::raise_cab(double height) {
  lift_ = height;
  rendered_ = false;
  return true;
}

Pose SimulatedRover::map_from_camera(int eye) const {
  Pose pose = head_.cameras(angles_)[eye].map_from_camera;
  if (eye == kRight) pose.rotation *= rotation_y(vergence_error_);
  return pose;
}

bool SimulatedRover::in_blind_spot() const {
  return std::any_of(faults_.blind_spots.begin(), faults_.blind_spots.end(), [&](const Faults::Patch& spot) {
    return spot.holds(vehicle_->pose().position) && lift_ < spot.amount;
  });
}

double SimulatedRover::share_of_way(bool forward) const {
  const Vec2& place = vehicle_->pose().position;
  for (const Faults::Patch& snag : faults_.snags) {
    if (forward && snag.holds(place) && snag.amount >= 1) return 0;
  }
  double share = 1;
  for (const Faults::Patch& patch : faults_.loose_soil) {
    if (patch.holds(place)) share *= 1 - patch.amount;
  }
  return share;
}

void SimulatedRover::wear_snags() {
  for (Faults::Patch& snag : faults_.snags) {
    if (snag.holds(vehicle_->pose().position)) snag.amount -= 1;
  }
}

void SimulatedRover::trigger_slides() {
  const Pose2 pose = vehicle_->pose();
  for (Faults::Patch& slide : faults_.slides) {
    if (!slide.holds(pose.position) || slide.amount == 0) continue;
    vehicle_.emplace(world_, rover_, soil_, Pose2{pose * Vec2(0, slide.amount), pose.heading});
    slide.amount = 0;
  }
}

}  // namespace shadowline
