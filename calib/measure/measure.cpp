#include "calib/measure/measure.h"

#include <atomic>
#include <numeric>

#include "calib/measure/stereo_pair.h"
#include "core/error.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// How far off the stated geometry may be, in radians. Each camera of a head may be 3° out, and in opposite senses.
constexpr double kDrawnRigTolerance = radians(7), kDrawnLinkTolerance = radians(5);
constexpr double kLabelledRigTolerance = 0.003, kLabelledLinkTolerance = radians(1);
constexpr int kFewestPairMatches = 12;

StereoCameras with_rig(StereoCameras cameras, const Pose& left_from_right) {
  cameras[kRight].map_from_camera = cameras[kLeft].map_from_camera * left_from_right;
  return cameras;
}

StereoCameras aimed(const Survey& survey, const View& view, double pan, double tilt) {
  StereoCameras cameras = view.cameras;
  const auto poses = survey.head->map_from_cameras(pan, tilt);
  for (const int eye : {kLeft, kRight}) cameras[eye].map_from_camera = poses[eye];
  return cameras;
}

// One reading of the site file, tried on a sample of the views.
struct Trial {
  RigEstimate rig;
  std::vector<Track> tracks;
  int corners = 0;

  double share() const { return rig.inliers / (corners + 1.0); }
};

Trial try_rig(const Survey& survey, ViewStore& store, std::size_t samples, bool swap_frames, double tilt_sign) {
  const int count = static_cast<int>(std::min(survey.views.size(), samples));
  std::vector<PairMatches> found(count);
  parallel_for(count, [&](int sample) {
    const int index = sample * static_cast<int>(survey.views.size()) / count;
    const View& view = survey.views[index];
    if (const auto pair = store.get(index)) {
      found[sample] =
          match_corners(*pair, {index, aimed(survey, view, view.pan, tilt_sign * view.tilt), survey.ground_in_map(),
                                kDrawnRigTolerance, std::max(600 / count, 50), swap_frames});
    }
  });
  Trial trial;
  for (const PairMatches& matches : found) {
    trial.tracks.insert(trial.tracks.end(), matches.tracks.begin(), matches.tracks.end());
    trial.corners += matches.corners;
  }
  trial.rig = estimate_rig(trial.tracks, survey.head->left_from_right, survey.views[0].cameras[kRight].lens);
  return trial;
}

// Ground gets nearer as the head looks down, so the matched points' heights tell which way the tilts really go.
double median_height_error(const Survey& survey, const Trial& trial, double tilt_sign) {
  std::vector<double> errors;
  for (const Track& track : trial.tracks) {
    const View& view = survey.views[track[kLeft].view];
    const Pose lander_from_left =
        survey.head->lander_from_head(view.pan, tilt_sign * view.tilt) * survey.head->head_from_left;
    const double nearness = std::max(inverse_range(track, trial.rig.left_from_right), 1e-3);
    errors.push_back(std::abs((lander_from_left * Vec3(track[kLeft].bearing / nearness)).z() - survey.ground_height));
  }
  return median(errors);
}

// Empty if the frames have too little texture to tell.
std::optional<RigEstimate> find_head_rig(const Survey& survey, ViewStore& store) {
  constexpr std::size_t kSamples = 12;
  Trial stated = try_rig(survey, store, kSamples, false, 1);
  std::vector<double> tilts;
  for (const View& view : survey.views) tilts.push_back(view.tilt);
  if (median(tilts) > radians(3)) {
    const Trial reversed = try_rig(survey, store, kSamples, false, -1);
    if (reversed.rig.inliers >= std::max(kFewestPairMatches, stated.rig.inliers / 2) &&
        median_height_error(survey, reversed, -1) < median_height_error(survey, reversed, 1) / 2) {
      throw InputError(
          "the tilt's sign is reversed: the views are listed as looking up, and show ground below. Tilt is positive "
          "upward, so negate the tilts");
    }
  }
  if (stated.share() < 0.4) {
    const Trial swapped = try_rig(survey, store, kSamples, true, 1);
    if (swapped.rig.inliers >= std::max(kFewestPairMatches, 3 * stated.rig.inliers / 2)) {
      throw InputError(
          "the eyes are swapped: {} points match with left and right exchanged, and {} as listed. Exchange the left "
          "and right frames",
          swapped.rig.inliers, stated.rig.inliers);
    }
  }
  if (stated.rig.inliers < 5 * kFewestPairMatches && survey.views.size() > kSamples) {
    stated = try_rig(survey, store, survey.views.size(), false, 1);
  }
  if (stated.tracks.size() > 100 && 2 * static_cast<std::size_t>(stated.rig.inliers) < stated.tracks.size()) {
    throw NoAnswer(
        "calibration failed: no single stereo geometry fits the frames ({} of {} matches agree). Check the lenses, the "
        "toe-in and which frames are paired",
        stated.rig.inliers, stated.tracks.size());
  }
  if (stated.rig.inliers < kFewestPairMatches) return {};
  return stated.rig;
}

// Matches one pair along its epipolar lines. Returns why it must be rejected, if it must.
std::optional<std::string> measure_pair(const Survey& survey, int index, const PyramidPair& pair, LinkedView& view) {
  const bool labelled = !survey.head;
  const double focal_length = view.cameras[kLeft].lens.focal_length();
  PairSearch search{index,
                    view.cameras,
                    survey.ground_in_map(),
                    labelled ? kLabelledRigTolerance : 2 / focal_length,
                    std::clamp(12000 / static_cast<int>(survey.views.size()), 200, 900),
                    false};
  const auto fitting = [&](std::vector<Track> tracks, Pose& rig) {
    if (labelled && tracks.size() >= kFewestPairMatches) {
      rig = refine_labelled_rig(tracks, rig, view.cameras[kRight].lens);
    }
    std::erase_if(tracks, [&](const Track& track) { return !fits_rig(track, rig, focal_length); });
    return tracks;
  };
  const PairMatches matches = match_corners(pair, search);
  Pose rig = view.cameras.left_from_right(), swapped_rig = rig;
  view.tracks = fitting(matches.tracks, rig);
  if (std::ssize(view.tracks) < matches.corners / 5 && !labelled) {
    search.swap_frames = true;
    search.tolerance = kDrawnRigTolerance / 2;
    if (fitting(match_corners(pair, search).tracks, swapped_rig).size() > 3 * view.tracks.size() + kFewestPairMatches) {
      view.tracks.clear();
      return "its eyes are swapped; exchange its left and right frames";
    }
  }
  if (view.tracks.size() < kFewestPairMatches) {
    view.tracks.clear();
  } else {
    view.cameras = with_rig(view.cameras, rig);
  }
  return {};
}

std::vector<Link> measure_links(const Survey& survey, const std::vector<LinkedView>& views, ViewStore& store,
                                const Progress& progress) {
  std::vector<Link> links = choose_links(views);
  std::erase_if(links,
                [&](const Link& link) { return views[link.from].tracks.empty() || views[link.to].tracks.empty(); });
  std::atomic<std::size_t> next = 0;  // in order, so that the store still holds the neighbours
  parallel_for(
      static_cast<int>(links.size()),
      [&](int /*any*/) {
        measure_link(links[next++], views, survey.ground_in_map().normal,
                     survey.head ? kDrawnLinkTolerance : kLabelledLinkTolerance, store);
      },
      progress);
  return links;
}

struct Tally {
  int found = 0, failed = 0;
};

Tally tally_pan_links(const std::vector<LinkedView>& views, const std::vector<Link>& links) {
  Tally tally;
  for (const Link& link : links) {
    if (std::abs(wrap_angle(views[link.from].pan - views[link.to].pan)) < radians(2)) continue;
    tally.found += link.found() ? 1 : 0;
    tally.failed += link.failed() ? 1 : 0;
  }
  return tally;
}

void check_pan_sign(const Survey& survey, const Measurements& measured, ViewStore& store) {
  const Tally stated = tally_pan_links(measured.views, measured.links);
  if (stated.failed <= stated.found) return;
  std::vector<LinkedView> views = measured.views;
  for (std::size_t i = 0; i < views.size(); ++i) {
    views[i].pan = -views[i].pan;
    views[i].cameras =
        with_rig(aimed(survey, survey.views[i], views[i].pan, views[i].tilt), views[i].cameras.left_from_right());
  }
  const Tally reversed = tally_pan_links(views, measure_links(survey, views, store, {}));
  if (reversed.found > std::max(reversed.failed, 2 * stated.found)) {
    throw InputError(
        "the pan's sign is reversed: neighbouring views only fit the other way round. Pan is counter-clockwise from "
        "above, so negate the pans");
  }
  if (stated.failed >= 2 * stated.found + 2) {
    throw NoAnswer(
        "calibration failed: neighbouring views do not overlap as their angles say ({} of {} overlaps were not found). "
        "Check the pan and tilt of the views, and the focal lengths",
        stated.failed, stated.failed + stated.found);
  }
}

// A view, or a few, that fit none of the neighbours which their angles promise, while the rest fit each other.
void reject_misfiled(const Survey& survey, Measurements& measured) {
  std::vector<int> group(measured.views.size());
  std::iota(group.begin(), group.end(), 0);
  for (const Link& link : measured.links) {
    if (link.found()) std::replace(group.begin(), group.end(), int{group[link.from]}, int{group[link.to]});
  }
  const auto size = [&](int view) { return std::count(group.begin(), group.end(), group[view]); };
  std::map<int, int> contradictions;
  for (const Link& link : measured.links) {
    if (!link.failed() || size(link.from) == size(link.to)) continue;
    ++contradictions[group[size(link.from) < size(link.to) ? link.from : link.to]];
  }
  for (int view = 0; view < std::ssize(group); ++view) {
    if (contradictions[group[view]] < 2) continue;
    if (!survey.head) {
      measured.warnings.push_back(fmt::format(
          "view {} does not match its neighbours, so its label's pointing is used unchecked", survey.views[view].name));
      continue;
    }
    measured.rejected[view] = fmt::format(
        "it is filed under the wrong angles: it does not show what its neighbours see at pan {:.6g}, tilt {:.6g}",
        degrees(survey.views[view].pan), degrees(survey.views[view].tilt));
    measured.views[view].tracks.clear();
  }
  std::erase_if(measured.links, [&](const Link& link) {
    return measured.rejected.contains(link.from) || measured.rejected.contains(link.to);
  });
}

}  // namespace

Measurements measure_survey(const Survey& survey, const FrameSource& source, const Progress& progress) {
  ViewStore store(survey, source);
  Measurements measured;
  const std::optional<RigEstimate> rig = survey.head ? find_head_rig(survey, store) : std::nullopt;
  for (const View& view : survey.views) {
    StereoCameras cameras = view.cameras;
    if (rig) {
      cameras = with_rig(cameras, rig->left_from_right);
      cameras[kRight].lens = rig->right_lens;
    }
    measured.views.push_back({cameras, view.pan, view.tilt, {}});
  }
  const auto half = [&](std::size_t which) -> Progress {
    return [&progress, which](std::size_t done, std::size_t total) {
      if (progress) progress(which * total + done, 2 * total);
    };
  };
  std::vector<std::optional<std::string>> faults(survey.views.size());
  parallel_for(
      static_cast<int>(survey.views.size()),
      [&](int view) {
        const auto pair = store.get(view);
        if (pair && (rig || !survey.head)) faults[view] = measure_pair(survey, view, *pair, measured.views[view]);
      },
      half(0));
  measured.links = measure_links(survey, measured.views, store, half(1));
  if (survey.head) check_pan_sign(survey, measured, store);
  measured.rejected = store.failures();
  for (int view = 0; view < std::ssize(faults); ++view) {
    if (faults[view]) measured.rejected[view] = *faults[view];
  }
  reject_misfiled(survey, measured);
  return measured;
}

}  // namespace shadowline
