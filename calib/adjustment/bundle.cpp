#include "calib/adjustment/bundle.h"

#include <numeric>

namespace shadowline {

Bundle::Bundle(const Survey& surveyed, RigModel rig_model) : survey(surveyed), model(std::move(rig_model)) {
  values.setZero(own_start(view_count()));
  held.resize(values.size());
  prior_sigmas.resize(values.size());
  for (int view = 0; view < view_count(); ++view) {
    const std::vector<Eigen::Index> indices = indices_of(view);
    for (Eigen::Index i = 0; i < std::ssize(indices); ++i) prior_sigmas[indices[i]] = model.parameter(i).prior_sigma;
  }
}

std::vector<Eigen::Index> Bundle::indices_of(int view) const {
  std::vector<Eigen::Index> indices(model.shared.size() + model.own.size());
  const auto first_own = indices.begin() + std::ssize(model.shared);
  std::iota(indices.begin(), first_own, 0);
  std::iota(first_own, indices.end(), own_start(view));
  return indices;
}

std::vector<StereoCameras> Bundle::all_cameras() const {
  std::vector<StereoCameras> all;
  all.reserve(view_count());
  for (int view = 0; view < view_count(); ++view) all.push_back(cameras(view));
  return all;
}

std::vector<LinearPrior> Bundle::priors() const {
  const Eigen::Index shared = std::ssize(model.shared);
  const Eigen::Index own = std::ssize(model.own);
  // A held value's prior is so many times tighter, for a solver that cannot leave it out.
  constexpr double kHoldingWeight = 1e6;
  Eigen::VectorXd weights = prior_sigmas.cwiseInverse();
  for (Eigen::Index i = 0; i < weights.size(); ++i) weights[i] *= held[i] ? kHoldingWeight : 1;
  std::vector<LinearPrior> all;
  if (shared > 0) all.push_back({{0}, weights.head(shared)});
  for (int view = 0; view < view_count(); ++view) {
    all.push_back({{own_start(view)}, weights.segment(own_start(view), own)});
  }
  for (const ZeroMean& group : zero_means) {
    const double weight = 1 / (group.sigma * static_cast<double>(group.views.size()));
    LinearPrior& prior = all.emplace_back(LinearPrior{{}, Eigen::VectorXd::Constant(own, weight)});
    for (const int view : group.views) prior.starts.push_back(own_start(view));
  }
  return all;
}

}  // namespace shadowline
