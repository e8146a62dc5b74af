#include "calib/measure/head_rig.h"

#include "calib/measure/stereo_pair.h"
#include "core/error.h"
#include "core/parallel.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// A wide search is slow. So many views, spread over the survey, give ground at enough different ranges.
constexpr std::size_t kSampledViews = 12;

// One reading of the site file: as it is, or with a common mistake undone.
struct RigHypothesis {
  std::size_t most_views = kSampledViews;
  bool swap_frames = false;
  double tilt_sign = 1;
};

struct RigTrial {
  RigEstimate rig;
  std::vector<Track> tracks;
  int corners = 0;
};

RigTrial try_rig(const Survey& survey, ViewStore& store, const RigHypothesis& hypothesis) {
  // About a hundred for each unknown of the rig, but still a spread over each frame.
  constexpr int kCornersInAll = 600;
  constexpr int kFewestCornersInView = 50;
  const int count = static_cast<int>(std::min(survey.views.size(), hypothesis.most_views));
  std::vector<PairMatches> found(count);
  parallel_for(count, [&](int sample) {
    const int index = sample * static_cast<int>(survey.views.size()) / count;
    const View& view = survey.views[index];
    const auto pair = store.get(index);
    if (!pair) return;
    const PairSearch search{.view = index,
                            .cameras = aimed_cameras(*survey.head, view, view.pan, hypothesis.tilt_sign * view.tilt),
                            .ground_in_map = survey.ground_in_map(),
                            .tolerance = kDrawnRigTolerance,
                            .corners = std::max(kCornersInAll / count, kFewestCornersInView),
                            .swap_frames = hypothesis.swap_frames};
    found[sample] = match_corners(*pair, search);
  });
  RigTrial trial;
  for (const PairMatches& matches : found) {
    trial.tracks.insert(trial.tracks.end(), matches.tracks.begin(), matches.tracks.end());
    trial.corners += matches.corners;
  }
  trial.rig = estimate_rig(trial.tracks, survey.head->left_from_right, survey.views[0].cameras[kRight].lens);
  return trial;
}

// How far, in metres, the matched points lie from the expected ground if the tilts have this sign.
double median_height_error(const Survey& survey, const RigTrial& trial, double tilt_sign) {
  // Per metre. Points at or beyond infinity are put a kilometre away.
  constexpr double kLeastInverseRange = 1e-3;
  std::vector<double> errors;
  for (const Track& track : trial.tracks) {
    const View& view = survey.views[track[kLeft].view];
    const Pose lander_from_left =
        survey.head->lander_from_head(view.pan, tilt_sign * view.tilt) * survey.head->head_from_left;
    const double nearness = std::max(inverse_range(track, trial.rig.left_from_right), kLeastInverseRange);
    const Vec3 point_in_lander = lander_from_left * Vec3(track[kLeft].bearing / nearness);
    errors.push_back(std::abs(point_in_lander.z() - survey.ground_height));
  }
  return median(errors);
}

// Views that are listed as looking up are suspect. The sign is wrong if the other one matches about as well, and puts
// the points much nearer to the ground.
void check_tilt_sign(const Survey& survey, ViewStore& store, const RigTrial& stated) {
  // Nearer to level than a knock may take the head, the two signs cannot be told apart.
  constexpr double kLeastUpwardTilt = radians(3);
  // Both are wide margins, because a false alarm stops a good run.
  constexpr int kMostInlierLoss = 2;
  constexpr double kLeastHeightGain = 2;
  std::vector<double> tilts;
  tilts.reserve(survey.views.size());
  for (const View& view : survey.views) tilts.push_back(view.tilt);
  if (median(tilts) <= kLeastUpwardTilt) return;
  const RigTrial reversed = try_rig(survey, store, {.tilt_sign = -1});
  if (reversed.rig.inliers < std::max(kFewestPairMatches, stated.rig.inliers / kMostInlierLoss)) return;
  if (median_height_error(survey, reversed, -1) < median_height_error(survey, reversed, 1) / kLeastHeightGain) {
    throw InputError(
        "the tilt's sign is reversed: the views are listed as looking up, and show ground below. Tilt is positive "
        "upward, so negate the tilts");
  }
}

void check_eye_order(const Survey& survey, ViewStore& store, const RigTrial& stated) {
  // Of the corners. If so many match as listed, the second search is not worth its time.
  constexpr double kConvincingShare = 0.4;
  // Far ground matches either way round, so the exchange must gain clearly.
  constexpr double kLeastInlierGain = 1.5;
  if (stated.rig.inliers / (stated.corners + 1.0) >= kConvincingShare) return;
  const RigTrial swapped = try_rig(survey, store, {.swap_frames = true});
  if (swapped.rig.inliers >= std::max(kFewestPairMatches, static_cast<int>(kLeastInlierGain * stated.rig.inliers))) {
    throw InputError(
        "the eyes are swapped: {} points match with left and right exchanged, and {} as listed. Exchange the left "
        "and right frames, and if the rig hangs upside down, also give head.roll: 180",
        swapped.rig.inliers, stated.rig.inliers);
  }
}

// Patches are matched strictly, so most matches are true. If most of them fit no rig, the site file is wrong.
void require_one_geometry(const RigTrial& trial) {
  // So few could be chance matches in frames without texture, which is no failure.
  constexpr std::size_t kMostChanceMatches = 100;
  const std::size_t matches = trial.tracks.size();
  if (matches > kMostChanceMatches && 2 * static_cast<std::size_t>(trial.rig.inliers) < matches) {
    throw NoAnswer(
        "calibration failed: no single stereo geometry fits the frames ({} of {} matches agree). Check the lenses, the "
        "toe-in and which frames are paired",
        trial.rig.inliers, matches);
  }
}

}  // namespace

std::optional<RigEstimate> find_head_rig(const Survey& survey, ViewStore& store) {
  ensure(survey.head && !survey.views.empty(), "the survey has a head and views");
  // With fewer, the sample may have missed the views that have texture.
  constexpr int kEnoughSampledInliers = 5 * kFewestPairMatches;
  RigTrial stated = try_rig(survey, store, {});
  check_tilt_sign(survey, store, stated);
  check_eye_order(survey, store, stated);
  if (stated.rig.inliers < kEnoughSampledInliers && survey.views.size() > kSampledViews) {
    stated = try_rig(survey, store, {.most_views = survey.views.size()});
  }
  require_one_geometry(stated);
  if (stated.rig.inliers < kFewestPairMatches) return {};
  return stated.rig;
}

}  // namespace shadowline
