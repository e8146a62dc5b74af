#include "evaluator/run.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "core/call.h"
#include "core/error.h"
#include "core/statistics.h"
#include "evaluator/drawn_ground.h"

namespace shadowline {
namespace {

// From the battery to the rim; assumed.
constexpr double kDriveEfficiency = 0.4;
// A rover that makes less than a twentieth of its way has stalled. A running mean would never quite reach 1.
constexpr double kStalledSlip = 0.95;
// In wheel radii of rim travel. Against a wall a rover rocks to and fro by a step, so that no single step shows the
// stall. Over this stretch, a twentieth of the way is two steps.
constexpr double kRadiiToShowStall = 4;
// In metres. Keeps the position index finite under rules without any uncertainty or tolerance.
constexpr double kLeastPositionTolerance = 1e-3;
// In track points: one that falls exactly on a step is not put off by rounding.
constexpr double kTrackRounding = 1e-9;

// A measure without what the manoeuvre itself adds to it. On level ground the manoeuvre has `usual` and a straight line
// has `straight`. The stretch from `usual` to `full`, the most that the measure can be, is laid over that from
// `straight`. So a turn on good ground scores as a straight line does, and a stall is still a stall. Nothing beyond the
// scale's critical value passes as usual.
double beyond_manoeuvre(double measure, double usual, double straight, double full, const IndexScale& scale) {
  const double excused = std::min(usual, scale.critical);
  const double base = std::min(straight, scale.nominal);
  if (excused <= base || excused >= full) return measure;
  return std::max(full - (full - measure) * (full - base) / (full - excused), 0.0);
}

// Drives one chain once, and keeps the worst of each risk index.
class ChainDrive {
 public:
  // `reference` is null for the reference run itself.
  ChainDrive(const Scenario& scenario, const Ground& ground, const Soil& soil, const Pose2& start, const Run* reference)
      : scenario_(scenario),
        rules_(scenario.rules),
        rover_(scenario.rover),
        reference_(reference),
        vehicle_(ground, rover_, soil, start),
        collisions_(ground, rover_),
        ideal_(start),
        aimed_at_(scenario.start),
        // It starts as the RMS distance of a start that is drawn with this sigma on two axes.
        position_tolerance_(std::max(std::numbers::sqrt2 * rules_.position_sigma, kLeastPositionTolerance)) {}

  Run run(const SteeredChain& chain) {
    ensure(chain.wanted.size() == chain.given.size(), "each wanted command has one that is given to the wheels");
    total_steps_ = count_steps(rover_, chain.given);
    observe({}, {});
    add_track_points(0);
    for (std::size_t i = 0; i < chain.wanted.size(); ++i) {
      stop_if_cancelled();
      command_number_ = i + 1;
      drive_command(chain.wanted[i], chain.given[i], chain.usual);
    }
    return finish();
  }

 private:
  // The part of the drive over which progress is measured.
  struct Stretch {
    Pose2 start;
    double rim_travel = 0;
  };

  void drive_command(const DriveCommand& wanted, const DriveCommand& given, const std::vector<WheelStrain>& usual) {
    const Vec2 whole_travel = rim_travel(rover_, given.delta_position, given.delta_heading);
    const double steps = Vehicle::count_steps(rover_, whole_travel);
    const Vec2 travel = whole_travel / steps;
    const double seconds = travel.lpNorm<Eigen::Infinity>() / (wanted.wheel_rate * rover_.wheel_radius);
    const double added_tolerance = rules_.tolerance_per_radian * std::abs(wanted.delta_heading) +
                                   rules_.tolerance_per_metre * std::abs(wanted.delta_position);
    aimed_at_ = aimed_at_.advanced(wanted.delta_position, wanted.delta_heading);
    turned_ += std::abs(wanted.delta_heading);
    // The next command may lead back, so each has stretches of its own.
    stretch_ = {.start = vehicle_.pose()};
    for (int step = 0; step < steps; ++step) {
      net_turn_ += wanted.delta_heading / steps;
      ideal_ = ideal_.advanced(wanted.delta_position / steps, wanted.delta_heading / steps);
      position_tolerance_ += (added_tolerance + tolerated_heading_error() * std::abs(wanted.delta_position)) / steps;
      const Vec2 before = vehicle_.pose().position;
      const StepReport report = vehicle_.step(travel);
      if (stands_on_unseen(scenario_.ground, rover_.contacts, vehicle_.pose())) {
        run_.unseen_length += (vehicle_.pose().position - before).norm();
      }
      run_.time += seconds;
      run_.energy += report.work / kDriveEfficiency + rover_.idle_power * seconds;
      observe(report, usual[steps_done_]);
      observe_progress(travel.lpNorm<Eigen::Infinity>());
      ++steps_done_;
      add_track_points(static_cast<double>(steps_done_) / total_steps_);
    }
  }

  // What the turns so far may have left the heading wrong by, which every metre after them turns into distance.
  // Soft soil shortens all turns alike, so opposite ones cancel.
  double tolerated_heading_error() const { return rules_.heading_tolerance_per_radian * std::abs(net_turn_); }

  // Floats are fine enough for this, though not for a place in the map.
  Eigen::Vector2f offset_from_start() const {
    return (vehicle_.pose().position - scenario_.start.position).cast<float>();
  }

  double weighted_risk(std::size_t which, double index) const {
    return std::min(index * rules_.scales[which].weight, 1.0);
  }

  void record_index(RiskIndex which, double index) {
    risk_since_track_point_ = std::max(risk_since_track_point_, weighted_risk(which, index));
    if (index <= run_.indices[which]) return;
    run_.indices[which] = index;
    record_place(which);
  }

  void record_place(std::size_t cause) {
    const Eigen::Vector2f place = offset_from_start();
    run_.worst_at[cause] = {place.x(), place.y(), static_cast<float>(command_number_)};
  }

  void record_measure(RiskIndex which, double measure) {
    record_index(which, rules_.scales[which].index(std::abs(measure)));
  }

  // `usual` is of the same step on level ground.
  void observe(const StepReport& report, const WheelStrain& usual) {
    if (vehicle_.mishap() != Mishap::kUnknownGround) {
      observe_wheels(report, usual);
      observe_stance();
      observe_obstacles();
    }
    if (collisions_.is_over_unknown_ground()) vehicle_.stop_for(Mishap::kUnknownGround);
    if (vehicle_.mishap() != Mishap::kUnknownGround) return;
    if (!std::exchange(on_unknown_ground_, true)) record_place(kUnknownGroundCause);
    risk_since_track_point_ = 1;
  }

  void observe_wheels(const StepReport& report, const WheelStrain& usual) {
    strain_.add(report);
    if (strain_.slip > kStalledSlip) run_.stalled = 1;
    const auto record = [&](RiskIndex which, double WheelStrain::*part, double unit, double full) {
      record_measure(which, beyond_manoeuvre(strain_.*part / unit, usual.*part / unit,
                                             scenario_.straight_strain.*part / unit, full, rules_.scales[which]));
    };
    record(kSlipIndex, &WheelStrain::slip, /*unit=*/1, /*full=*/1);
    record(kSlipAngleIndex, &WheelStrain::slip_angle, /*unit=*/1, /*full=*/kPi / 2);
    record(kSinkageIndex, &WheelStrain::sinkage, /*unit=*/rover_.wheel_radius, /*full=*/1);
    if (vehicle_.mishap() == Mishap::kSlid) record_index(kSlipIndex, 1);
  }

  void observe_progress(double rim_travel) {
    stretch_.rim_travel += rim_travel;
    if (stretch_.rim_travel < kRadiiToShowStall * rover_.wheel_radius) return;
    const Pose2& pose = vehicle_.pose();
    const double progress = (pose.position - stretch_.start.position).norm() +
                            rover_.hub_reach() * std::abs(pose.heading - stretch_.start.heading);
    // After a mishap the rover stands anyway.
    if (vehicle_.mishap() == Mishap::kNone && progress < (1 - kStalledSlip) * stretch_.rim_travel) {
      run_.stalled = 1;
      record_index(kSlipIndex, 1);
    }
    stretch_ = {.start = pose};
  }

  void observe_stance() {
    const Stance& stance = vehicle_.stance();
    record_measure(kRollIndex, stance.roll / rover_.max_slope);
    record_measure(kPitchIndex, stance.pitch / rover_.max_slope);
    if (vehicle_.mishap() == Mishap::kTipped) {
      record_index(std::abs(stance.roll) > std::abs(stance.pitch) ? kRollIndex : kPitchIndex, 1);
    }
  }

  // The index sums all collisions so far, each by its level's factor. It is recorded only while something is touched,
  // so that the track shows the risk where the obstacles are.
  void observe_obstacles() {
    if (!collisions_.check(vehicle_.pose(), vehicle_.stance())) return;
    double impact = 0;
    for (const auto& by_level : collisions_.counts()) {
      impact += std::inner_product(by_level.begin(), by_level.end(), rules_.impact_factors.begin(), 0.0);
    }
    record_index(kObstacleIndex, std::min(impact, 1.0));
  }

  // Adds the points that are due once this share of the steps is done. A short chain has several for each step.
  void add_track_points(double share_done) {
    const double last_due = share_done * (Run::kTrackPoints - 1) + kTrackRounding;
    const std::size_t points_before = track_points_;
    while (static_cast<double>(track_points_) <= last_due) {
      run_.track[track_points_] = next_track_point();
      ++track_points_;
    }
    if (track_points_ > points_before) risk_since_track_point_ = 0;
  }

  TrackPoint next_track_point() const {
    const Eigen::Vector2f place = offset_from_start();
    TrackPoint point{.x = place.x(),
                     .y = place.y(),
                     .risk = static_cast<float>(risk_since_track_point_),
                     .local_error = static_cast<float>((vehicle_.pose().position - ideal_.position).norm())};
    if (reference_ != nullptr) {
      const TrackPoint& expected = reference_->track[track_points_];
      point.global_error = std::hypot(point.x - expected.x, point.y - expected.y);
    }
    return point;
  }

  void record_final_errors() {
    // The paper's equation 3 has the distance in three dimensions. The reference run has only itself to compare with,
    // so it takes its distance from the commanded path.
    const TrackPoint& last = run_.track.back();
    const double position_error = reference_ != nullptr
                                      ? std::hypot(last.global_error, run_.final_height - reference_->final_height)
                                      : last.local_error;
    record_measure(kPositionIndex, position_error / position_tolerance_);

    IndexScale heading_scale = rules_.scales[kHeadingIndex];
    heading_scale.nominal += rules_.heading_tolerance_per_radian * turned_;
    heading_scale.critical += rules_.heading_tolerance_per_radian * turned_;
    record_index(kHeadingIndex, heading_scale.index(std::abs(wrap_angle(vehicle_.pose().heading - ideal_.heading))));
  }

  Run finish() {
    run_.final_height = vehicle_.stance().height;
    run_.miss = (vehicle_.pose().position - aimed_at_.position).norm();
    record_final_errors();
    for (std::size_t i = 0; i < kRiskIndices; ++i) run_.risk = std::max(run_.risk, weighted_risk(i, run_.indices[i]));
    // No weight makes the loss of the rover acceptable.
    if (vehicle_.mishap() != Mishap::kNone) run_.risk = 1;
    run_.final_heading = wrap_angle(vehicle_.pose().heading);
    run_.collisions = collisions_.counts();
    run_.mishap = static_cast<std::int32_t>(vehicle_.mishap());
    return run_;
  }

  const Scenario& scenario_;
  const Rules& rules_;
  const Rover& rover_;
  const Run* reference_;
  Vehicle vehicle_;
  CollisionCounter collisions_;
  // Where the wanted commands would have taken the rover by now.
  Pose2 ideal_;
  // Where they lead from the scenario's start, at the end of this command.
  Pose2 aimed_at_;
  // The distance that the position error is measured in, in metres. It grows with driving and turning.
  double position_tolerance_;
  // The sum of the wanted turns' sizes, in radians.
  double turned_ = 0;
  // Their sum with signs, up to this step.
  double net_turn_ = 0;
  WheelStrain strain_;
  Stretch stretch_;
  bool on_unknown_ground_ = false;
  double risk_since_track_point_ = 0;
  double total_steps_ = 0;
  std::size_t steps_done_ = 0;
  // From 1. What is met at the start goes to the first command.
  std::size_t command_number_ = 1;
  std::size_t track_points_ = 0;
  Run run_;
};

}  // namespace

double count_steps(const Rover& rover, const std::vector<DriveCommand>& given) {
  double steps = 0;
  for (const DriveCommand& command : given) {
    steps += Vehicle::count_steps(rover, rim_travel(rover, command.delta_position, command.delta_heading));
  }
  return steps;
}

Run run_reference(const Scenario& scenario, const SteeredChain& chain) {
  return ChainDrive(scenario, scenario.ground, scenario.soil, scenario.start, nullptr).run(chain);
}

Run run_drawn(const Scenario& scenario, const SteeredChain& chain, const Run& reference, std::uint64_t draw) {
  const Rules& rules = scenario.rules;
  Random random(scenario.seed, draw);
  Pose2 start = scenario.start;
  for (double& coordinate : start.position) coordinate += random.normal(rules.position_sigma);
  start.heading += random.normal(rules.heading_sigma);
  const Soil soil = drawn_soil(scenario.soil, rules.soil_sigma, random);
  const DrawnGround ground(scenario.ground, scenario.rover, rules, random);
  return ChainDrive(scenario, ground, soil, start, &reference).run(chain);
}

}  // namespace shadowline
