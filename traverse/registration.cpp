#include "traverse/registration.h"

#include "traverse/ground_patches.h"
#include "traverse/icp.h"
#include "traverse/point_pairs.h"

namespace shadowline {
namespace {

// The outcome of registering from one start.
struct Attempt {
  Registration registration;
  // As `SurfaceFit::misfit`.
  double misfit = kDoubleInfinity;

  bool is_confirmed_by_pictures() const { return registration.image_pairs > 0; }
};

// The surfaces and the pictures, each weighted by how far its own errors are shared.
struct JointEquations {
  SurfaceFit fit;
  PoseEquations of_surfaces;
  PoseEquations of_pictures;

  JointEquations(const StopModel& a, const StopModel& b, const std::vector<PointPair>& pairs, const Pose& a_from_b)
      : fit(fit_surfaces(a.surfaces().back(), b.surfaces().back(), a_from_b)),
        of_surfaces(fit.equations / variance_inflation(fit.rows)) {
    const std::vector<PoseRow> rows = rows_of_pairs(pairs, a_from_b);
    of_pictures = sum_of_rows(rows) / variance_inflation(rows);
  }

  PoseEquations sum() const { return of_surfaces + of_pictures; }

  // A range bias moves the surfaces' solution and the pictures' differently, so the gap between the two measures it.
  // Either alone shows it too, but only through its exact shape, which the model does not have.
  BiasEvidence bias_evidence() const {
    const PoseEquations both = sum();
    BiasEvidence evidence{.pose_per_bias = both.step_per_bias()};
    for (const PoseEquations* own : {&of_surfaces, &of_pictures}) {
      const PosePerBias gap_per_bias = own->step_per_bias() - evidence.pose_per_bias;
      evidence.information += gap_per_bias.transpose() * own->information * gap_per_bias;
      evidence.weighted_values -= gap_per_bias.transpose() * own->information * (own->step() - both.step());
    }
    return evidence;
  }

  // How many times the variance must grow for the two to agree, but for what biases explain (Birge's ratio), or 1.
  double disagreement() const {
    const PoseEquations both = sum();
    const int redundant = constrained_directions(of_surfaces.information) +
                          constrained_directions(of_pictures.information) - constrained_directions(both.information);
    const BiasEvidence bias = bias_evidence();
    double chi_squared =
        -bias.weighted_values.dot((bias.information + Mat2::Identity()).inverse() * bias.weighted_values);
    for (const PoseEquations* own : {&of_surfaces, &of_pictures}) {
      const Vec6 gap = own->step() - both.step();
      chi_squared += gap.dot(own->information * gap);
    }
    return redundant > 0 ? std::max(chi_squared / redundant, 1.0) : 1;
  }
};

// Iterates from `a_from_b`, and returns the equations at the pose that it leaves there.
JointEquations converge(const StopModel& a, const StopModel& b, const std::vector<PointPair>& pairs, Pose& a_from_b) {
  // Pairs that come and go keep the steps from ending, so a step of under a standard deviation is small enough.
  constexpr int kMostSteps = 10;
  JointEquations equations(a, b, pairs, a_from_b);
  for (int count = 0; count < kMostSteps; ++count) {
    const PoseEquations sum = equations.sum();
    const Vec6 step = sum.step();
    a_from_b = stepped(a_from_b, step);
    equations = JointEquations(a, b, pairs, a_from_b);
    if (step.dot(sum.information * step) < 1) break;
  }
  return equations;
}

// The patches of ground that agree on one pose near `a_from_b`, which becomes that pose. None if there is none.
std::vector<PointPair> agreeing_patches(const StopModel& a, const StopModel& b, Pose& a_from_b) {
  // Chance matches lie anywhere in the search, and one in five or fewer agrees with any one pose.
  constexpr double kLeastAgreeingShare = 0.6;
  const std::vector<PointPair> patches = match_ground_patches(a.ground(), b.ground(), a_from_b);
  const std::optional<Pose> pose = consensus_pose(patches);
  if (!pose) return {};
  std::vector<PointPair> agreeing = pairs_agreeing_with(patches, *pose);
  if (static_cast<double>(agreeing.size()) < kLeastAgreeingShare * static_cast<double>(patches.size())) return {};
  a_from_b = *pose;
  return agreeing;
}

// `features` are pairs that agree with the start, or none.
Attempt register_from(const StopModel& a, const StopModel& b, Pose a_from_b, const std::vector<PointPair>& features) {
  Pose by_patches = a_from_b;
  std::vector<PointPair> pairs = agreeing_patches(a, b, by_patches);
  // A patch is matched best where it needs no shift, so they are matched again from the pose that they gave.
  if (!pairs.empty()) pairs = agreeing_patches(a, b, by_patches);
  if (features.empty()) a_from_b = by_patches;
  pairs.insert(pairs.end(), features.begin(), features.end());

  const JointEquations equations = converge(a, b, pairs, a_from_b);
  const std::size_t agreeing = pairs_agreeing_with(pairs, a_from_b).size();
  const bool pairs_hold = agreeing >= kFewestAgreeingPairs && 2 * agreeing > pairs.size();
  if (!pairs.empty() && !pairs_hold) return {};
  const double disagreement = equations.disagreement();
  BiasEvidence bias = equations.bias_evidence();
  bias.information /= disagreement;
  bias.weighted_values /= disagreement;
  return {{.a_from_b = a_from_b,
           .information = equations.sum().information / disagreement,
           .surface_pairs = static_cast<int>(equations.fit.rows.size()),
           .image_pairs = static_cast<int>(agreeing),
           .bias = bias},
          equations.fit.misfit};
}

// Rough alignment slides along any direction that the ground leaves open. Such a slide is taken back.
Attempt register_from_afar(const StopModel& a, const StopModel& b, const Pose& guess) {
  Attempt attempt = register_from(a, b, align_roughly(a.surfaces(), b.surfaces(), guess), {});
  const Registration& found = attempt.registration;
  if (constrained_directions(found.information) == Vec6::SizeAtCompileTime) return attempt;
  const Vec6 slide = step_between(guess, found.a_from_b);
  return register_from(a, b, stepped(guess, inverse_where_known(found.information) * found.information * slide), {});
}

// Surfaces alone share errors over their whole overlap, which no scatter within it shows. This adds a variance C for
// those to the information Λ, as (Λ⁻¹ + C)⁻¹ but for a singular Λ too.
Mat6 with_shared_errors(const Mat6& information) {
  // In metres and radians. They are judgements of a scanner's calibration.
  constexpr double kShift = 0.003;
  constexpr double kTurn = 0.0015;
  const Eigen::DiagonalMatrix<double, 6> variances(square(kShift), square(kShift), square(kShift), square(kTurn),
                                                   square(kTurn), square(kTurn));
  const Mat6 lessened = (Mat6::Identity() + information * variances).inverse() * information;
  return (lessened + lessened.transpose()) / 2;
}

Attempt register_by_features(const StopModel& a, const StopModel& b) {
  // Stops that share no ground still have chance matches, and a repeated pattern makes a few of those agree.
  constexpr double kLeastAgreeingShare = 0.25;
  const std::vector<PointPair> pairs = match_features(a.features(), b.features());
  const std::optional<Pose> pose = consensus_pose(pairs);
  if (!pose) return {};
  const std::vector<PointPair> agreeing = pairs_agreeing_with(pairs, *pose);
  if (static_cast<double>(agreeing.size()) < kLeastAgreeingShare * static_cast<double>(pairs.size())) return {};
  return register_from(a, b, *pose, agreeing);
}

// If the pictures confirm nothing, the surfaces must overlap well and coincide within their noise.
bool surfaces_coincide(const Attempt& attempt) {
  constexpr int kFewestSurfacePairs = 300;
  // The covariances are rough, so this leaves some room. Unrelated ground misses by several times as much.
  constexpr double kMostMisfit = 2;
  return attempt.registration.surface_pairs >= kFewestSurfacePairs && attempt.misfit < kMostMisfit;
}

}  // namespace

std::optional<Registration> register_stops(const StopModel& a, const StopModel& b, const std::optional<Pose>& guess) {
  const Pose start = guess.value_or(Pose());
  const auto from_rough_alignment = [&] { return register_from_afar(a, b, start); };
  // For ground that is too flat or too small to align roughly, where that would only spoil a good guess.
  const auto from_start = [&] { return register_from(a, b, start, {}); };
  const auto from_features = [&] { return register_by_features(a, b); };
  using Ways = std::vector<std::function<Attempt()>>;
  Attempt best;
  // The cheapest that is likely to work comes first.
  for (const auto& way :
       guess ? Ways{from_rough_alignment, from_start, from_features} : Ways{from_features, from_rough_alignment}) {
    const Attempt attempt = way();
    if (attempt.is_confirmed_by_pictures()) return attempt.registration;
    if (surfaces_coincide(attempt) && attempt.misfit < best.misfit) best = attempt;
  }
  if (!surfaces_coincide(best)) return {};
  best.registration.information = with_shared_errors(best.registration.information);
  return best.registration;
}

}  // namespace shadowline
