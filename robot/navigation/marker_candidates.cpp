#include "robot/navigation/marker_candidates.h"

#include <algorithm>

#include "core/parallel.h"

namespace shadowline {
namespace {

// A judgement of what a calibrated lens model may be off by, in pixels.
constexpr double kLensSlack = 0.5;
constexpr double kVergenceSlackSigmas = 3;
// Two rays of one marker miss each other by more than this about once in 2,000 times. A wider gate pairs more noise.
constexpr double kRayMissSigmas = 3.5;
// The search for the layout takes time with the cube of this.
constexpr std::size_t kMostCandidates = 60;

struct BlobRay {
  Blob blob;
  Ray ray;
};

std::vector<BlobRay> rays_through(const std::vector<Blob>& blobs, const Camera& camera) {
  std::vector<BlobRay> rays;
  for (const Blob& blob : blobs) {
    if (const auto ray = ray_in_map(camera, blob.pixel)) rays.push_back({blob, *ray});
  }
  return rays;
}

std::vector<std::vector<Blob>> blobs_by_marker(const std::vector<cv::Mat>& frames) {
  std::vector<cv::Mat> taken = frames;
  std::erase_if(taken, [](const cv::Mat& frame) { return frame.empty(); });
  std::vector<std::vector<Blob>> found = find_blobs(taken);
  std::vector<std::vector<Blob>> by_marker(frames.size() - 1);
  std::size_t next = 0;
  for (std::size_t marker = 0; marker < by_marker.size(); ++marker) {
    if (!frames[marker + 1].empty()) by_marker[marker] = std::move(found[next++]);
  }
  return by_marker;
}

}  // namespace

MarkerBlobs find_marker_blobs(const MarkerFrames& frames) {
  MarkerBlobs blobs;
  parallel_for(2, [&](int eye) { blobs[eye] = blobs_by_marker(frames[eye]); });
  return blobs;
}

std::vector<MarkerCandidate> triangulate_blobs(const MarkerBlobs& blobs, const Rover& rover, const Viewing& viewing) {
  const double focal_length = viewing.cameras[kLeft].lens.focal_length();
  const double baseline = viewing.cameras.left_from_right().translation.norm();
  std::vector<MarkerCandidate> candidates;
  for (int marker = 0; marker < std::ssize(rover.markers); ++marker) {
    const std::vector<BlobRay> left_rays = rays_through(blobs[kLeft][marker], viewing.cameras[kLeft]);
    const std::vector<BlobRay> right_rays = rays_through(blobs[kRight][marker], viewing.cameras[kRight]);
    // A rover's length is ample for its tilt, a rock under it, and the map's error.
    const double most_height = rover.markers[marker].z() + rover.length;
    for (const BlobRay& left : left_rays) {
      for (const BlobRay& right : right_rays) {
        const Vec3 place = triangulate(left.ray, right.ray);
        const double range = (place - left.ray.origin).dot(left.ray.direction);
        const double disparity_sigma = std::hypot(left.blob.sigma, right.blob.sigma);
        // In pixels. The place is half way between the rays.
        const double miss = 2 * angle_between(place - left.ray.origin, left.ray.direction) * focal_length;
        const bool rays_meet = range > baseline && miss < kRayMissSigmas * disparity_sigma + calibration_slack(viewing);
        if (!rays_meet || !near_ground(viewing, place, most_height)) continue;
        const double range_sigma = square(range) / (baseline * focal_length) * disparity_sigma;
        candidates.push_back(
            {.marker = marker, .place = place, .sigma = range_sigma, .blobs = {left.blob, right.blob}});
      }
    }
  }
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const MarkerCandidate& a, const MarkerCandidate& b) { return a.strength() > b.strength(); });
  candidates.resize(std::min(candidates.size(), kMostCandidates));
  return candidates;
}

double calibration_slack(const Viewing& viewing) {
  return kLensSlack + kVergenceSlackSigmas * viewing.vergence_sigma * viewing.cameras[kLeft].lens.focal_length();
}

bool near_ground(const Viewing& viewing, const Vec3& place, double height) {
  if (viewing.ground == nullptr) return true;
  const double above_ground = place.z() - viewing.ground->height(place.head<2>());
  return std::isnan(above_ground) || std::abs(above_ground) <= height;
}

}  // namespace shadowline
