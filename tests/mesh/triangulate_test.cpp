#include "mesh/triangulate.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

Dem rough_ground_with_holes() {
  Random random(4);
  return dem_of(square_grid(0.02, 1), [&](const Vec2& place) {
    const bool hole = (place - Vec2(0.3, 0.2)).norm() < 0.2 || random.uniform() < 0.01;
    return hole ? kNan
                : 0.1 * std::sin(7 * place.x()) * std::cos(5 * place.y()) + (place.x() < -0.5 ? 0.2 : 0) +
                      random.normal(0.002);
  });
}

// The mesh's height at each cell's centre, by brute force; NaN where no triangle covers it.
cv::Mat1f rasterised(const Mesh& mesh, const Grid& grid) {
  cv::Mat1f heights(grid.size, kNan);
  for (const auto& triangle : mesh.triangles) {
    Mat3 corners;
    Vec3 z;
    for (int i = 0; i < 3; ++i) {
      corners.col(i) << mesh.vertices[triangle[i]].head<2>(), 1;
      z[i] = mesh.vertices[triangle[i]].z();
    }
    const Mat3 inverse = corners.inverse();
    for (int y = 0; y < grid.size.height; ++y) {
      for (int x = 0; x < grid.size.width; ++x) {
        const Vec2 centre = grid.centre(x, y);
        const Vec3 weights = inverse * Vec3(centre.x(), centre.y(), 1);
        if (weights.minCoeff() > -1e-9) heights(y, x) = static_cast<float>(weights.dot(z));
      }
    }
  }
  return heights;
}

TEST(Mesh, IsWithinItsErrorAndLeavesHolesOpen) {
  const Dem dem = rough_ground_with_holes();
  const Mesh mesh = triangulate_dem(dem.grid, dem.height, {});
  const cv::Mat1f heights = rasterised(mesh, dem.grid);
  EXPECT_EQ(cv::countNonZero(cv::Mat1f(cv::abs(heights - dem.height)) > 0.010001), 0);
  EXPECT_EQ(cv::countNonZero(known_mask(heights) & ~known_mask(dem.height)), 0);
  EXPECT_GT(cv::countNonZero(known_mask(heights)), 0.99 * cv::countNonZero(known_mask(dem.height)));
  EXPECT_LT(mesh.triangles.size(), dem.height.total() / 2);
}

TEST(Mesh, IsManifoldAndFacesUp) {
  const Dem dem = rough_ground_with_holes();
  const Mesh mesh = triangulate_dem(dem.grid, dem.height, {});
  std::set<std::pair<int, int>> edges;
  for (const auto& [a, b, c] : mesh.triangles) {
    ASSERT_GT((mesh.vertices[b] - mesh.vertices[a]).cross(mesh.vertices[c] - mesh.vertices[a]).z(), 0);
    ASSERT_TRUE(edges.emplace(a, b).second && edges.emplace(b, c).second && edges.emplace(c, a).second);
  }
  std::set<int> on_border;
  for (const auto& [from, to] : edges) {
    ASSERT_TRUE(edges.contains({to, from}) || on_border.insert(from).second) << "two sheets meet at " << from;
  }
}

TEST(Mesh, LiesWhereItsGridDoesAndLeavesTheHeightsAsTheyAre) {
  const auto bowl = [](const Vec2& place) { return 3 + 0.2 * (place - Vec2(100, -50)).squaredNorm(); };
  const Dem dem = dem_of(square_grid(0.05, 1, {100.3, -49.8}), bowl);
  const cv::Mat1f before = dem.height.clone();
  const Mesh mesh = triangulate_dem(dem.grid, dem.height, {});
  EXPECT_GT(mesh.vertices.size(), 20U);
  for (const Vec3& vertex : mesh.vertices) ASSERT_NEAR(vertex.z(), bowl(vertex.head<2>()), 1e-6);
  EXPECT_TRUE(identical(dem.height, before));
}

TEST(Mesh, StopsAtItsBudgetAndSaysHowFarItGot) {
  const Dem dem = rough_ground_with_holes();
  const Mesh mesh = triangulate_dem(dem.grid, dem.height, {.max_error = 0, .max_triangles = 3000});
  EXPECT_LE(mesh.triangles.size(), 3000U);
  cv::Mat1f error = cv::abs(rasterised(mesh, dem.grid) - dem.height);
  cv::patchNaNs(error);
  EXPECT_NEAR(mesh.max_error, cv::norm(error, cv::NORM_INF), 1e-5);
}

}  // namespace

}  // namespace shadowline
