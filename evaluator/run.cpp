#include "evaluator/run.h"

#include <numeric>

#include "core/statistics.h"

namespace shadowline {
namespace {

// The ground plus its sigma times a smooth random field of unit variance.
class DrawnGround : public Ground {
 public:
  DrawnGround(const Ground& ground, const Rules& rules, Random& random)
      : ground_(ground), scale_(rules.terrain_sigma), frequency_(1 / rules.correlation_length), seed_(random.next()) {}

  double height(const Vec2& place) const override {
    const double sigma = scale_ * ground_.sigma(place);
    return ground_.height(place) + (sigma > 0 ? sigma * field(place * frequency_) : 0);
  }

 private:
  // Nearly normal: the sum of four uniform numbers.
  double node(std::int64_t x, std::int64_t y) const {
    const std::uint64_t bits = Random::mix(seed_ + static_cast<std::uint64_t>(x) * 0x9e3779b97f4a7c15ULL +
                                           static_cast<std::uint64_t>(y) * 0xc2b2ae3d27d4eb4fULL);
    return (static_cast<double>((bits & 0xFFFFU) + (bits >> 16U & 0xFFFFU) + (bits >> 32U & 0xFFFFU) + (bits >> 48U)) /
                65535 -
            2) *
           std::numbers::sqrt3;
  }
  double field(const Vec2& place) const {
    const Eigen::Array2d corner = place.array().floor(), t = place.array() - corner, far = t * t * (3 - 2 * t),
                         near = 1 - far;
    const auto x = static_cast<std::int64_t>(corner.x()), y = static_cast<std::int64_t>(corner.y());
    return (near.y() * (near.x() * node(x, y) + far.x() * node(x + 1, y)) +
            far.y() * (near.x() * node(x, y + 1) + far.x() * node(x + 1, y + 1))) /
           std::sqrt((near.square() + far.square()).prod());
  }

  const Ground& ground_;
  double scale_, frequency_;
  std::uint64_t seed_;
};

// Drives a chain and keeps the worst of each index.
class Drive {
 public:
  Drive(const Scenario& scenario, const Ground& ground, const Soil& soil, const Pose2& start, const Run* reference)
      : scenario_(scenario),
        rules_(scenario.rules),
        rover_(scenario.rover),
        reference_(reference),
        vehicle_(ground, rover_, soil, start),
        collisions_(rover_, scenario.rocks),
        ideal_(start),
        tolerance_(std::max(std::numbers::sqrt2 * rules_.position_sigma, 1e-3)) {}

  Run run(const SteeredChain& chain) {
    const double steps = count_steps(rover_, chain.given);
    double done = 0;
    observe({});
    add_track_points(0);
    for (const DriveCommand& command : chain.wanted) {
      const DriveCommand& given = chain.given[command_++];
      const Vec2 whole = rim_travel(rover_, given.delta_position, given.delta_heading);
      const double count = Vehicle::count_steps(rover_, whole);
      const Vec2 travel = whole / count;
      const double seconds = travel.lpNorm<Eigen::Infinity>() / (command.wheel_rate * rover_.wheel_radius);
      for (int step = 0; step < count; ++step) {
        ideal_ = ideal_.advanced(command.delta_position / count, command.delta_heading / count);
        tolerance_ += (rules_.tolerance_per_radian * std::abs(command.delta_heading) +
                       rules_.tolerance_per_metre * std::abs(command.delta_position)) /
                      count;
        const StepReport report = vehicle_.step(travel);
        run_.time += seconds;
        run_.energy += report.work / kDriveEfficiency + rover_.idle_power * seconds;
        observe(report);
        add_track_points(++done / steps);
      }
    }
    return finish();
  }

 private:
  // From the battery to the rim; assumed.
  static constexpr double kDriveEfficiency = 0.4;

  void note(RiskIndex which, double index) {
    recent_risk_ = std::max(recent_risk_, std::min(index * rules_.scales[which].weight, 1.0));
    if (index <= run_.indices[which]) return;
    const Eigen::Vector2f place = (vehicle_.pose().position - scenario_.start.position).cast<float>();
    run_.indices[which] = index;
    run_.worst_at[which] = {place.x(), place.y(), static_cast<float>(std::max(command_, 1))};
  }
  void measure(RiskIndex which, double value) { note(which, rules_.scales[which].index(std::abs(value))); }

  // The map has grown the zones by the rover's margins too, and a drive may use those up.
  bool in_kept_out_zone() const {
    const double margin = rover_.margin();
    for (int side = 0; side < 8; ++side) {
      if (!scenario_.ground.kept_out(vehicle_.pose().position +
                                     margin * Pose2{Vec2::Zero(), side * kPi / 4}.forward())) {
        return false;
      }
    }
    return true;
  }

  void observe(const StepReport& report) {
    // Over about a wheel's radius of driving: a moment's slip on a pebble is no risk.
    constexpr double kSmoothing = 0.1;
    slip_ += kSmoothing * (report.slip - slip_);
    slip_angle_ += kSmoothing * (report.slip_angle - slip_angle_);
    if (slip_ > 0.95) run_.stalled = 1;
    const Stance& stance = vehicle_.stance();
    measure(kSlipIndex, slip_);
    measure(kSlipAngleIndex, slip_angle_);
    measure(kSinkageIndex, report.sinkage / rover_.wheel_radius);
    measure(kRollIndex, stance.roll / rover_.max_slope);
    measure(kPitchIndex, stance.pitch / rover_.max_slope);
    int level = collisions_.check(vehicle_.pose(), stance);
    if (vehicle_.mishap() == Mishap::kSlid) note(kSlipIndex, 1);
    if (vehicle_.mishap() == Mishap::kTipped) {
      note(std::abs(stance.roll) > std::abs(stance.pitch) ? kRollIndex : kPitchIndex, 1);
    }
    if (vehicle_.mishap() == Mishap::kUnknownGround) {
      collisions_.meet_bad_ground();
      level = 3;
    }
    if (in_kept_out_zone()) {
      collisions_.meet_bad_ground();
      level = 3;
    }
    double sum = 0;
    for (const auto& part : collisions_.counts()) {
      sum += std::inner_product(part.begin(), part.end(), rules_.impact_factors.begin(), 0.0);
    }
    if (level > 0) note(kObstacleIndex, std::min(sum, 1.0));
  }

  void add_track_points(double share) {
    const bool due = static_cast<double>(points_) <= share * (Run::kTrackPoints - 1) + 1e-9;
    for (; static_cast<double>(points_) <= share * (Run::kTrackPoints - 1) + 1e-9; ++points_) {
      const Eigen::Vector2f place = (vehicle_.pose().position - scenario_.start.position).cast<float>();
      TrackPoint& point =
          run_.track[points_] = {place.x(), place.y(), static_cast<float>(recent_risk_),
                                 static_cast<float>((vehicle_.pose().position - ideal_.position).norm())};
      if (reference_ != nullptr) {
        point.global_error = std::hypot(point.x - reference_->track[points_].x, point.y - reference_->track[points_].y);
      }
    }
    if (due) recent_risk_ = 0;
  }

  Run finish() {
    const TrackPoint& last = run_.track.back();
    measure(kPositionIndex, (reference_ != nullptr ? last.global_error : last.local_error) / tolerance_);
    measure(kHeadingIndex, wrap_angle(vehicle_.pose().heading - ideal_.heading));
    for (std::size_t i = 0; i < kRiskIndices; ++i) {
      run_.risk = std::max(run_.risk, std::min(run_.indices[i] * rules_.scales[i].weight, 1.0));
    }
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
  Pose2 ideal_;
  double tolerance_;
  double slip_ = 0, slip_angle_ = 0, recent_risk_ = 0;
  int command_ = 0;
  std::size_t points_ = 0;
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
  return Drive(scenario, scenario.ground, scenario.soil, scenario.start, nullptr).run(chain);
}

Run run_drawn(const Scenario& scenario, const SteeredChain& chain, const Run& reference, std::uint64_t draw) {
  const Rules& rules = scenario.rules;
  Random random(scenario.seed, draw);
  Pose2 start = scenario.start;
  for (double& coordinate : start.position) coordinate += random.normal(rules.position_sigma);
  start.heading += random.normal(rules.heading_sigma);
  const Soil soil = drawn_soil(scenario.soil, rules.soil_sigma, random);
  const DrawnGround ground(scenario.ground, rules, random);
  return Drive(scenario, ground, soil, start, &reference).run(chain);
}

}  // namespace shadowline
