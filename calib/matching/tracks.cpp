#include "calib/matching/tracks.h"

#include "core/parallel.h"
#include "core/statistics.h"

namespace shadowline {

std::vector<StereoCameras> stated_cameras(const Survey& survey) {
  std::vector<StereoCameras> cameras;
  cameras.reserve(survey.views.size());
  for (const View& view : survey.views) cameras.push_back(view.cameras);
  return cameras;
}

void update_bearings(std::vector<Track>& tracks, const std::vector<StereoCameras>& cameras) {
  parallel_for(static_cast<int>(tracks.size()), [&](int track) {
    for (Sighting& sighting : tracks[track]) {
      const auto ray = cameras[sighting.view][sighting.eye].lens.unproject(sighting.pixel);
      if (ray) sighting.bearing = ray->direction;
    }
  });
}

std::vector<std::vector<double>> epipolar_distances(const std::vector<Track>& tracks,
                                                    const std::vector<StereoCameras>& cameras) {
  std::vector<std::vector<double>> distances(cameras.size());
  for (const Track& track : tracks) {
    const StereoCameras& pair = cameras[track[kLeft].view];
    distances[track[kLeft].view].push_back(std::abs(epipolar_error(track, pair.left_from_right())) *
                                           pair.focal_length());
  }
  return distances;
}

double median_of_all(const std::vector<std::vector<double>>& by_view) {
  std::vector<double> all;
  for (const std::vector<double>& some : by_view) all.insert(all.end(), some.begin(), some.end());
  return median(std::move(all));
}

std::vector<double> transfer_errors(const std::vector<Track>& tracks, const std::vector<StereoCameras>& cameras) {
  std::vector<double> errors;
  for (const Track& track : tracks) {
    const StereoCameras& home = cameras[track[kLeft].view];
    const double nearness = inverse_range(track, home.left_from_right());
    for (std::size_t i = kFirstLinkSighting; i < track.size(); ++i) {
      const Camera& other = cameras[track[i].view][track[i].eye];
      const Pose other_from_home = other.map_from_camera.inverse() * home[kLeft].map_from_camera;
      const Vec3 expected = other_from_home.rotation * track[kLeft].bearing + nearness * other_from_home.translation;
      const double focal_length = std::min(home[kLeft].lens.focal_length(), other.lens.focal_length());
      errors.push_back(angle_between(expected, track[i].bearing) * focal_length);
    }
  }
  return errors;
}

std::vector<int> neighbour_matches(const std::vector<Track>& tracks, int view_count) {
  std::vector<int> counts(view_count);
  for (const Track& track : tracks) {
    for (std::size_t i = kFirstLinkSighting; i < track.size(); ++i) {
      ++counts[track[kLeft].view];
      ++counts[track[i].view];
    }
  }
  return counts;
}

}  // namespace shadowline
