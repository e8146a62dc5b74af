#include "traverse/point_pairs.h"

#include "tests/support/scratch.h"

namespace shadowline {
namespace {

TEST(PointPairs, FindThePoseOfTheFewThatAgreeThoughTheirRangesArePoor) {
  const Pose a_from_b{rotation_from_rpy(0.05, -0.02, 2.5), {3, -1, 0.2}};
  Random random(1);
  const auto anywhere = [&] { return Vec3(random.uniform(-6, 6), random.uniform(-6, 6), random.uniform(-2, -1)); };
  const auto measured = [&](const Vec3& point) {
    return MeasuredPoint{point + random.normal(0.05) * point.normalized(), covariance_along(point, 0.05, 0.002)};
  };
  std::vector<PointPair> pairs;
  for (int index = 0; index < 400; ++index) {
    const Vec3 in_b = anywhere();
    pairs.push_back({measured(index < 60 ? a_from_b * in_b : anywhere()), measured(in_b)});
  }
  const Vec6 error = step_between(a_from_b, consensus_pose(pairs).value());
  EXPECT_LT(error.head<3>().norm(), 0.02);
  EXPECT_LT(error.tail<3>().norm(), 0.002);
  EXPECT_FALSE(consensus_pose({pairs.begin() + 60, pairs.end()}));
}

}  // namespace
}  // namespace shadowline
