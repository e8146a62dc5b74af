#include "calib/measure/link_matching.h"

#include <atomic>

#include "calib/matching/patch.h"
#include "calib/measure/link_end.h"
#include "calib/measure/link_motion.h"
#include "core/error.h"

namespace shadowline {
namespace {

// How wrong the stated motion between two views may be. A wider search is slower and finds more false matches. For a
// head it covers a knock of 3° and an angle that is listed a little wrongly.
constexpr double kDrawnLinkTolerance = radians(5);
constexpr double kLabelledLinkTolerance = radians(1);

// Matches one link in two rounds. A few landmarks are searched for widely and give a rough motion, which tells within
// a few pixels where to look for all of them.
class LinkMatcher {
 public:
  LinkMatcher(const LinkEnd& from, const LinkEnd& to, int to_index, const Vec3& up_in_map)
      : from_(from),
        to_(to),
        to_index_(to_index),
        target_(to.view.cameras),
        landmarks_(landmarks_of(from.view)),
        stated_(stated_motion(from.view, to.view)),
        up_in_source_(from.view.cameras[kLeft].map_from_camera.rotation.transpose() * up_in_map) {}

  // How many landmarks the target should see even if the stated motion is somewhat wrong.
  int count_expected() const;
  // Empty if no motion within `tolerance` radians of the stated one explains the wide search's matches.
  std::optional<Pose> rough_motion(double tolerance) const;
  // Every landmark in every eye that sees it, the left before the right.
  std::vector<LandmarkMatch> match_all(const Pose& motion) const;
  Pose refined_motion(const std::vector<LandmarkMatch>& matches, const Pose& rough) const;
  double error_in_pixels(const LandmarkMatch& match, const Pose& motion) const {
    return target_.error(match, motion) * to_.focal_length();
  }

 private:
  int eye_to_search(const Landmark& landmark) const;
  Plane surface_at(const Landmark& landmark) const;
  std::optional<LandmarkMatch> look_for(const Landmark& landmark, int eye, const Pose& motion,
                                        double radius_in_pixels) const;

  const LinkEnd& from_;
  const LinkEnd& to_;
  int to_index_;
  TargetView target_;
  std::vector<Landmark> landmarks_;
  Pose stated_;
  Vec3 up_in_source_;
};

// The wide search uses one eye: the left, unless the landmark is near or beyond that frame's edge.
int LinkMatcher::eye_to_search(const Landmark& landmark) const {
  return target_.sees(landmark, kLeft, stated_, 2 * kPatchRadius) ? kLeft : kRight;
}

// Level ground through the point, or where the line of sight grazes that, a wall facing the camera.
Plane LinkMatcher::surface_at(const Landmark& landmark) const {
  // The sine of 1.7°. What shows texture nearer to the horizon is a slope or a rock's face.
  constexpr double kLeastDescentToGround = 0.03;
  // Per metre. It keeps the plane of a point at or beyond infinity finite.
  constexpr double kFarInverseRange = 1e-9;
  const bool looks_down = up_in_source_.dot(landmark.bearing) < -kLeastDescentToGround;
  const Vec3 normal = looks_down ? up_in_source_ : landmark.bearing;
  return {normal, normal.dot(landmark.bearing) / std::max(landmark.inverse_range, kFarInverseRange)};
}

std::optional<LandmarkMatch> LinkMatcher::look_for(const Landmark& landmark, int eye, const Pose& motion,
                                                   double radius_in_pixels) const {
  const Vec2& pixel = from_.view.tracks[landmark.track][kLeft].pixel;
  const auto warp = predict_warp(from_.view.cameras[kLeft].lens, target_.field(eye),
                                 target_.eye_from_source(eye, motion), pixel, surface_at(landmark));
  if (!warp) return {};
  const Eigen::AlignedBox2d area(warp->centre.array() - radius_in_pixels, warp->centre.array() + radius_in_pixels);
  const auto match = find_patch(from_.frames[kLeft], to_.frames[eye], pixel, *warp, area);
  if (!match) return {};
  const auto ray = to_.view.cameras[eye].lens.unproject(match->pixel);
  if (!ray) return {};
  // The other half of the match's noise is the source's, which its own sighting has.
  return LandmarkMatch{landmark, {to_index_, eye, match->pixel, match->covariance / 2, ray->direction}};
}

int LinkMatcher::count_expected() const {
  // A usual error of the stated motion. With less, thin overlaps that a knock has closed would count as failures.
  constexpr double kPointingMargin = radians(1.5);
  const double margin = kPointingMargin * to_.focal_length() + kPatchRadius;
  return static_cast<int>(std::count_if(landmarks_.begin(), landmarks_.end(), [&](const Landmark& landmark) {
    return target_.sees(landmark, eye_to_search(landmark), stated_, margin);
  }));
}

std::optional<Pose> LinkMatcher::rough_motion(double tolerance) const {
  // Wide searches are slow, so they come in batches, each spread over the overlap, until one gives a consensus.
  constexpr std::size_t kBatchSize = 20;
  constexpr std::size_t kMostBatches = 3;
  // An inlier's error: in radians for the shift, which a rotation cannot correct, and in pixels for the lenses.
  constexpr double kInlierAngle = 0.005;
  constexpr double kInlierPixels = 2;
  const double threshold = kInlierAngle + kInlierPixels / to_.focal_length();
  std::vector<Landmark> visible;
  for (const Landmark& landmark : landmarks_) {
    if (target_.sees(landmark, eye_to_search(landmark), stated_, kPatchRadius)) visible.push_back(landmark);
  }
  const std::size_t stride = visible.size() / kBatchSize + 1;
  std::vector<LandmarkMatch> matches;
  for (std::size_t batch = 0; batch < std::min(stride, kMostBatches); ++batch) {
    for (std::size_t i = batch; i < visible.size(); i += stride) {
      const auto match = look_for(visible[i], eye_to_search(visible[i]), stated_, tolerance * to_.focal_length());
      if (match) matches.push_back(*match);
    }
    const std::optional<Pose> turned = consensus_rotation(matches, target_, stated_, tolerance, threshold);
    if (turned) return fit_motion(matches, target_, *turned, stated_.translation, threshold);
  }
  return {};
}

std::vector<LandmarkMatch> LinkMatcher::match_all(const Pose& motion) const {
  // What the rough motion and the lenses may still be off by.
  constexpr double kGuidedRadiusPixels = 3;
  std::vector<LandmarkMatch> matches;
  for (const Landmark& landmark : landmarks_) {
    for (const int eye : {kLeft, kRight}) {
      if (!target_.sees(landmark, eye, motion, kPatchRadius)) continue;
      if (const auto match = look_for(landmark, eye, motion, kGuidedRadiusPixels)) matches.push_back(*match);
    }
  }
  return matches;
}

// The fit starts from the points' alignment in 3D, if that explains as many matches as the rough motion does.
Pose LinkMatcher::refined_motion(const std::vector<LandmarkMatch>& matches, const Pose& rough) const {
  // Both are well above a match's noise, because the lenses have not been adjusted yet.
  constexpr double kStartInlierPixels = 2;
  constexpr double kFitInlierPixels = 1;
  const auto count_inliers = [&](const Pose& motion) {
    return std::count_if(matches.begin(), matches.end(), [&](const LandmarkMatch& match) {
      return error_in_pixels(match, motion) < kStartInlierPixels;
    });
  };
  const std::optional<Pose> aligned = align_points(matches, to_.view.cameras.left_from_right(), to_.focal_length());
  const Pose start = aligned && count_inliers(*aligned) >= count_inliers(rough) ? *aligned : rough;
  return fit_motion(matches, target_, start, stated_.translation, kFitInlierPixels / to_.focal_length());
}

void match_ends(Link& link, const LinkEnd& from, const LinkEnd& to, const Vec3& up_in_map, double tolerance) {
  // Lenient, because the lenses' errors are what the adjustment must see. Its robust loss deals with what gets through.
  constexpr double kLargestKeptErrorPixels = 2.5;
  const LinkMatcher matcher(from, to, link.to, up_in_map);
  link.expected = matcher.count_expected();
  const std::optional<Pose> rough = matcher.rough_motion(tolerance);
  if (!rough) return;
  std::vector<LandmarkMatch> matches = matcher.match_all(*rough);
  if (matches.size() < kFewestLinkSightings) return;
  link.to_from_from = matcher.refined_motion(matches, *rough);
  std::erase_if(matches, [&](const LandmarkMatch& match) {
    return matcher.error_in_pixels(match, link.to_from_from) > kLargestKeptErrorPixels;
  });
  if (matches.size() < kFewestLinkSightings) return;
  for (const LandmarkMatch& match : matches) link.sightings.push_back({match.landmark.track, match.sighting});
}

// Matches at the coarser view's scale, and returns the sightings to the target's own pixels.
void measure_link(Link& link, const Survey& survey, const std::vector<MeasuredView>& views, ViewStore& store) {
  const auto from_frames = store.get(link.from);
  const auto to_frames = store.get(link.to);
  if (!from_frames || !to_frames) return;
  LinkEnd from{.view = views[link.from], .frames = *from_frames};
  LinkEnd to{.view = {.cameras = views[link.to].cameras}, .frames = *to_frames};
  const double coarser = std::min(from.focal_length(), to.focal_length());
  reduce_to(from, coarser);
  reduce_to(to, coarser);
  match_ends(link, from, to, survey.ground_in_map().normal, survey.head ? kDrawnLinkTolerance : kLabelledLinkTolerance);
  for (LinkSighting& found : link.sightings) {
    const double reduction = to.reductions[found.sighting.eye];
    found.sighting.pixel *= reduction;
    found.sighting.covariance *= square(reduction);
  }
}

}  // namespace

std::vector<Link> measure_links(const Survey& survey, const std::vector<MeasuredView>& views, ViewStore& store,
                                const Progress& progress) {
  ensure(views.size() == survey.views.size(), "each of the survey's views has been measured");
  std::vector<Link> links = choose_links(views);
  std::erase_if(links,
                [&](const Link& link) { return views[link.from].tracks.empty() || views[link.to].tracks.empty(); });
  // The links are taken in order whichever index a thread is given, so that the store still holds the neighbours.
  std::atomic<std::size_t> next = 0;
  const auto measure_next = [&](int /*index*/) { measure_link(links[next++], survey, views, store); };
  parallel_for(static_cast<int>(links.size()), measure_next, progress);
  return links;
}

}  // namespace shadowline
