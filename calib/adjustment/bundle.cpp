#include "calib/adjustment/bundle.h"

#include <numeric>

namespace shadowline {

Bundle::Bundle(const Survey& surveyed, RigModel rig_model) : survey(surveyed), model(std::move(rig_model)) {
  values.setZero(shared_count() + view_count() * own_count());
  held.resize(values.size());
  prior_sigmas.resize(values.size());
  for (int view = 0; view < view_count(); ++view) {
    const std::vector<Eigen::Index> indices = indices_of(view);
    for (Eigen::Index i = 0; i < std::ssize(indices); ++i) prior_sigmas[indices[i]] = model.parameter(i).prior_sigma;
  }
}

std::vector<Eigen::Index> Bundle::indices_of(int view) const {
  std::vector<Eigen::Index> indices(model.shared.size() + model.own.size());
  const auto first_own = indices.begin() + shared_count();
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
  // A held value's prior is so many times tighter, because Ceres takes the values in whole blocks.
  constexpr double kHoldingWeight = 1e6;
  Eigen::VectorXd weights = prior_sigmas.cwiseInverse();
  for (Eigen::Index i = 0; i < weights.size(); ++i) {
    if (held[i]) weights[i] *= kHoldingWeight;
  }
  std::vector<LinearPrior> all;
  if (shared_count() > 0) all.push_back({.starts = {0}, .weights = weights.head(shared_count())});
  for (int view = 0; view < view_count(); ++view) {
    all.push_back({.starts = {own_start(view)}, .weights = weights.segment(own_start(view), own_count())});
  }
  for (const ZeroMean& group : zero_means) {
    const double sigma_of_sum = group.sigma * static_cast<double>(group.views.size());
    LinearPrior prior{.weights = Eigen::VectorXd::Constant(own_count(), 1 / sigma_of_sum)};
    for (const int view : group.views) prior.starts.push_back(own_start(view));
    all.push_back(std::move(prior));
  }
  return all;
}

}  // namespace shadowline
