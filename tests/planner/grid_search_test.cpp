
#include "planner/grid_search.h"
#include "planner/d_star_lite.h"
#include "tests/support/grids.h"

namespace shadowline {
namespace {

float random_cost(Random& random) {
  return random.uniform() < 0.25 ? kInfinity : static_cast<float>(1 + random.index(3) * random.index(3));
}

CostField random_field(Random& random) {
  CostField field{{{14, 11}, 0, 0, 0.5, random.index(2) == 0 ? 0.5 : 0.8, {}}, cv::Mat1f(11, 14)};
  for (float& cost : field.cost) cost = random_cost(random);
  return field;
}

cv::Point random_cell(Random& random) {
  const auto cell = static_cast<int>(random.index(std::size_t{14} * 11));
  return {cell % 14, cell / 14};
}

// Returns whether any neighbour became cheaper.
bool relax_moves_from(cv::Point from, const CostField& field, cv::Mat1d& spent) {
  bool changed = false;
  for (int y = from.y - 1; y <= from.y + 1; ++y) {
    for (int x = from.x - 1; x <= from.x + 1; ++x) {
      if (!field.usable({x, y}) || !field.usable({x, from.y}) || !field.usable({from.x, y})) continue;
      const double length = (field.grid.centre(x, y) - field.grid.centre(from)).norm();
      const double total = spent(from) + length * (double{field.cost(from)} + field.cost(y, x)) / 2;
      changed = changed || total < spent(y, x);
      spent(y, x) = std::min(spent(y, x), total);
    }
  }
  return changed;
}

// Bellman and Ford: every move is relaxed until nothing changes.
double relaxed_optimum(const CostField& field, cv::Point start, cv::Point goal) {
  cv::Mat1d spent(field.grid.size, kDoubleInfinity);
  if (field.usable(start)) spent(start) = 0;
  bool changed = true;
  while (changed) {
    changed = false;
    for (int y = 0; y < spent.rows; ++y) {
      for (int x = 0; x < spent.cols; ++x) changed |= relax_moves_from({x, y}, field, spent);
    }
  }
  return spent(goal);
}

bool costs_the_same(const std::optional<GridPath>& path, double optimum) {
  return path ? std::abs(path->cost - optimum) < 1e-4 : std::isinf(optimum);
}

TEST(GridSearch, FindsTheOptimumWithoutCuttingCorners) {
  EXPECT_TRUE(holds([](std::uint64_t seed) {
    Random random(seed);
    const CostField field = random_field(random);
    const cv::Point start = random_cell(random);
    const cv::Point goal = random_cell(random);
    RC_ASSERT(costs_the_same(search_grid(field, start, goal), relaxed_optimum(field, start, goal)));
  }));
}

TEST(DStarLite, EndsAndEqualsAFreshSearchAfterAnyChanges) {
  EXPECT_TRUE(holds([](std::uint64_t seed) {
    Random random(seed);
    const cv::Point goal = random_cell(random);
    DStarLite search(random_field(random), goal);
    for (int round = 0; round < 12; ++round) {
      const cv::Point start = random_cell(random);
      const auto fresh = search_grid(search.field(), start, goal);
      RC_ASSERT(costs_the_same(search.plan(start), fresh ? fresh->cost : kInfinity));
      for (int change = 0; change < 6; ++change) search.set_cost(random_cell(random), random_cost(random));
    }
  }));
}

TEST(GridSearch, MatchesThePublishedOptima) {
  NEEDS_SHARED_DATA();
  for (const char* name : kGridBenchmarks) {
    const GridBenchmark benchmark(name);
    ASSERT_GT(benchmark.problems.size(), 100U);
    for (std::size_t i = 0; i < benchmark.problems.size(); i += benchmark.problems.size() / 40) {
      const auto& [start, goal, optimum] = benchmark.problems[i];
      EXPECT_NEAR(search_grid(benchmark.field, start, goal).value().cost, optimum, 1e-5 * optimum) << name << " " << i;
    }
  }
}

TEST(GridSearch, StaysExactBesideCostsOfAnySize) {
  Random random(7);
  for (int trial = 0; trial < 200; ++trial) {
    CostField field = random_field(random);
    for (const float extreme : {1e30F, 3e38F, 1e9F, 1e-20F}) {
      if (random.index(2) == 0) field.cost(random_cell(random)) = extreme;
    }
    const cv::Point start = random_cell(random), goal = random_cell(random);
    if (!field.usable(start) || !field.usable(goal)) continue;
    const double optimum = relaxed_optimum(field, start, goal);
    const auto path = search_grid(field, start, goal);
    ASSERT_EQ(path.has_value(), std::isfinite(optimum)) << trial;
    EXPECT_TRUE(!path || std::abs(path->cost - optimum) <= 1e-5 * optimum) << trial;
  }
}

}  // namespace

}  // namespace shadowline
