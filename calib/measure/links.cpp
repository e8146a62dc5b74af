#include "calib/measure/links.h"

#include <set>

#include "calib/measure/landmarks.h"
#include "core/call.h"

namespace shadowline {
namespace {

// The other views of its stop whose fields may overlap that of `from`, by the angle between their middles.
std::multimap<double, int> views_near(const std::vector<MeasuredView>& views, const std::vector<TargetView>& targets,
                                      int from) {
  // In radians. Only the left fields are compared, and a right eye or near ground reaches a little further.
  constexpr double kReachMargin = 0.1;
  const auto middle_in_map = [&](int view) -> Vec3 {
    return views[view].cameras[kLeft].map_from_camera.rotation * targets[view].field(kLeft).middle();
  };
  std::multimap<double, int> nearest;
  for (int to = 0; to < std::ssize(views); ++to) {
    if (views[to].stop != views[from].stop) continue;
    const double apart = angle_between(middle_in_map(from), middle_in_map(to));
    const double reach = targets[from].field(kLeft).reach() + targets[to].field(kLeft).reach() + kReachMargin;
    if (to != from && apart < reach) nearest.emplace(apart, to);
  }
  return nearest;
}

bool sees_enough_of(const TargetView& target, const std::vector<Landmark>& landmarks, const Pose& motion) {
  const auto seen = std::count_if(landmarks.begin(), landmarks.end(), [&](const Landmark& landmark) {
    return target.sees(landmark, kLeft, motion, 0) || target.sees(landmark, kRight, motion, 0);
  });
  return seen >= kFewestLinkSightings;
}

// The nearest views that see some of the points of `from`. Its own ring and the others each get a quota, or a dense
// ring would use up all the links.
std::vector<int> neighbours_of(const std::vector<MeasuredView>& views, const std::vector<TargetView>& targets,
                               int from) {
  // One to each side, and a few above and below. More would cost time and repeat what these say.
  constexpr int kNeighboursInRing = 2;
  constexpr int kNeighboursInOtherRings = 3;
  // Views nearer in tilt than this are as good as one ring: links between them hardly show the tilt axis.
  constexpr double kSameRingTilt = radians(3);
  const std::vector<Landmark> landmarks = landmarks_of(views[from]);
  std::vector<int> neighbours;
  int in_ring = 0;
  int in_other_rings = 0;
  for (const auto& [apart, to] : views_near(views, targets, from)) {
    const bool same_ring = std::abs(views[from].tilt - views[to].tilt) < kSameRingTilt;
    const bool has_room = same_ring ? in_ring < kNeighboursInRing : in_other_rings < kNeighboursInOtherRings;
    if (!has_room || !sees_enough_of(targets[to], landmarks, stated_motion(views[from], views[to]))) continue;
    neighbours.push_back(to);
    if (same_ring) {
      ++in_ring;
    } else {
      ++in_other_rings;
    }
  }
  return neighbours;
}

}  // namespace

std::vector<Link> choose_links(const std::vector<MeasuredView>& views) {
  std::vector<TargetView> targets;
  targets.reserve(views.size());
  for (const MeasuredView& view : views) targets.emplace_back(view.cameras);
  std::set<std::pair<int, int>> chosen;
  for (int from = 0; from < std::ssize(views); ++from) {
    stop_if_cancelled();
    for (const int to : neighbours_of(views, targets, from)) {
      chosen.emplace(from, to);
      chosen.emplace(to, from);
    }
  }
  std::vector<Link> links;
  links.reserve(chosen.size());
  for (const auto& [from, to] : chosen) links.push_back({.from = from, .to = to});
  std::stable_sort(links.begin(), links.end(), [&](const Link& a, const Link& b) {
    return std::pair(views[a.from].stop, wrap_angle(views[a.from].pan)) <
           std::pair(views[b.from].stop, wrap_angle(views[b.from].pan));
  });
  return links;
}

}  // namespace shadowline
