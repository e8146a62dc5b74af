#include "sim/simulated_chassis.h"

#include <algorithm>

namespace shadowline {
namespace {

// The streams after this one are the cameras'.
constexpr std::uint64_t kGroundStream = 1;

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

Pose2 misplaced(Pose2 start, const RoverShape& rover, Random& random) {
  const double sigma = std::min(rover.localisation_error, rover.radius() / kRadiusToStartSigmaRatio);
  for (double& coordinate : start.position) coordinate += random.normal(sigma);
  start.heading += random.normal(kStartTurnSigma);
  return start;
}

}  // namespace

SimulatedChassis::SimulatedChassis(const Ground& ground, const Rover& rover, const Soil& soil, const Pose2& start,
                                   Start placing, Faults faults, std::uint64_t seed)
    : ground_(ground),
      rover_(rover),
      faults_(std::move(faults)),
      random_(seed, kGroundStream),
      soil_(drawn_soil(soil, kSoilSigma, random_)),
      collisions_(ground, rover) {
  vehicle_.emplace(ground_, rover_, soil_, placing == Start::kMisplaced ? misplaced(start, rover, random_) : start);
  faults_.slow_left += random_.normal(kWheelMismatchSigma);
}

void SimulatedChassis::begin_move(bool is_forward) {
  is_forward_ = is_forward;
  share_kept_ = 1 - std::abs(random_.normal(kMoveLossSigma));
}

void SimulatedChassis::roll(Vec2 travel) {
  travel.x() *= 1 - faults_.slow_left;
  travel *= share_kept_;
  const double steps = Vehicle::count_steps(rover_, travel);
  for (int step = 0; step < steps; ++step) {
    vehicle_->step(share_of_way() * travel / steps);
    collisions_.check(vehicle_->pose(), vehicle_->stance());
  }
}

void SimulatedChassis::end_move() {
  if (is_forward_) wear_snags();
  trigger_slides();
}

void SimulatedChassis::drive(const DriveCommand& command) {
  begin_move(/*is_forward=*/command.delta_position > 0);
  roll(rim_travel(rover_, command.delta_position, command.delta_heading));
  end_move();
}

double SimulatedChassis::share_of_way() const {
  const Vec2& place = vehicle_->pose().position;
  for (const Faults::Patch& snag : faults_.snags) {
    if (is_forward_ && snag.holds(place) && snag.amount >= 1) return 0;
  }
  double share = 1;
  for (const Faults::Patch& patch : faults_.loose_soil) {
    if (patch.holds(place)) share *= 1 - patch.amount;
  }
  return share;
}

void SimulatedChassis::wear_snags() {
  for (Faults::Patch& snag : faults_.snags) {
    if (snag.holds(vehicle_->pose().position)) snag.amount -= 1;
  }
}

void SimulatedChassis::trigger_slides() {
  const Pose2 pose = vehicle_->pose();
  for (Faults::Patch& slide : faults_.slides) {
    if (!slide.holds(pose.position) || slide.amount == 0) continue;
    vehicle_.emplace(ground_, rover_, soil_, Pose2{pose * Vec2(0, slide.amount), pose.heading});
    slide.amount = 0;
  }
}

}  // namespace shadowline
