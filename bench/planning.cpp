
#include "bench/benchmarks.h"
#include "core/parallel.h"
#include "costmap/build_cost_map.h"
#include "io/maps/geotiff.h"
#include "pipeline/support/map_source.h"
#include "planner/grid_search.h"
#include "planner/plan.h"
#include "sim/landscape.h"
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

// Twenty paths from one edge of 1000 × 1000 cells to the other.
void corridor(benchmark::State& state) {
  report(state, []() -> benchmark::UserCounters {
    const Rover rover = example_rover();
    const CostMap map = build_cost_map(rocky_ground(), rover, {});
    const CostField field{map.grid, map.cost};
    Random random(1);
    std::array<double, 2> seconds{};
    std::vector<double> excess;
    while (excess.size() < 20) {
      const Endpoint start{{-9.3, random.uniform(-9, 9)}, {}}, goal{{9.3, random.uniform(-9, 9)}, {}};
      if (!search_grid(field, map.grid.cell_at(start.position), map.grid.cell_at(goal.position))) continue;
      std::array<double, 2> costs{};
      for (const int all : {0, 1}) {
        seconds[all] += seconds_of([&] {
          costs[all] = plan_path(field, rover, nullptr, start, goal, {.corridor = {.unrestricted = all == 1}}).cost;
        });
      }
      excess.push_back(100 * (costs[0] / costs[1] - 1));
    }
    return {{"ms", 50 * seconds[0]},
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

// The worst slope in degrees and the worst step under the footprint, by brute force: the plane is fitted to the
// footprint, and a step is the rise above that plane's trend within a wheel's radius.
Vec2 worst_under(const Raster& truth, const Rover& rover, const Pose2& pose) {
  std::vector<Vec2> places;
  std::vector<double> heights;
  for (int i = 0; i < 26 * 21; ++i) {
    const int row = i / 21;
    places.emplace_back(rover.length * (row / 25.0 - 0.5), rover.width * (i % 21 / 20.0 - 0.5));
    heights.push_back(truth.values(truth.grid.cell_at(pose * places.back())));
  }
  const Vec2 rise = fit_plane(places, [&](std::size_t i) { return heights[i]; }).head<2>();
  double step = 0;
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if ((places[i] - places[j]).squaredNorm() <= square(rover.wheel_radius)) {
        step = std::max(step, std::abs(heights[i] - heights[j] - rise.dot(places[i] - places[j])));
      }
    }
  }
  return {degrees(std::atan(rise.norm())), step};
}

// 200 seeded plans on the work directory $WORK, replayed on the true heights of $TRUTH with every point turn.
void replay(benchmark::State& state) {
  report(state, []() -> benchmark::UserCounters {
    const WorkDirectory work(std::getenv("WORK"), WorkDirectory::Access::kRead);
    const Raster truth = read_raster(std::getenv("TRUTH"));
    const Terrain terrain = load_map_data(work, /*with_mesh=*/true).terrain();
    const CostField field{terrain.map().grid, terrain.map().cost};
    const Rover rover = work.rover();
    std::vector<Vec2> worst(200, Vec2::Zero());
    parallel_for(200, [&](int seed) {
      Random random(seed);
      const auto anywhere = [&] {
        return Vec2(Pose2{Vec2::Zero(), random.uniform(-kPi, kPi)} *
                    Vec2(field.grid.north * std::sqrt(random.uniform()), 0));
      };
      Vec2 start = anywhere(), goal = anywhere();
      for (; !search_grid(field, field.grid.cell_at(start), field.grid.cell_at(goal)); goal = anywhere()) {
        start = anywhere();
      }
      const std::vector<Pose2> path = plan_path(field, rover, &terrain, {start, {}}, {goal, {}}, {}).path;
      for (std::size_t i = 0; i < path.size(); ++i) {
        const double turn = i > 0 ? wrap_angle(path[i - 1].heading - path[i].heading) : 0;
        const int parts = cvCeil(std::abs(turn) / 0.1 - 1e-6);
        for (int part = 0; part <= parts; ++part) {
          worst[seed] = worst[seed].cwiseMax(
              worst_under(truth, rover, {path[i].position, path[i].heading + turn * part / std::max(parts, 1)}));
        }
      }
    });
    Vec2 most = Vec2::Zero();
    double over = 0;
    for (const Vec2& one : worst) {
      most = most.cwiseMax(one);
      over += one.x() > 1.25 * degrees(rover.max_slope) || one.y() > 1.25 * rover.max_step ? 1 : 0;
    }
    return {{"plans_over_limit", over}, {"worst_slope", most.x()}, {"worst_step", most.y()}};
  });
}
MEASURE(replay);

}  // namespace

}  // namespace shadowline
