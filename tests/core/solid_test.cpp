#include "core/solid.h"

#include "core/types/objects.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

TEST(Solid, HasTheDistancesAndCrossingsOfItsShape) {
  const Solid box = Solid::box({2, 4, 6});
  EXPECT_DOUBLE_EQ(box.signed_distance({4, 6, 0}), 5);
  EXPECT_DOUBLE_EQ(box.signed_distance({0.5, 0, 0}), -0.5);
  EXPECT_DOUBLE_EQ(box.cast({{0, -7, 0}, Vec3::UnitY()}).value(), 5);
  EXPECT_FALSE(box.cast({{1.1, -7, 0}, Vec3::UnitY()}));

  const Solid cylinder = Solid::cylinder(5, 2);
  EXPECT_DOUBLE_EQ(cylinder.signed_distance({6, 8, 0}), 5);
  EXPECT_DOUBLE_EQ(cylinder.cast({{3, -10, 0}, Vec3::UnitY()}).value(), 6);
  EXPECT_DOUBLE_EQ(cylinder.cast({{3, 0, 4}, -Vec3::UnitZ()}).value(), 3);
  EXPECT_FALSE(cylinder.cast({{4, 4, 4}, -Vec3::UnitZ()}));
  EXPECT_TRUE(cylinder.normal({3, 4, 0}).isApprox(Vec3(0.6, 0.8, 0), 1e-6));
  EXPECT_DOUBLE_EQ(Solid::sphere(5).cast({{0, 3, -9}, Vec3::UnitZ()}).value(), 5);
}

TEST(Solid, LiesWithinItsTrianglesWhichAreHardlyLarger) {
  for (const Solid& solid : {Solid::box({1, 2, 3}), Solid::cylinder(1, 3), Solid::sphere(2)}) {
    double volume = 0;
    for (const auto& [a, b, c] : solid.triangles()) {
      const Vec3 outward = (b - a).cross(c - a).normalized();
      EXPECT_GE(outward.dot(a), solid.extent(outward) - 1e-9);
      volume += a.dot(b.cross(c)) / 6;
    }
    EXPECT_NEAR(volume / solid.volume(), 1.02, 0.021);
  }
}

TEST(Solid, NamesTheTurnsThatLeaveItAlike) {
  const auto angles = [](const Solid& solid) {
    std::vector<long> whole_degrees(3, -1);
    for (const Symmetry& symmetry : symmetries_of(solid)) {
      whole_degrees[symmetry.axis] = std::lround(degrees(symmetry.angle));
    }
    return whole_degrees;
  };
  EXPECT_THAT(angles(Solid::box({0.2, 0.1, 0.04})), testing::ElementsAre(180, 180, 180));
  EXPECT_THAT(angles(Solid::box({0.4, 0.2, 0.2})), testing::ElementsAre(90, 180, 180));
  EXPECT_THAT(angles(Solid::cylinder(1, 1)), testing::ElementsAre(180, -1, 0));
}

}  // namespace
}  // namespace shadowline
