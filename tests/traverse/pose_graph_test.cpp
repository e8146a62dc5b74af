#include "traverse/pose_graph.h"

#include "tests/support/scratch.h"
#include "traverse/pose_equations.h"

namespace shadowline {
namespace {

// Twelve stops round a circle, with poor odometry and good links to the two stops before each.
struct RingOfStops {
  explicit RingOfStops(std::uint64_t seed) : random(seed) {
    for (int stop = 0; stop < 12; ++stop) {
      const Mat3 turn = rotation_z(stop * kPi / 6);
      truth.push_back({turn, turn * Vec3(8, 0, 0)});
    }
    graph = {.first = truth[0], .tilt_sigmas = std::vector(truth.size(), kDoubleInfinity)};
    for (int stop = 1; stop < 12; ++stop) {
      graph.odometry.push_back(edge(stop - 1, stop, 0.3, 0.03));
      for (int from = std::max(stop - 2, 0); from < stop; ++from) graph.links.push_back(edge(from, stop));
    }
    graph.links.push_back(edge(0, 11));
  }

  PoseEdge edge(int from, int to, double metres = 0.002, double angle = 0.0003) {
    Vec6 sigmas;
    sigmas << Vec3::Constant(metres), Vec3::Constant(angle);
    Vec6 error;
    for (int i = 0; i < 6; ++i) error[i] = random.normal(sigmas[i]);
    return {from, to, stepped(truth[from].inverse() * truth[to], error),
            sigmas.cwiseAbs2().cwiseInverse().asDiagonal()};
  }

  double worst_error(const SolvedGraph& solved) const {
    double worst = 0;
    for (int stop = 0; stop < 12; ++stop) {
      worst = std::max(worst, (solved.poses[stop].translation - truth[stop].translation).norm());
    }
    return worst;
  }

  Random random;
  std::vector<Pose> truth;
  PoseGraph graph;
};

TEST(PoseGraph, GivesCovariancesThatMatchItsErrors) {
  double squared_sigmas = 0;
  for (int seed = 0; seed < 100; ++seed) {
    const RingOfStops ring(seed);
    const SolvedGraph solved = solve_pose_graph(ring.graph);
    const Vec6 error = step_between(ring.truth[6], solved.poses[6]);
    const GraphCovariances covariances = pose_covariances(ring.graph, solved);
    squared_sigmas += error.dot(covariances.against_first[6].inverse() * error) / (6 * 100);
    EXPECT_LT(covariances.local[6].trace(), covariances.against_first[6].trace());
  }
  EXPECT_NEAR(squared_sigmas, 1, 0.2);
}

TEST(PoseGraph, LeavesOutAnyOneFalseLink) {
  for (std::size_t index = 0; index < RingOfStops(1).graph.links.size(); ++index) {
    RingOfStops ring(1);
    Pose& measured = ring.graph.links[index].measured;
    measured = measured * Pose{rotation_z(0.1), {0.7, -0.4, 0}};
    const SolvedGraph solved = solve_pose_graph(ring.graph);
    EXPECT_FALSE(solved.is_used[index]) << index;
    EXPECT_EQ(std::ranges::count(solved.is_used, false), 1) << index;
    EXPECT_LT(ring.worst_error(solved), 0.02) << index;
  }
}

TEST(PoseGraph, WithstandsAFalseLoopClosureThatOnlyOdometryContradicts) {
  RingOfStops ring(2);
  std::erase_if(ring.graph.links, [](const PoseEdge& link) { return link.to != link.from + 1; });
  PoseEdge closure = ring.edge(1, 8);
  closure.measured = Pose();
  ring.graph.links.push_back(closure);
  const SolvedGraph solved = solve_pose_graph(ring.graph);
  EXPECT_FALSE(solved.is_used.back());
  EXPECT_LT(ring.worst_error(solved), 0.05);
}

}  // namespace
}  // namespace shadowline
