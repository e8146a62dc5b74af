#include "core/least_squares.h"

#include "tests/support/scratch.h"

namespace shadowline {
namespace {

// For a line a + b x through n points with errors of σ, where x has a mean of m and Σ (x − m)² = s:
// var a = σ² (1 / n + m² / s), var b = σ² / s, and cov(a, b) = −σ² m / s.
TEST(LeastSquares, GivesTheTextbookCovarianceOfAStraightLine) {
  constexpr int kPoints = 5;
  constexpr double kSigma = 0.1;
  const auto residuals = [](const double* line, double* out) {
    for (int x = 0; x < kPoints; ++x) out[x] = (line[0] + line[1] * x - 3 * x) / kSigma;
  };
  const Eigen::MatrixXd covariance = covariance_at(Vec2(0, 3), kPoints, residuals).value() / square(kSigma);
  EXPECT_NEAR(covariance(0, 0), 1.0 / 5 + 4.0 / 10, 1e-7);
  EXPECT_NEAR(covariance(1, 1), 1.0 / 10, 1e-7);
  EXPECT_NEAR(covariance(0, 1), -2.0 / 10, 1e-7);
}

TEST(LeastSquares, HasNoCovarianceIfAParameterChangesNothing) {
  const auto residuals = [](const double* parameters, double* out) { std::fill_n(out, 2, parameters[0]); };
  EXPECT_FALSE(covariance_at(Vec2::Zero(), 2, residuals));
}

}  // namespace
}  // namespace shadowline
