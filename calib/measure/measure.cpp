#include "calib/measure/measure.h"

#include "calib/measure/head_rig.h"
#include "calib/measure/link_checks.h"
#include "calib/measure/link_matching.h"
#include "calib/measure/stereo_pair.h"
#include "core/flare.h"

namespace shadowline {
namespace {

// The stated views, with the head's rig where that was found.
std::vector<MeasuredView> views_before_matching(const Survey& survey, const std::optional<RigEstimate>& head_rig) {
  std::vector<MeasuredView> views;
  for (const View& view : survey.views) {
    StereoCameras cameras = view.cameras;
    if (head_rig) {
      cameras = with_rig(cameras, head_rig->left_from_right);
      cameras[kRight].lens = head_rig->right_lens;
    }
    views.push_back({.cameras = cameras, .pan = view.pan, .tilt = view.tilt, .stop = view.stop});
  }
  return views;
}

// A narrow search along the epipolar lines of `cameras`.
PairSearch guided_search(const Survey& survey, int index, const StereoCameras& cameras) {
  // In radians: three times a label's pointing sigma.
  constexpr double kLabelledRigTolerance = 0.003;
  // A head's rig has been fitted by now, and only the lenses' errors are left.
  constexpr double kFittedRigTolerancePixels = 2;
  // The total bounds the time. Each view still needs enough for its narrow overlaps, and gains little from more than
  // the most, because neighbouring matches share their errors.
  constexpr int kCornersInSurvey = 12000;
  constexpr int kFewestCorners = 200;
  constexpr int kMostCorners = 900;
  const double focal_length = cameras[kLeft].lens.focal_length();
  return {
      .view = index,
      .cameras = cameras,
      .ground_in_map = survey.ground_in_map(),
      .tolerance = survey.head ? kFittedRigTolerancePixels / focal_length : kLabelledRigTolerance,
      .corners = std::clamp(kCornersInSurvey / static_cast<int>(survey.views.size()), kFewestCorners, kMostCorners)};
}

std::vector<Track> tracks_fitting(std::vector<Track> tracks, const Pose& left_from_right, double focal_length) {
  std::erase_if(tracks, [&](const Track& track) { return !fits_rig(track, left_from_right, focal_length); });
  return tracks;
}

// Whether a pair of a head, of whose `corners` only `matched` fit as listed, matches far better the other way round.
bool has_swapped_eyes(const PyramidPair& pair, PairSearch search, int corners, std::size_t matched) {
  // A pair that matches one corner in so many is not worth a second search.
  constexpr int kCornersPerMatchWhenSuspect = 5;
  // Far ground matches either way round, so the exchange must gain clearly.
  constexpr std::size_t kLeastMatchGain = 3;
  if (static_cast<int>(matched) >= corners / kCornersPerMatchWhenSuspect) return false;
  search.swap_frames = true;
  search.tolerance = kDrawnRigTolerance / 2;
  const std::vector<Track> swapped = tracks_fitting(
      match_corners(pair, search).tracks, search.cameras.left_from_right(), search.cameras[kLeft].lens.focal_length());
  return swapped.size() > kLeastMatchGain * matched + kFewestPairMatches;
}

// Sets the view's tracks, and a labelled view's rig. Returns why the view must be rejected, if it must.
std::optional<std::string> measure_pair(const Survey& survey, int index, const PyramidPair& pair, MeasuredView& view) {
  const PairSearch search = guided_search(survey, index, view.cameras);
  const PairMatches matches = match_corners(pair, search);
  Pose rig = view.cameras.left_from_right();
  if (!survey.head && matches.tracks.size() >= kFewestPairMatches) {
    rig = refine_labelled_rig(matches.tracks, rig, view.cameras[kRight].lens);
  }
  std::vector<Track> tracks = tracks_fitting(matches.tracks, rig, view.cameras.focal_length());
  if (survey.head && has_swapped_eyes(pair, search, matches.corners, tracks.size())) {
    return "its eyes are swapped; exchange its left and right frames";
  }
  if (tracks.size() >= kFewestPairMatches) {
    view.tracks = std::move(tracks);
    view.cameras = with_rig(view.cameras, rig);
  }
  return {};
}

// Reports a task as the first (0) or the second (1) half of `progress`.
Progress half_of(const Progress& progress, std::size_t half) {
  return [&progress, half](std::size_t done, std::size_t total) {
    if (progress) progress(half * total + done, 2 * total);
  };
}

// The pairs' tracks and the links, before any is checked. `rejected` has only the faults of single pairs.
Measurements match_pairs_and_links(const Survey& survey, ViewStore& store, const Progress& progress) {
  const std::optional<RigEstimate> head_rig = survey.head ? find_head_rig(survey, store) : std::nullopt;
  Measurements measured{.views = views_before_matching(survey, head_rig)};

  const bool rig_is_known = head_rig || !survey.head;
  std::vector<std::optional<std::string>> faults(survey.views.size());
  const auto measure_view = [&](int view) {
    // Every pair is read even if it cannot be matched, so that unusable ones are named.
    const auto pair = store.get(view);
    if (pair && rig_is_known) faults[view] = measure_pair(survey, view, *pair, measured.views[view]);
  };
  parallel_for(static_cast<int>(survey.views.size()), measure_view, half_of(progress, 0));

  measured.links = measure_links(survey, measured.views, store, half_of(progress, 1));
  measured.rejected = store.failures();
  for (int view = 0; view < std::ssize(faults); ++view) {
    if (faults[view]) measured.rejected[view] = *faults[view];
  }
  return measured;
}

std::ptrdiff_t count_links(const Measurements& measured, bool (Link::*outcome)() const) {
  return std::count_if(measured.links.begin(), measured.links.end(), std::mem_fn(outcome));
}

// Whether most overlaps were not found, or most pairs did not match.
bool mostly_failed(const Measurements& measured) {
  const auto unmatched = std::count_if(measured.views.begin(), measured.views.end(),
                                       [](const MeasuredView& view) { return view.tracks.empty(); });
  return count_links(measured, &Link::failed) > count_links(measured, &Link::found) ||
         2 * unmatched > std::ssize(measured.views);
}

FrameSource flare_free(const FrameSource& source) {
  return [&source](const View& view) {
    std::array<Frame, 2> frames = source(view);
    for (Frame& frame : frames) frame.grey = cv::Mat1w(without_flare(frame.grey));
    return frames;
  };
}

}  // namespace

Measurements measure_survey(const Survey& survey, const FrameSource& source, const Progress& progress) {
  auto store = std::make_unique<ViewStore>(survey, source);
  Measurements measured = match_pairs_and_links(survey, *store, progress);
  if (mostly_failed(measured)) {
    // Flare stays put in the frame as the head turns, so it hides the overlaps as wrong angles would.
    store = std::make_unique<ViewStore>(survey, flare_free(source));
    Measurements again = match_pairs_and_links(survey, *store, progress);
    if (!mostly_failed(again)) {
      measured = std::move(again);
      measured.warnings.emplace_back(
          "the frames only match without their broad shading: there is flare or haze in them");
    } else {
      store = std::make_unique<ViewStore>(survey, source);
    }
  }
  if (survey.head) check_pan_sign(survey, measured, *store);
  reject_misfiled_views(survey, measured);
  return measured;
}

}  // namespace shadowline
