
#include "bench/benchmarks.h"
#include "core/parallel.h"
#include "costmap/build_cost_map.h"
#include "io/driving/soil_file.h"
#include "io/maps/geotiff.h"
#include "pipeline/support/map_source.h"
#include "pipeline/support/rover_space.h"
#include "planner/grid_search.h"
#include "planner/plan.h"
#include "sim/landscape.h"
#include "tests/support/body.h"
#include "tests/support/grids.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

// Every problem is checked, and every 50th is timed, as bench/run.py times scikit-image.
void grid(benchmark::State& state) {
  report(state, [&]() -> benchmark::UserCounters {
    state.SetLabel(kGridBenchmarks.at(state.range(0)));
    const GridBenchmark map(kGridBenchmarks.at(state.range(0)));
    double wrong = 0, seconds = 0;
    for (std::size_t i = 0; i < map.problems.size(); ++i) {
      const GridBenchmark::Problem& problem = map.problems[i];
      const double taken = seconds_of([&] {
        wrong += std::abs(search_grid(map.field, problem.start, problem.goal).value().cost / problem.optimum - 1) > 1e-5
                     ? 1
                     : 0;
      });
      if (i % 50 == 0) seconds += taken;
    }
    return {{"problems", static_cast<double>(map.problems.size())}, {"wrong", wrong}, {"seconds", seconds}};
  });
}
MEASURE(grid)->DenseRange(0, 2);

Dem rocky_ground() {
  const Landscape landscape({.radius = 10, .craters = 5, .rock_density = 3}, 3);
  return dem_of(square_grid(0.02, 10), [&](const Vec2& place) { return landscape.height(place); });
}

// As `shadowline plan` has it.
DriveSpace space_on_mars(const Terrain& terrain, const Rover& rover) {
  return drive_space_for(field_with_headings(terrain.map()), terrain.map(), rover, &terrain, read_soil("mars"));
}

// Twenty paths from one edge of 1000 × 1000 cells to the other, with headings, arcs and checks of the stance.
void corridor(benchmark::State& state) {
  report(state, []() -> benchmark::UserCounters {
    const Rover rover = example_rover();
    const Terrain terrain(build_cost_map(rocky_ground(), rover, {}), cv::Mat1f(), Mesh());
    const DriveSpace space = space_on_mars(terrain, rover);
    const CostMap& map = terrain.map();
    const CostField field{map.grid, map.cost};
    Random random(1);
    std::array<double, 2> seconds{};
    double longest = 0;
    std::vector<double> excess;
    while (excess.size() < 20) {
      const Endpoint start{{-9.3, random.uniform(-9, 9)}, kPi / 2}, goal{{9.3, random.uniform(-9, 9)}, {}};
      if (!search_grid(field, map.grid.cell_at(start.position), map.grid.cell_at(goal.position))) continue;
      std::array<double, 2> costs{};
      for (const int all : {0, 1}) {
        const double taken = seconds_of(
            [&] { costs[all] = plan_path(space, start, goal, {.corridor = {.unrestricted = all == 1}}).cost; });
        seconds[all] += taken;
        if (all == 0) longest = std::max(longest, taken);
      }
      excess.push_back(100 * (costs[0] / costs[1] - 1));
    }
    return {{"ms", 50 * seconds[0]},
            {"longest_ms", 1000 * longest},
            {"unrestricted_ms", 50 * seconds[1]},
            {"median_excess_pct", median(excess)},
            {"worst_excess_pct", quantile(excess, 1)}};
  });
}
MEASURE(corridor);

void footprint(benchmark::State& state) {
  report(state, [] {
    const Dem dem = rocky_ground();
    benchmark::UserCounters counters;
    for (const std::string name : {"nanokhod", "idefix", "artemis"}) {
      counters[name + "_ms"] = 1000 * seconds_of([&] { build_cost_map(dem, read_rover(name), {}); }, 3);
    }
    return counters;
  });
}
MEASURE(footprint);

// What a rover meets of the true terrain. Each is the worst so far.
struct Encounter {
  // In degrees.
  double tilt = 0;
  // In metres: the highest step under a wheel, and the least height of the belly, body or a panel over the ground.
  double step = 0;
  double headroom = kDoubleInfinity;
};

// The true ground under a part, about every centimetre: forward, left and its height.
std::vector<Vec3> ground_under(const Raster& truth, const Pose2& pose, const Box2& outline) {
  const Eigen::Array2i intervals = (outline.sizes() / 0.01).array().ceil().cast<int>();
  std::vector<Vec3> points;
  for (int i = 0; i <= intervals.x(); ++i) {
    for (int j = 0; j <= intervals.y(); ++j) {
      const Vec2 place =
          outline.min().array() + outline.sizes().array() * Eigen::Array2d(i, j) / intervals.cast<double>();
      points.emplace_back(place.x(), place.y(), truth.values(truth.grid.cell_at(pose * place)));
    }
  }
  return points;
}

// By brute force. The rover lies in the plane through its contacts. A step is the rise above that plane's trend within
// a wheel's radius.
void meet(const Raster& truth, const Rover& rover, const Pose2& pose, Encounter& worst) {
  const Vec3 plane = fit_plane(
      rover.contacts, [&](std::size_t i) { return truth.values(truth.grid.cell_at(pose * rover.contacts[i])); });
  const auto above_plane = [&](const Vec3& point) { return point.z() - plane.dot(point.head<2>().homogeneous()); };
  worst.tilt = std::max(worst.tilt, degrees(std::atan(plane.head<2>().norm())));
  for (const BodyPart& part : rover.parts()) {
    const std::vector<Vec3> points = ground_under(truth, pose, part.outline);
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (part.kind != PartKind::kWheel) {
        worst.headroom = std::min(worst.headroom, part.underside - above_plane(points[i]));
        continue;
      }
      for (std::size_t j = 0; j < i; ++j) {
        if ((points[i] - points[j]).head<2>().squaredNorm() > square(rover.wheel_radius)) continue;
        worst.step = std::max(worst.step, std::abs(above_plane(points[i]) - above_plane(points[j])));
      }
    }
  }
}

// From any pose at which the rover fits, to any place that it can reach from there.
Plan seeded_plan(const DriveSpace& space, int seed) {
  Random random(seed);
  const auto anywhere = [&] {
    const double range = space.field.grid.north * std::sqrt(random.uniform());
    const Vec2 place = Pose2{Vec2::Zero(), random.uniform(-kPi, kPi)} * Vec2(range, 0);
    return Pose2{place, random.uniform(-kPi, kPi)};
  };
  for (;;) {
    const Pose2 start = anywhere();
    const Vec2 goal = anywhere().position;
    if (!space.field.fits(start) || space.field.headings_at(goal) == 0) continue;
    if (auto plan = find_path(space, {start.position, start.heading}, {goal, {}}, {})) return std::move(*plan);
  }
}

// 200 seeded plans on the work directory $WORK, replayed with the whole body on the true heights of $TRUTH.
void replay(benchmark::State& state) {
  report(state, []() -> benchmark::UserCounters {
    const WorkDirectory work(std::getenv("WORK"), WorkDirectory::Access::kRead);
    const Raster truth = read_raster(std::getenv("TRUTH"));
    const Terrain terrain = load_map_data(work, /*with_mesh=*/false).terrain();
    const Rover rover = work.rover();
    const DriveSpace space = space_on_mars(terrain, rover);
    std::vector<Encounter> encounters(200);
    parallel_for(200, [&](int seed) {
      for (const Pose2& pose : swept_poses(seeded_plan(space, seed), rover.reach(), /*apart=*/0.02)) {
        meet(truth, rover, pose, encounters[seed]);
      }
    });
    const auto touches = [&](const Encounter& one) {
      return one.tilt > degrees(rover.max_slope) || one.step >= rover.impact_heights.back() || one.headroom < 0;
    };
    const auto is_past_limit = [&](const Encounter& one) { return one.step > rover.max_step; };
    return {{"plans_touching", static_cast<double>(std::ranges::count_if(encounters, touches))},
            {"plans_past_max_step", static_cast<double>(std::ranges::count_if(encounters, is_past_limit))},
            {"worst_slope", std::ranges::max(encounters, {}, &Encounter::tilt).tilt},
            {"worst_step", std::ranges::max(encounters, {}, &Encounter::step).step},
            {"least_headroom", std::ranges::min(encounters, {}, &Encounter::headroom).headroom}};
  });
}
MEASURE(replay);

}  // namespace

}  // namespace shadowline
