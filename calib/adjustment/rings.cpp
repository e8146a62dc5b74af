#include "calib/adjustment/rings.h"

#include <numeric>

#include "calib/model/head_model.h"
#include "core/error.h"

namespace shadowline {
namespace {

// The views of each ring, stop by stop.
std::vector<std::vector<int>> find_rings(const Survey& survey) {
  // Above the scatter of listed tilts, and below any step between rings.
  constexpr double kRingTiltSpread = radians(1);
  // The errors of fewer views do not average out.
  constexpr std::size_t kFewestRingViews = 3;
  std::vector<int> in_order(survey.views.size());
  std::iota(in_order.begin(), in_order.end(), 0);
  std::ranges::stable_sort(in_order, {},
                           [&](int view) { return std::pair(survey.views[view].stop, survey.views[view].tilt); });
  const auto same_ring = [](const View& lowest, const View& view) {
    return view.stop == lowest.stop && view.tilt - lowest.tilt <= kRingTiltSpread;
  };
  std::vector<std::vector<int>> rings;
  for (const int view : in_order) {
    if (rings.empty() || !same_ring(survey.views[rings.back().front()], survey.views[view])) rings.emplace_back();
    rings.back().push_back(view);
  }
  std::erase_if(rings, [](const std::vector<int>& ring) { return ring.size() < kFewestRingViews; });
  return rings;
}

}  // namespace

std::vector<ZeroMean> ring_constraints(const Bundle& bundle) {
  ensure(bundle.survey.head.has_value(), "only a head has rings");
  // In radians: as good as zero, and still a number to divide by.
  constexpr double kExactMeanSigma = 1e-7;
  const std::vector<int> matches = neighbour_matches(bundle.tracks, bundle.view_count());
  const auto is_unlinked_or_misfiled = [&](int view) {
    const double encoder_error = bundle.values.segment<kEncoderCount>(bundle.own_start(view)).norm();
    return matches[view] == 0 || encoder_error > kLargestEncoderError;
  };
  std::vector<ZeroMean> constraints;
  for (std::vector<int> ring : find_rings(bundle.survey)) {
    const std::size_t left_out = std::erase_if(ring, is_unlinked_or_misfiled);
    if (ring.empty()) continue;
    // The errors of the views that remain sum to minus the unknown errors of those left out.
    const double sigma_of_sum = kEncoderSigma * std::sqrt(left_out);
    constraints.push_back({.views = ring, .sigma = kExactMeanSigma + sigma_of_sum / static_cast<double>(ring.size())});
  }
  return constraints;
}

}  // namespace shadowline
