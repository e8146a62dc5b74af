#include "robot/objects/surface_fit.h"

#include "tests/support/scratch.h"

namespace shadowline {
namespace {

TEST(SurfaceFit, MendsTheRangeAndTheTiltOfABox) {
  const Rectification geometry{.baseline = 0.3,
                               .pixels_per_radian = 700,
                               .size = {280, 280},
                               .first_row_angle = -0.2,
                               .first_column_angle = {-0.2, -0.2}};
  const PlacedView view(geometry, CalibratedView());
  const Solid box = Solid::box({0.4, 0.2, 0.2});
  const Vec3 sight = view.direction({140, 140});
  const Pose truth{rotation_x(0.6) * rotation_y(0.5), 2 * sight};
  DisparityMap map{.disparity = cv::Mat1f(geometry.size, kNan)};
  Random random(1);
  for (int y = 0; y < geometry.size.height; ++y) {
    for (int x = 0; x < geometry.size.width; ++x) {
      const auto range =
          box.cast({truth.inverse().translation, truth.rotation.transpose() * view.direction(Vec2(x, y))});
      if (range) map.disparity(y, x) = static_cast<float>(geometry.disparity(x, 1 / *range) + random.normal(0.15));
    }
  }
  const Pose rough{rotation_y(radians(2)) * truth.rotation, truth.translation + 0.02 * sight};
  const Pose fitted = fit_to_surface(box, rough, view, map);
  EXPECT_LT((fitted.translation - truth.translation).norm(), 0.002);
  EXPECT_LT(degrees(vector_from_rotation(fitted.rotation * truth.rotation.transpose()).norm()), 0.3);

  map.disparity = kNan;
  EXPECT_EQ(fit_to_surface(box, rough, view, map).translation, rough.translation);
}

}  // namespace
}  // namespace shadowline
