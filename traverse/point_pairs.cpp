#include "traverse/point_pairs.h"

#include <opencv2/core.hpp>

#include "core/statistics.h"

namespace shadowline {
namespace {

// The distance within which a pair agrees. Normal errors in three dimensions pass it once in a thousand.
constexpr double kAgreementSigmas = 4;

Mat3 pair_covariance(const PointPair& pair, const Pose& a_from_b) {
  return pair.in_a.covariance + a_from_b.rotation * pair.in_b.covariance * a_from_b.rotation.transpose();
}

double squared_sigmas(const PointPair& pair, const Pose& a_from_b) {
  const Vec3 error = a_from_b * pair.in_b.position - pair.in_a.position;
  return error.dot(pair_covariance(pair, a_from_b).inverse() * error);
}

// Gauss-Newton steps from a pose that is roughly right.
Pose fitted_to_pairs(const std::vector<PointPair>& pairs, Pose a_from_b) {
  constexpr int kSteps = 4;
  for (int step = 0; step < kSteps; ++step)
    a_from_b = stepped(a_from_b, sum_of_rows(rows_of_pairs(pairs, a_from_b)).step());
  return a_from_b;
}

// The closed form takes all directions as equally well known, and a stereo point's range is not, so it is only a start.
Pose pose_of_sample(const std::vector<PointPair>& sample) {
  Mat3 in_a;
  Mat3 in_b;
  for (int i = 0; i < 3; ++i) {
    in_a.col(i) = sample[i].in_a.position;
    in_b.col(i) = sample[i].in_b.position;
  }
  const Eigen::Matrix4d transform = Eigen::umeyama(in_b, in_a, /*with_scaling=*/false);
  return fitted_to_pairs(sample, {transform.topLeftCorner<3, 3>(), transform.topRightCorner<3, 1>()});
}

// Whether the two pairs are as far apart in both stops, as they must be if both are right.
bool keep_their_distance(const PointPair& first, const PointPair& second) {
  const Vec3 in_a = first.in_a.position - second.in_a.position;
  const Vec3 in_b = first.in_b.position - second.in_b.position;
  const double variance = in_a.normalized().dot((first.in_a.covariance + second.in_a.covariance) * in_a.normalized()) +
                          in_b.normalized().dot((first.in_b.covariance + second.in_b.covariance) * in_b.normalized());
  return square(in_a.norm() - in_b.norm()) < square(kAgreementSigmas) * variance;
}

// MSAC's score: each pair's squared error, up to that of an outlier.
double truncated_cost(const std::vector<PointPair>& pairs, const Pose& a_from_b) {
  double cost = 0;
  for (const PointPair& pair : pairs) cost += std::fmin(squared_sigmas(pair, a_from_b), square(kAgreementSigmas));
  return cost;
}

}  // namespace

std::vector<PoseRow> rows_of_pairs(const std::vector<PointPair>& pairs, const Pose& a_from_b) {
  // The root mean square of a distance in three dimensions, in standard deviations.
  constexpr double kUsualSigmas = std::numbers::sqrt3;
  std::vector<PoseRow> rows;
  rows.reserve(3 * pairs.size());
  for (const PointPair& pair : pairs) {
    const Vec3 lever = a_from_b.rotation * pair.in_b.position;
    const Mat3 whiten = Mat3(pair_covariance(pair, a_from_b).llt().matrixL()).inverse();
    const Vec3 error = whiten * (lever + a_from_b.translation - pair.in_a.position);
    const double factor = cauchy_factor(error.norm(), kUsualSigmas);
    const Eigen::Matrix<double, 3, 6> slopes = factor * whiten * point_by_pose(lever);
    const Eigen::Matrix<double, 3, 2> by_bias =
        factor * whiten * (a_from_b.rotation * pair.in_b.per_bias - pair.in_a.per_bias);
    for (int axis = 0; axis < 3; ++axis) {
      rows.push_back({slopes.row(axis), factor * error[axis], pair.in_a.position.head<2>(), by_bias.row(axis)});
    }
  }
  return rows;
}

std::vector<PointPair> pairs_agreeing_with(const std::vector<PointPair>& pairs, const Pose& a_from_b) {
  std::vector<PointPair> agreeing;
  std::ranges::copy_if(pairs, std::back_inserter(agreeing), [&](const PointPair& pair) {
    return squared_sigmas(pair, a_from_b) < square(kAgreementSigmas);
  });
  return agreeing;
}

std::optional<Pose> consensus_pose(const std::vector<PointPair>& pairs) {
  // The draws find three right pairs where one in twenty is right. Only those that keep their distances are tried.
  constexpr int kMostDraws = 50'000;
  constexpr int kMostTrials = 150;
  constexpr int kRefits = 2;
  if (pairs.size() < kFewestAgreeingPairs) return {};
  Random random(/*seed=*/1);
  Pose best;
  double best_cost = kDoubleInfinity;
  for (int draw = 0, trials = 0; draw < kMostDraws && trials < kMostTrials; ++draw) {
    const PointPair& first = pairs[random.index(pairs.size())];
    const PointPair& second = pairs[random.index(pairs.size())];
    const PointPair& third = pairs[random.index(pairs.size())];
    if (!keep_their_distance(first, second) || !keep_their_distance(second, third) ||
        !keep_their_distance(third, first))
      continue;
    ++trials;
    Pose pose = pose_of_sample({first, second, third});
    if (truncated_cost(pairs, pose) >= best_cost) continue;
    for (int refit = 0; refit < kRefits; ++refit) pose = fitted_to_pairs(pairs_agreeing_with(pairs, pose), pose);
    if (const double cost = truncated_cost(pairs, pose); cost < best_cost) {
      best = pose;
      best_cost = cost;
    }
  }
  if (std::isinf(best_cost) || pairs_agreeing_with(pairs, best).size() < kFewestAgreeingPairs) return {};
  return best;
}

}  // namespace shadowline
