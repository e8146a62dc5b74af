#include "calib/measure/link_checks.h"

#include <numeric>

#include "calib/measure/link_matching.h"
#include "calib/measure/stereo_pair.h"
#include "core/error.h"

namespace shadowline {
namespace {

// Each overlap is tried in both directions, so this is one overlap that failed both ways.
constexpr int kFewestTellingFailures = 2;

struct LinkCounts {
  int found = 0;
  int failed = 0;
};

LinkCounts count_pan_links(const std::vector<MeasuredView>& views, const std::vector<Link>& links) {
  // Reversing a smaller step of pan stays within the search's tolerance, so it is found under either sign.
  constexpr double kLeastPanStep = radians(2);
  LinkCounts counts;
  for (const Link& link : links) {
    if (std::abs(wrap_angle(views[link.from].pan - views[link.to].pan)) < kLeastPanStep) continue;
    if (link.found()) ++counts.found;
    if (link.failed()) ++counts.failed;
  }
  return counts;
}

std::vector<MeasuredView> with_pans_reversed(const Survey& survey, std::vector<MeasuredView> views) {
  for (std::size_t i = 0; i < views.size(); ++i) {
    MeasuredView& view = views[i];
    view.pan = -view.pan;
    const StereoCameras aimed = aimed_cameras(*survey.head, survey.views[i], view.pan, view.tilt);
    view.cameras = with_rig(aimed, view.cameras.left_from_right());
  }
  return views;
}

// For each view, a label that it shares with all the views that found links connect it to.
std::vector<int> connected_components(const Measurements& measured) {
  std::vector<int> component(measured.views.size());
  std::iota(component.begin(), component.end(), 0);
  for (const Link& link : measured.links) {
    if (!link.found()) continue;
    const int merged = component[link.from];
    const int kept = component[link.to];
    std::replace(component.begin(), component.end(), merged, kept);
  }
  return component;
}

// A link that fails between two components counts against the smaller one.
std::vector<int> find_misfiled_views(const Measurements& measured) {
  const std::vector<int> component = connected_components(measured);
  std::vector<int> sizes(component.size());
  for (const int label : component) ++sizes[label];
  std::vector<int> failures(component.size());
  for (const Link& link : measured.links) {
    if (!link.failed()) continue;
    const int from = component[link.from];
    const int to = component[link.to];
    if (sizes[from] < sizes[to]) ++failures[from];
    if (sizes[to] < sizes[from]) ++failures[to];
  }
  std::vector<int> misfiled;
  for (int view = 0; view < std::ssize(component); ++view) {
    if (failures[component[view]] >= kFewestTellingFailures) misfiled.push_back(view);
  }
  return misfiled;
}

}  // namespace

void check_pan_sign(const Survey& survey, const Measurements& measured, ViewStore& store) {
  ensure(survey.head.has_value(), "only a head has pans");
  // One count must be so many times another to decide. It is a wide margin, because a false alarm stops a good run.
  constexpr int kClearMajority = 2;
  const LinkCounts stated = count_pan_links(measured.views, measured.links);
  if (stated.failed <= stated.found) return;
  const std::vector<MeasuredView> views = with_pans_reversed(survey, measured.views);
  const LinkCounts reversed = count_pan_links(views, measure_links(survey, views, store, {}));
  if (reversed.found > std::max(reversed.failed, kClearMajority * stated.found)) {
    throw InputError(
        "the pan's sign is reversed: neighbouring views only fit the other way round. Pan is counter-clockwise from "
        "above, so negate the pans");
  }
  if (stated.failed >= kClearMajority * stated.found + kFewestTellingFailures) {
    throw NoAnswer(
        "calibration failed: neighbouring views do not overlap as their angles say ({} of {} overlaps were not found). "
        "Check the pan and tilt of the views, and the focal lengths",
        stated.failed, stated.failed + stated.found);
  }
}

void reject_misfiled_views(const Survey& survey, Measurements& measured) {
  for (const int index : find_misfiled_views(measured)) {
    const View& view = survey.views[index];
    if (survey.head) {
      measured.rejected[index] = fmt::format(
          "it is filed under the wrong angles: it does not show what its neighbours see at pan {:.6g}, tilt {:.6g}",
          degrees(view.pan), degrees(view.tilt));
      measured.views[index].tracks.clear();
    } else {
      measured.warnings.push_back(
          fmt::format("view {} does not match its neighbours, so its label's pointing is used unchecked", view.name));
    }
  }
  std::erase_if(measured.links, [&](const Link& link) {
    return measured.rejected.contains(link.from) || measured.rejected.contains(link.to);
  });
}

}  // namespace shadowline
