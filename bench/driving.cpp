
#include "bench/benchmarks.h"
#include "core/parallel.h"
#include "robot/navigation/silhouette.h"
#include "tests/support/traverse.h"

namespace shadowline {
namespace {

// IDEFIX straight up a plane of dry sand on Earth.
void slip(benchmark::State& state) {
  report(state, [&]() -> benchmark::UserCounters {
    const auto slope = static_cast<double>(state.range(0));
    const FormulaGround ground([&](const Vec2& place) { return place.x() * std::tan(radians(slope)); });
    const Rover rover = read_rover("idefix");
    const Soil soil = read_soil("earth");
    Vehicle vehicle(ground, rover, soil, {});
    double last = 0;
    for (int step = 0; step < 300; ++step) last = vehicle.step(Vec2::Constant(Vehicle::step_length(rover))).slip;
    return {{"slope", slope}, {"slip_pct", vehicle.mishap() == Mishap::kNone ? 100 * last : 100}};
  });
}
MEASURE(slip)->DenseRange(0, 30, 2);

// 50 poses at each range. An honest covariance has a `chi_squared` of 1 for each degree of freedom.
void locate(benchmark::State& state) {
  report(state, [&]() -> benchmark::UserCounters {
    RoverScene scene;
    Random random(state.range(0));
    Vec3 squares = Vec3::Zero();
    double found = 0, outlined = 0, outline_squares = 0;
    std::vector<double> times;
    for (int i = 0; i < 50; ++i) {
      scene.place(static_cast<double>(state.range(0)), random);
      const MarkerFrames frames = scene.frames(random);
      std::optional<Fix> fix;
      times.push_back(1000 * seconds_of([&] { fix = locate_by_markers(frames, scene.rover, scene.viewing); }));
      if (fix) {
        const Vec6 error = scene.error_of(*fix);
        squares += Vec3(error.head<3>().squaredNorm(), square(degrees(error[5])),
                        error.dot(fix->covariance.inverse() * error) / 6);
        ++found;
        continue;
      }
      scene.look(false);
      const MarkerFrames before = scene.frames(random);
      fix = locate_by_silhouette({before[kLeft][0], before[kRight][0]}, {frames[kLeft][0], frames[kRight][0]},
                                 scene.rover, scene.viewing);
      outlined += fix ? 1 : 0;
      outline_squares += fix ? scene.error_of(*fix).head<3>().squaredNorm() : 0;
    }
    squares /= std::max(found, 1.0);
    return {{"range", static_cast<double>(state.range(0))},
            {"by_markers", found},
            {"mm", 1000 * std::sqrt(squares.x())},
            {"degrees", std::sqrt(squares.y())},
            {"chi_squared", squares.z()},
            {"by_silhouette", outlined},
            {"silhouette_mm", 1000 * std::sqrt(outline_squares / std::max(outlined, 1.0))},
            {"ms", median(times)}};
  });
}
MEASURE(locate)->DenseRange(2, 10)->DenseRange(12, 20, 4);

void traverses(benchmark::State& state) {
  report(state, []() -> benchmark::UserCounters {
    const Traverses site;
    std::vector<DriveLog> drives(100);
    parallel_for(100, [&](int seed) { drives[seed] = site.seeded(seed + 1); });
    const auto count = [&](const std::function<bool(const DriveLog&)>& holds_for) {
      return static_cast<double>(std::count_if(drives.begin(), drives.end(), holds_for));
    };
    const auto typical = [&](double DriveLog::*figure) {
      std::vector<double> values(drives.size());
      std::transform(drives.begin(), drives.end(), values.begin(),
                     [&](const DriveLog& drive) { return drive.*figure; });
      return 1000 * median(values);
    };
    return {
        {"within_5cm", count([](const DriveLog& drive) { return drive.arrived && drive.final_error < 0.05; })},
        {"stopped_safely",
         count([](const DriveLog& drive) { return !drive.arrived && drive.mishap == Mishap::kNone; })},
        {"left_margin_unnoticed", count([](const DriveLog& drive) { return drive.left_margin_unnoticed; })},
        {"median_mm", typical(&DriveLog::final_error)},
        {"dead_reckoning_median_mm", typical(&DriveLog::dead_reckoning_error)},
        {"dead_reckoning_within_5cm", count([](const DriveLog& drive) { return drive.dead_reckoning_error < 0.05; })}};
  });
}
MEASURE(traverses);

}  // namespace

}  // namespace shadowline
