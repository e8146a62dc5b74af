#include "robot/navigation/locate.h"

#include "core/parallel.h"

namespace shadowline {
namespace {

using Candidates = std::array<std::vector<std::vector<Blob>>, 2>;
// Noise alone is hardly ever this strong anywhere in a frame.
constexpr double kSureBlob = 6;

// A marker where both eyes have a candidate for it.
struct Triangulated {
  int marker = 0;
  Vec3 place;
  // Mostly along the line of sight.
  double sigma = 0;
  std::array<Blob, 2> blobs;

  double strength() const { return std::min(blobs[kLeft].strength, blobs[kRight].strength); }
};

// What the calibration may add to a sighting's own error, in pixels.
double pixel_slack(const Viewing& viewing) {
  return 0.5 + 3 * viewing.vergence_sigma * viewing.cameras[kLeft].lens.focal_length();
}

bool near_ground(const Viewing& viewing, const Vec3& place, double allowed) {
  return viewing.ground == nullptr || !(std::abs(place.z() - viewing.ground->height(place.head<2>())) > allowed);
}

std::vector<Triangulated> triangulate_candidates(const Candidates& candidates, const Rover& rover,
                                                 const Viewing& viewing) {
  constexpr std::size_t kMostTriangulated = 60;
  const double focal_length = viewing.cameras[kLeft].lens.focal_length(),
               baseline = viewing.cameras.left_from_right().translation.norm();
  std::vector<Triangulated> found;
  for (int marker = 0; marker < std::ssize(rover.markers); ++marker) {
    std::array<std::vector<std::pair<Ray, Blob>>, 2> rays;
    for (const int eye : {kLeft, kRight}) {
      for (const Blob& blob : candidates[eye][marker]) {
        if (const auto ray = ray_in_map(viewing.cameras[eye], blob.pixel)) rays[eye].emplace_back(*ray, blob);
      }
    }
    for (const auto& [left, left_blob] : rays[kLeft]) {
      for (const auto& [right, right_blob] : rays[kRight]) {
        const Vec3 place = triangulate(left, right);
        const double range = (place - left.origin).dot(left.direction),
                     sigma = std::hypot(left_blob.sigma, right_blob.sigma);
        const double miss = 2 * angle_between(place - left.origin, left.direction) * focal_length;
        if (!(range > baseline && miss < 3.5 * sigma + pixel_slack(viewing)) ||
            !near_ground(viewing, place, rover.markers[marker].z() + rover.length)) {
          continue;
        }
        found.push_back({marker, place, square(range) / (baseline * focal_length) * sigma, {left_blob, right_blob}});
      }
    }
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const Triangulated& a, const Triangulated& b) { return a.strength() > b.strength(); });
  found.resize(std::min(found.size(), kMostTriangulated));
  return found;
}

bool fit_layout(const Triangulated& a, const Triangulated& b, const Rover& rover) {
  const double drawn = (rover.markers[a.marker] - rover.markers[b.marker]).norm();
  return a.marker != b.marker &&
         std::abs((a.place - b.place).norm() - drawn) < 3 * std::hypot(a.sigma, b.sigma) + 0.03 * drawn;
}

// The candidate nearest to each marker's place in each eye, if there is one close enough.
std::vector<MarkerSighting> sightings_at(const Pose& pose, const Candidates& candidates, const Rover& rover,
                                         const Viewing& viewing, double slack) {
  std::vector<MarkerSighting> sightings;
  for (int index = 0; index < 2 * std::ssize(rover.markers); ++index) {
    const int marker = index / 2, eye = index % 2;
    const Camera& camera = viewing.cameras[eye];
    const auto pixel = camera.lens.project(camera.map_from_camera.inverse() * (pose * rover.markers[marker]));
    for (const Blob& blob : candidates[eye][marker]) {
      if (!pixel || (blob.pixel - *pixel).norm() > 4 * blob.sigma + slack) continue;
      sightings.push_back({marker, eye, blob});
      break;
    }
  }
  return sightings;
}

struct Hypothesis {
  Fix fix;
  // How much more likely the sightings are than noise; 0 if that is not enough.
  double evidence = 0;
};

Hypothesis try_markers(const std::vector<Triangulated>& seeds, const Candidates& candidates, const Rover& rover,
                       const Viewing& viewing) {
  std::vector<Vec3> on_rover, in_map;
  std::vector<MarkerSighting> sightings;
  for (const Triangulated& seed : seeds) {
    on_rover.push_back(rover.markers[seed.marker]);
    in_map.push_back(seed.place);
    for (const int eye : {kLeft, kRight}) sightings.push_back({seed.marker, eye, seed.blobs[eye]});
  }
  // A mirror image of the layout fits a rover on its back.
  const auto upright = [&](const Pose& pose) {
    return pose.rotation(2, 2) > 0.5 && near_ground(viewing, pose.translation, rover.length);
  };
  const Pose guess = pose_from_markers(on_rover, in_map);
  if (!upright(guess)) return {};
  // Without the constraints, which would pull the pose off the pixels that are searched around.
  const Viewing plain{viewing.cameras, viewing.pointing_sigma, viewing.vergence_sigma};
  Fix fix = refine_pose(guess, sightings, rover, plain);
  for (const double slack : {3.0, 0.0}) {
    sightings = sightings_at(fix.map_from_rover(), candidates, rover, viewing, slack + pixel_slack(viewing));
    if (sightings.size() < 5) return {};
    fix = refine_pose(fix.map_from_rover(), sightings, rover, slack > 0 ? plain : viewing);
  }
  double evidence = 0, variance = 0;
  bool sure = true;
  for (const MarkerSighting& sighting : sightings) {
    evidence += 10 + std::log(sighting.blob.strength);
    variance += 2 * square(sighting.blob.sigma) / static_cast<double>(sightings.size());
    sure = sure && sighting.blob.strength > kSureBlob;
  }
  const bool fits = fix.residual < 2 * std::sqrt(variance) + pixel_slack(viewing) && fix.covariance.allFinite() &&
                    upright(fix.map_from_rover());
  return {fix, fits && (sure || sightings.size() >= 6) ? evidence : 0};
}

}  // namespace

std::optional<Fix> locate_by_markers(const MarkerFrames& frames, const Rover& rover, const Viewing& viewing) {
  Candidates candidates;
  parallel_for(2, [&](int eye) {
    std::vector<cv::Mat> taken = frames[eye];
    std::erase_if(taken, [](const cv::Mat& frame) { return frame.empty(); });
    const std::vector<std::vector<Blob>> blobs = find_blobs(taken);
    auto next = blobs.begin();
    for (std::size_t marker = 0; marker < rover.markers.size(); ++marker) {
      candidates[eye].push_back(frames[eye][marker + 1].empty() ? std::vector<Blob>() : *next++);
    }
  });
  const std::vector<Triangulated> points = triangulate_candidates(candidates, rover, viewing);
  Hypothesis best;
  int budget = 40;
  const auto consider = [&](const std::vector<Triangulated>& seeds) {
    const Hypothesis tried = --budget >= 0 ? try_markers(seeds, candidates, rover, viewing) : Hypothesis();
    if (tried.evidence > best.evidence + 1e-6) best = tried;
  };
  for (std::size_t b = 1; b < points.size(); ++b) {
    for (std::size_t a = 0; a < b; ++a) {
      if (!fit_layout(points[a], points[b], rover)) continue;
      const int before = budget;
      for (std::size_t c = 0; c < points.size(); ++c) {
        if (!fit_layout(points[a], points[c], rover) || !fit_layout(points[b], points[c], rover)) continue;
        if (c > b) consider({points[a], points[b], points[c]});
        if (c < b) --budget;
      }
      if (budget == before) consider({points[a], points[b]});
    }
  }
  return best.evidence > 0 ? std::optional(best.fix) : std::nullopt;
}

std::array<cv::Rect, 2> marker_windows(const StereoCameras& cameras, const Rover& rover, const Pose& map_from_rover,
                                       double doubt) {
  constexpr int kSmallestWindow = 64;
  std::array<cv::Rect, 2> windows = whole_frames(cameras);
  for (const int eye : {kLeft, kRight}) {
    cv::Rect bounds;
    for (const Vec3& marker : rover.markers) {
      const Vec3 in_camera = cameras[eye].map_from_camera.inverse() * (map_from_rover * marker);
      const auto pixel = cameras[eye].lens.project(in_camera);
      if (!pixel || pixel->norm() > 1e6) continue;
      const int reach = cvCeil(
          std::clamp<double>(doubt * cameras[eye].lens.focal_length() / in_camera.norm(), kSmallestWindow / 2.0, 1e5));
      bounds |= cv::Rect(cvRound(pixel->x()) - reach, cvRound(pixel->y()) - reach, 2 * reach, 2 * reach);
    }
    bounds &= windows[eye];
    if (std::min(bounds.width, bounds.height) >= kSmallestWindow) windows[eye] = bounds;
  }
  return windows;
}

}  // namespace shadowline
