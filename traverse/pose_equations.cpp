#include "traverse/pose_equations.h"

#include <map>
#include <opencv2/core.hpp>

#include "core/statistics.h"

namespace shadowline {
namespace {

// Eigenvalues under this share of the largest are rounding.
constexpr double kNegligibleInformation = 1e-10;

}  // namespace

Vec6 PoseEquations::step() const { return -inverse_where_known(information) * gradient; }

PosePerBias PoseEquations::step_per_bias() const { return -inverse_where_known(information) * coupling; }

PoseEquations PoseEquations::operator+(const PoseEquations& other) const {
  return {information + other.information, gradient + other.gradient, coupling + other.coupling};
}

PoseEquations PoseEquations::operator/(double factor) const {
  return {information / factor, gradient / factor, coupling / factor};
}

PoseEquations sum_of_rows(const std::vector<PoseRow>& rows) {
  PoseEquations equations;
  for (const PoseRow& row : rows) {
    equations.information += row.slopes * row.slopes.transpose();
    equations.gradient += row.residual * row.slopes;
    equations.coupling += row.slopes * row.by_bias.transpose();
  }
  return equations;
}

// The sandwich estimator (Liang and Zeger 1986) over the plain covariance, averaged over the directions.
double variance_inflation(const std::vector<PoseRow>& rows) {
  // A block's side, in the rows' median distances from their middle. That makes some twenty blocks: enough for a
  // scatter, and each large enough to hold the errors that a view's matches share.
  constexpr double kBlockSide = 0.8;
  if (rows.empty()) return 1;
  std::array<std::vector<double>, 2> coordinates;
  for (const PoseRow& row : rows) {
    for (const int axis : {0, 1}) coordinates[axis].push_back(row.place[axis]);
  }
  const Vec2 middle(median(coordinates[0]), median(coordinates[1]));
  std::vector<double> distances(rows.size());
  std::ranges::transform(rows, distances.begin(), [&](const PoseRow& row) { return (row.place - middle).norm(); });
  const double side = kBlockSide * median(distances);
  if (side == 0) return 1;

  const PoseEquations equations = sum_of_rows(rows);
  const Vec6 step = equations.step();
  std::map<std::pair<int, int>, Vec6> pulls;
  for (const PoseRow& row : rows) {
    const Vec2 block = (row.place - middle) / side;
    Vec6& pull = pulls.try_emplace({cvFloor(block.x()), cvFloor(block.y())}, Vec6::Zero()).first->second;
    pull += (row.residual + row.slopes.dot(step)) * row.slopes;
  }
  const Mat6 covariance = inverse_where_known(equations.information);
  double scatter = 0;
  for (const auto& [block, pull] : pulls) scatter += pull.dot(covariance * pull);
  return std::max(scatter / std::max(constrained_directions(equations.information), 1), 1.0);
}

Mat6 inverse_where_known(const Mat6& information) {
  const Eigen::SelfAdjointEigenSolver<Mat6> axes(information);
  const auto values = axes.eigenvalues().array();
  const Vec6 inverses = (values > kNegligibleInformation * values.abs().maxCoeff()).select(values.inverse(), 0);
  return axes.eigenvectors() * inverses.asDiagonal() * axes.eigenvectors().transpose();
}

int constrained_directions(const Mat6& information) {
  return cvRound((inverse_where_known(information) * information).trace());
}

}  // namespace shadowline
