#include "bench/benchmarks.h"
#include "core/parallel.h"
#include "robot/navigation/silhouette.h"
#include "tests/support/traverse.h"

namespace shadowline {
namespace {

constexpr double kMillimetresPerMetre = 1000;

// IDEFIX straight up a plane of dry sand on Earth. The argument is the slope in degrees.
void slip(benchmark::State& state) {
  // Thirty wheel radii, in which the slip settles.
  constexpr int kSteps = 300;
  report(state, [&]() -> benchmark::UserCounters {
    const auto slope = static_cast<double>(state.range(0));
    const FormulaGround ground([&](const Vec2& place) { return place.x() * std::tan(radians(slope)); });
    const Rover rover = read_rover("idefix");
    const Soil soil = read_soil("earth");
    Vehicle vehicle(ground, rover, soil, Pose2());
    double last_slip = 0;
    for (int step = 0; step < kSteps; ++step) {
      last_slip = vehicle.step(Vec2::Constant(Vehicle::step_length(rover))).slip;
    }
    return {{"slope", slope}, {"slip_pct", vehicle.mishap() == Mishap::kNone ? 100 * last_slip : 100}};
  });
}
MEASURE(slip)->DenseRange(0, 30, 2);

// The errors of several fixes. Each figure is 0 if there are none.
class FixErrors {
 public:
  void add(const Vec6& error, const Mat6& covariance) {
    ++count_;
    position_squares_ += error.head<3>().squaredNorm();
    heading_squares_ += square(degrees(error[5]));
    chi_squared_ += error.dot(covariance.inverse() * error) / static_cast<double>(error.size());
  }

  double count() const { return count_; }
  double rms_millimetres() const { return kMillimetresPerMetre * std::sqrt(mean(position_squares_)); }
  double rms_degrees() const { return std::sqrt(mean(heading_squares_)); }
  // For each degree of freedom: 1 for an honest covariance.
  double chi_squared() const { return mean(chi_squared_); }

 private:
  double mean(double sum) const { return sum / std::max(count_, 1); }

  int count_ = 0;
  double position_squares_ = 0;
  double heading_squares_ = 0;
  double chi_squared_ = 0;
};

// Compares the frames with those of the same scene without the rover.
std::optional<Fix> fix_by_silhouette(RoverScene& scene, const MarkerFrames& frames, Random& random) {
  scene.look(/*with_rover=*/false);
  const MarkerFrames before = scene.frames(random);
  return locate_by_silhouette({before[kLeft][0], before[kRight][0]}, {frames[kLeft][0], frames[kRight][0]}, scene.rover,
                              scene.viewing);
}

// Random poses, found by the markers or else by the silhouette. The argument is the range in metres.
void locate(benchmark::State& state) {
  constexpr int kPoses = 50;
  report(state, [&]() -> benchmark::UserCounters {
    const auto range = static_cast<double>(state.range(0));
    RoverScene scene;
    Random random(state.range(0));
    FixErrors by_markers;
    FixErrors by_silhouette;
    std::vector<double> seconds;
    for (int i = 0; i < kPoses; ++i) {
      scene.place(range, random);
      const MarkerFrames frames = scene.frames(random);
      std::optional<Fix> fix;
      seconds.push_back(seconds_of([&] { fix = locate_by_markers(frames, scene.rover, scene.viewing); }));
      if (fix) {
        by_markers.add(scene.error_of(*fix), fix->covariance);
      } else if (const auto rough = fix_by_silhouette(scene, frames, random)) {
        by_silhouette.add(scene.error_of(*rough), rough->covariance);
      }
    }
    return {{"range", range},
            {"by_markers", by_markers.count()},
            {"mm", by_markers.rms_millimetres()},
            {"degrees", by_markers.rms_degrees()},
            {"chi_squared", by_markers.chi_squared()},
            {"by_silhouette", by_silhouette.count()},
            {"silhouette_mm", by_silhouette.rms_millimetres()},
            {"ms", 1000 * median(seconds)}};
  });
}
MEASURE(locate)->DenseRange(2, 10)->DenseRange(12, 20, 4);

// Seeded drives, guided and blind.
void traverses(benchmark::State& state) {
  constexpr int kDrives = 100;
  // In metres, as the counters' names say.
  constexpr double kNearGoal = 0.05;
  report(state, []() -> benchmark::UserCounters {
    const Traverses site;
    std::vector<DriveLog> drives(kDrives);
    parallel_for(kDrives, [&](int index) { drives[index] = site.seeded(index + 1); });
    const auto count = [&](const std::function<bool(const DriveLog&)>& holds_for) {
      return static_cast<double>(std::count_if(drives.begin(), drives.end(), holds_for));
    };
    std::vector<double> guided_errors;
    std::vector<double> blind_errors;
    for (const DriveLog& drive : drives) {
      guided_errors.push_back(drive.final_error);
      blind_errors.push_back(drive.dead_reckoning_error);
    }
    return {{"within_5cm", count([](const DriveLog& drive) { return drive.arrived && drive.final_error < kNearGoal; })},
            {"stopped_safely",
             count([](const DriveLog& drive) { return !drive.arrived && drive.mishap == Mishap::kNone; })},
            {"left_margin_unnoticed", count([](const DriveLog& drive) { return drive.left_margin_unnoticed; })},
            {"median_mm", kMillimetresPerMetre * median(guided_errors)},
            {"dead_reckoning_median_mm", kMillimetresPerMetre * median(blind_errors)},
            {"dead_reckoning_within_5cm",
             count([](const DriveLog& drive) { return drive.dead_reckoning_error < kNearGoal; })}};
  });
}
MEASURE(traverses);

}  // namespace
}  // namespace shadowline
