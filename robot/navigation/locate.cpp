#include "robot/navigation/locate.h"

#include <algorithm>

#include "core/error.h"
#include "robot/navigation/marker_candidates.h"

// A far marker is no brighter than the noise, and a reflection may be brighter than a marker. So no blob is trusted by
// itself, and the rover is found by hypothesis and test:
// 1. Blobs that both eyes see are triangulated into candidates (marker_candidates.h).
// 2. Two or three candidates that lie as far apart as their markers do on the rover make a seed.
// 3. Each seed gives a pose, which says where every marker should appear. The blobs found there refine the pose.
// 4. Of the poses that fit their blobs, the one with the most blobs, and then the strongest, is the fix.
namespace shadowline {
namespace {

// Two candidates fit the layout if their distance is right within this many standard deviations, plus this share of
// it for errors of the drawing and of the calibration's scale.
constexpr double kLayoutSigmas = 3;
constexpr double kLayoutSlackShare = 0.03;
// Bounds the time, as each seed costs up to three fits. The strongest come first, so later ones are mostly noise.
constexpr int kSeedBudget = 40;

// A blob is taken for a marker within this many of its standard deviations from where the pose puts that.
constexpr double kSightingSigmas = 4;
// In pixels: what is added while the pose rests on the seed alone, and so predicts the other markers poorly.
constexpr double kSeedPoseSlack = 3;
// Five sightings are of at least three markers, which fix a pose. They are enough if each is stronger than noise ever
// is in a frame (once in 10⁹ pixels). Otherwise it takes six.
constexpr std::size_t kFewestSightings = 5;
constexpr double kSureBlob = 6;
constexpr std::size_t kFewestFaintSightings = 6;
// The root mean square residual may be this many times what the blobs' errors explain.
constexpr double kMostResidualRatio = 2;
// The cosine of 60°, at which no rover stands. A mirror image of the layout fits a rover on its back.
constexpr double kLeastUprightCosine = 0.5;

// Each sighting scores this and the logarithm of its strength, so that their number counts for most.
constexpr double kScorePerSighting = 10;
// Several seeds lead to the same sightings. The first of them is kept, whatever the rounding.
constexpr double kScoreTolerance = 1e-6;

// In pixels. A smaller window has too few of them to measure the background and the noise.
constexpr int kSmallestWindow = 64;
// In pixels: far beyond any frame, and small enough for the sums of an int.
constexpr double kFurthestPixel = 1e6;
constexpr double kLargestWindowReach = 1e5;

// Two or three candidates, of different markers.
using LayoutSeed = std::vector<MarkerCandidate>;

struct PoseHypothesis {
  Fix fix;
  double score = 0;
};

bool fit_layout(const MarkerCandidate& a, const MarkerCandidate& b, const Rover& rover) {
  if (a.marker == b.marker) return false;
  const double drawn = (rover.markers[a.marker] - rover.markers[b.marker]).norm();
  const double measured = (a.place - b.place).norm();
  return std::abs(measured - drawn) < kLayoutSigmas * std::hypot(a.sigma, b.sigma) + kLayoutSlackShare * drawn;
}

// The triples of candidates that fit the layout, and the pairs that are in no such triple: their third marker may have
// been seen by one eye only. The candidates are sorted by strength, so strong seeds come first.
std::vector<LayoutSeed> find_seeds(const std::vector<MarkerCandidate>& candidates, const Rover& rover) {
  const auto fit = [&](std::size_t a, std::size_t b) { return fit_layout(candidates[a], candidates[b], rover); };
  std::vector<LayoutSeed> seeds;
  int budget = kSeedBudget;
  for (std::size_t second = 1; second < candidates.size(); ++second) {
    for (std::size_t first = 0; first < second; ++first) {
      if (!fit(first, second)) continue;
      bool in_triple = false;
      for (std::size_t third = 0; third < candidates.size(); ++third) {
        if (!fit(first, third) || !fit(second, third)) continue;
        in_triple = true;
        // A triple is met once for each of its pairs. It is listed only for its strongest pair. The budget bounds
        // the time spent here, so every meeting counts against it.
        if (third > second) seeds.push_back({candidates[first], candidates[second], candidates[third]});
        if (--budget == 0) return seeds;
      }
      if (in_triple) continue;
      seeds.push_back({candidates[first], candidates[second]});
      if (--budget == 0) return seeds;
    }
  }
  return seeds;
}

Pose pose_from_seed(const LayoutSeed& seed, const Rover& rover) {
  std::vector<Vec3> on_rover;
  std::vector<Vec3> in_map;
  for (const MarkerCandidate& candidate : seed) {
    on_rover.push_back(rover.markers[candidate.marker]);
    in_map.push_back(candidate.place);
  }
  return pose_from_markers(on_rover, in_map);
}

std::vector<MarkerSighting> sightings_of_seed(const LayoutSeed& seed) {
  std::vector<MarkerSighting> sightings;
  for (const MarkerCandidate& candidate : seed) {
    for (const int eye : {kLeft, kRight}) sightings.push_back({candidate.marker, eye, candidate.blobs[eye]});
  }
  return sightings;
}

// For each marker and eye, the strongest blob near where the pose puts it, if there is one. `slack` is in pixels.
std::vector<MarkerSighting> sightings_at(const Pose& map_from_rover, const MarkerBlobs& blobs, const Rover& rover,
                                         const StereoCameras& cameras, double slack) {
  std::vector<MarkerSighting> sightings;
  for (int marker = 0; marker < std::ssize(rover.markers); ++marker) {
    const Vec3 marker_in_map = map_from_rover * rover.markers[marker];
    for (const int eye : {kLeft, kRight}) {
      const auto pixel = cameras[eye].lens.project(cameras[eye].map_from_camera.inverse() * marker_in_map);
      if (!pixel) continue;
      for (const Blob& blob : blobs[eye][marker]) {
        if ((blob.pixel - *pixel).norm() > kSightingSigmas * blob.sigma + slack) continue;
        sightings.push_back({marker, eye, blob});
        break;
      }
    }
  }
  return sightings;
}

bool stands_on_ground(const Pose& map_from_rover, const Rover& rover, const Viewing& viewing) {
  return map_from_rover.rotation(2, 2) > kLeastUprightCosine &&
         near_ground(viewing, map_from_rover.translation, rover.length);
}

bool rule_out_noise(const std::vector<MarkerSighting>& sightings) {
  const auto sure = [](const MarkerSighting& sighting) { return sighting.blob.strength > kSureBlob; };
  return sightings.size() >= kFewestFaintSightings || std::all_of(sightings.begin(), sightings.end(), sure);
}

bool fits_sightings(const Fix& fix, const std::vector<MarkerSighting>& sightings, const Viewing& viewing) {
  // The mean square that the blobs' errors along both axes explain.
  double variance = 0;
  for (const MarkerSighting& sighting : sightings) {
    variance += 2 * square(sighting.blob.sigma) / static_cast<double>(sightings.size());
  }
  return fix.residual < kMostResidualRatio * std::sqrt(variance) + calibration_slack(viewing);
}

double score_of(const std::vector<MarkerSighting>& sightings) {
  double score = 0;
  for (const MarkerSighting& sighting : sightings) score += kScorePerSighting + std::log(sighting.blob.strength);
  return score;
}

// Fits the pose to the seed, then to the blobs loosely around that pose, and then to those closely around the better
// one. Empty if the seed does not turn out to be the rover.
std::optional<PoseHypothesis> test_seed(const LayoutSeed& seed, const MarkerBlobs& blobs, const Rover& rover,
                                        const Viewing& viewing) {
  const Pose guess = pose_from_seed(seed, rover);
  if (!stands_on_ground(guess, rover, viewing)) return std::nullopt;
  // The ground and the inclinometer wait for the last fit. They would pull the pose off the pixels that are searched.
  const Viewing unconstrained{
      .cameras = viewing.cameras, .pointing_sigma = viewing.pointing_sigma, .vergence_sigma = viewing.vergence_sigma};
  const double slack = calibration_slack(viewing);

  const std::optional<Pose> seeded = refine_pose(guess, sightings_of_seed(seed), rover, unconstrained);
  if (!seeded) return std::nullopt;

  const auto loose = sightings_at(*seeded, blobs, rover, viewing.cameras, kSeedPoseSlack + slack);
  if (loose.size() < kFewestSightings) return std::nullopt;
  const std::optional<Pose> rough = refine_pose(*seeded, loose, rover, unconstrained);
  if (!rough) return std::nullopt;

  const auto sightings = sightings_at(*rough, blobs, rover, viewing.cameras, slack);
  if (sightings.size() < kFewestSightings || !rule_out_noise(sightings)) return std::nullopt;
  const std::optional<Fix> fix = fit_fix(*rough, sightings, rover, viewing);
  if (!fix || !fits_sightings(*fix, sightings, viewing) || !stands_on_ground(fix->map_from_rover(), rover, viewing)) {
    return std::nullopt;
  }
  return PoseHypothesis{*fix, score_of(sightings)};
}

cv::Rect marker_window(const Camera& camera, const Rover& rover, const Pose& map_from_rover, double reach) {
  cv::Rect bounds;
  for (const Vec3& marker : rover.markers) {
    const Vec3 in_camera = camera.map_from_camera.inverse() * (map_from_rover * marker);
    const auto pixel = camera.lens.project(in_camera);
    if (!pixel || pixel->norm() > kFurthestPixel) continue;
    const double reach_in_pixels = reach * camera.lens.focal_length() / in_camera.norm();
    const int half_side = cvCeil(std::clamp(reach_in_pixels, kSmallestWindow / 2.0, kLargestWindowReach));
    bounds |= cv::Rect(cvRound(pixel->x()) - half_side, cvRound(pixel->y()) - half_side, 2 * half_side, 2 * half_side);
  }
  const cv::Rect frame({}, camera.lens.size);
  bounds &= frame;
  return std::min(bounds.width, bounds.height) >= kSmallestWindow ? bounds : frame;
}

}  // namespace

std::optional<Fix> locate_by_markers(const MarkerFrames& frames, const Rover& rover, const Viewing& viewing) {
  for (const std::vector<cv::Mat>& of_eye : frames) {
    ensure(of_eye.size() == rover.markers.size() + 1 && !of_eye[0].empty(),
           "each eye has a dark frame, and a place for the frame of each marker");
  }
  const MarkerBlobs blobs = find_marker_blobs(frames);
  std::optional<PoseHypothesis> best;
  for (const LayoutSeed& seed : find_seeds(triangulate_blobs(blobs, rover, viewing), rover)) {
    const std::optional<PoseHypothesis> tested = test_seed(seed, blobs, rover, viewing);
    if (tested && (!best || tested->score > best->score + kScoreTolerance)) best = tested;
  }
  if (!best) return std::nullopt;
  return best->fix;
}

std::array<cv::Rect, 2> marker_windows(const StereoCameras& cameras, const Rover& rover, const Pose& map_from_rover,
                                       double reach) {
  return {marker_window(cameras[kLeft], rover, map_from_rover, reach),
          marker_window(cameras[kRight], rover, map_from_rover, reach)};
}

}  // namespace shadowline
