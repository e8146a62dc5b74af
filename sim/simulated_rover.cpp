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
constexpr std::uint64_t kCameraStream = 2;
constexpr std::uint64_t kHeadStream = 3;

// The head's zero angles are fitted to many views, so they are off by less than one reading is. As a share of that.
constexpr double kZeroToPointingSigma = 0.5;

}  // namespace

SimulatedRover::SimulatedRover(const World& world, const StereoHead& head, const Rover& rover, const Soil& soil,
                               const Pose2& start, Faults faults, std::uint64_t seed)
    : world_(world),
      head_(head),
      rover_(rover),
      blind_spots_(faults.blind_spots),
      chassis_(world, rover, soil, start, SimulatedChassis::Start::kMisplaced, std::move(faults), seed),
      camera_random_(seed, kCameraStream) {
  Random head_random(seed, kHeadStream);
  zero_error_.pan = head_random.normal(kZeroToPointingSigma * head.pointing_sigma);
  zero_error_.tilt = head_random.normal(kZeroToPointingSigma * head.pointing_sigma);
  vergence_error_ = head_random.normal(head.vergence_sigma);
  track_.push_back(chassis_.pose());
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
  const RoverSight sight{.rover = rover_, .map_from_rover = chassis_.map_from_rover(), .lift = lift_};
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
  chassis_.drive(command);
  track_.push_back(chassis_.pose());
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
  return std::any_of(blind_spots_.begin(), blind_spots_.end(), [&](const Faults::Patch& spot) {
    return spot.holds(chassis_.pose().position) && lift_ < spot.amount;
  });
}

}  // namespace shadowline
