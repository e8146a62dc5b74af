#include "traverse/icp.h"

#include "core/statistics.h"

namespace shadowline {
namespace {

// A surfel of b and the nearest of a, in a's frame.
struct SurfelPair {
  Vec3 place;
  // From b's origin to its surfel.
  Vec3 lever;
  Vec3 normal_a;
  Vec3 normal_b;
  double distance = 0;
  double sigma = 0;
  // What each `RangeBias` adds to the distance.
  Vec2 by_bias = Vec2::Zero();
};

// Empty if the two are not pieces of one surface.
std::optional<SurfelPair> pair_surfels(const Surfel& a, const Surfel& b, const Pose& a_from_b, double spacing) {
  // The cosine of 45°. Normals that differ more are of different faces.
  constexpr double kLeastAlignment = 0.7;
  // In spacings. If the nearest surfel is further to the side, the place is off the edge of what a saw.
  constexpr double kMostSideways = 1.2;
  SurfelPair pair{.place = a.position.cast<double>(),
                  .lever = a_from_b.rotation * b.position.cast<double>(),
                  .normal_a = a.normal.cast<double>(),
                  .normal_b = a_from_b.rotation * b.normal.cast<double>()};
  if (pair.normal_a.dot(pair.normal_b) < kLeastAlignment) return {};
  const Vec3 normal = (pair.normal_a + pair.normal_b).normalized();
  const Vec3 offset = pair.lever + a_from_b.translation - pair.place;
  pair.distance = normal.dot(offset);
  const Vec3 sideways = offset - pair.distance * normal;
  if (sideways.norm() > kMostSideways * spacing) return {};
  const Vec3 normal_in_b = a_from_b.rotation.transpose() * normal;
  // Where the discs lean against each other, it is also uncertain which of them spans the way between the two.
  const double lean = (pair.normal_a - pair.normal_b).dot(sideways) / 2;
  pair.sigma = std::sqrt(normal.dot(a.covariance.cast<double>() * normal) +
                         normal_in_b.dot(b.covariance.cast<double>() * normal_in_b) + square(lean));
  pair.by_bias = (b.per_bias - a.per_bias).cast<double>();
  return pair;
}

std::vector<SurfelPair> pair_surfaces(const SurfelCloud& a, const SurfelCloud& b, const Pose& a_from_b) {
  // More would only repeat the errors that neighbours share.
  constexpr std::size_t kMostSampled = 12'000;
  // In spacings: as far as the next coarser level leaves the surfaces apart.
  constexpr double kReach = 3;
  const auto reach = static_cast<float>(kReach * std::max(a.spacing(), b.spacing()));
  const std::size_t stride = b.surfels().size() / kMostSampled + 1;
  std::vector<SurfelPair> pairs;
  for (std::size_t index = 0; index < b.surfels().size(); index += stride) {
    const Surfel& surfel = b.surfels()[index];
    const Surfel* nearest = a.nearest((a_from_b * Vec3(surfel.position.cast<double>())).cast<float>(), reach);
    if (nearest == nullptr) continue;
    if (const auto pair = pair_surfels(*nearest, surfel, a_from_b, a.spacing())) pairs.push_back(*pair);
  }
  return pairs;
}

// What the surfaces' relief gives of the information. On flat ground the normals' noise makes it seem that a slide
// would be felt, but each stop's normals have noise of their own.
struct ReliefInformation {
  // From the product of a's slopes and b's, in which that noise cancels.
  Mat6 shared = Mat6::Zero();
  // From an error of the normals that both stops may have alike, such as the pattern of a scanner's beams.
  Mat6 spurious = Mat6::Zero();
};

// Takes out the directions in which the shared information is no fair share of the whole.
PoseEquations without_false_constraints(const PoseEquations& equations, const ReliefInformation& relief) {
  // Noise alone gives a share of zero, give or take a tenth.
  constexpr double kLeastSharedShare = 0.3;
  // It lets the solver factor a singular matrix.
  constexpr double kRidge = 1e-9;
  const Mat6 whole = equations.information + kRidge * equations.information.trace() * Mat6::Identity();
  // The eigenvalues are the shares, from the least up.
  const Eigen::GeneralizedSelfAdjointEigenSolver<Mat6> directions((relief.shared + relief.shared.transpose()) / 2,
                                                                  whole + relief.spurious);
  const Eigen::Index free_count = (directions.eigenvalues().array() <= kLeastSharedShare).count();
  if (free_count == 0) return equations;
  if (free_count == Vec6::SizeAtCompileTime) return {};
  // Whatever a step in the free directions could explain says nothing of the others.
  const Eigen::MatrixXd free = directions.eigenvectors().leftCols(free_count);
  const Mat6 projection =
      Mat6::Identity() - whole * free * (free.transpose() * whole * free).inverse() * free.transpose();
  return {projection * whole * projection.transpose(), projection * equations.gradient,
          projection * equations.coupling};
}

}  // namespace

SurfaceFit fit_surfaces(const SurfelCloud& a, const SurfelCloud& b, const Pose& a_from_b) {
  // Fewer are a stray contact, and no overlap.
  constexpr std::size_t kFewestPairs = 30;
  // The median size of a normal error, in standard deviations.
  constexpr double kMedianSigmas = 0.6745;
  // Gentler relief than about half of this cannot be told from the sensors' own patterns.
  constexpr double kSpuriousSlope = 0.04;
  const std::vector<SurfelPair> pairs = pair_surfaces(a, b, a_from_b);
  if (pairs.size() < kFewestPairs) return {};
  std::vector<double> errors(pairs.size());
  std::ranges::transform(pairs, errors.begin(),
                         [](const SurfelPair& pair) { return std::abs(pair.distance) / pair.sigma; });
  SurfaceFit fit{.misfit = median(errors) / kMedianSigmas};
  ReliefInformation relief;
  for (const SurfelPair& pair : pairs) {
    // While the surfaces are apart the loss is as wide as their misfit, so that no pair is given up too early.
    const double weight = cauchy_factor(pair.distance / pair.sigma, std::max(fit.misfit, 1.0)) / pair.sigma;
    const Eigen::Matrix<double, 6, 3> by_normal = weight * point_by_pose(pair.lever).transpose();
    fit.rows.push_back({by_normal * (pair.normal_a + pair.normal_b).normalized(), weight * pair.distance,
                        pair.place.head<2>(), weight * pair.by_bias});
    relief.shared += by_normal * pair.normal_a * (by_normal * pair.normal_b).transpose();
    const Mat3 across_normal = Mat3::Identity() - pair.normal_a * pair.normal_a.transpose();
    relief.spurious += square(kSpuriousSlope) * by_normal * across_normal * by_normal.transpose();
  }
  fit.equations = without_false_constraints(sum_of_rows(fit.rows), relief);
  return fit;
}

Pose align_roughly(const std::vector<SurfelCloud>& a, const std::vector<SurfelCloud>& b, Pose a_from_b) {
  constexpr int kMostSteps = 20;
  // In spacings: the next level takes over from here.
  constexpr double kSmallStep = 0.01;
  for (std::size_t level = 0; level + 1 < a.size(); ++level) {
    const double spacing = std::max(a[level].spacing(), b[level].spacing());
    for (int count = 0; count < kMostSteps; ++count) {
      // All directions move here, since surfaces that are still apart share no relief yet.
      Vec6 step = sum_of_rows(fit_surfaces(a[level], b[level], a_from_b).rows).step();
      const double length = step.head<3>().norm() / spacing;
      // The pairs hold for about a spacing.
      if (length > 1) step /= length;
      a_from_b = stepped(a_from_b, step);
      if (length < kSmallStep) break;
    }
  }
  return a_from_b;
}

}  // namespace shadowline
