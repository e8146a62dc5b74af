#include <opencv2/calib3d.hpp>

#include "bench/benchmarks.h"
#include "core/parallel.h"
#include "io/cameras/calibration_file.h"
#include "io/cameras/site_file.h"
#include "io/images/frame_file.h"
#include "stereo/view_matcher.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

struct RectifiedPair {
  MatchPair ours;
  // StereoSGBM gives no answer where part of the range falls outside the image, so its frames are padded by that much.
  std::array<cv::Mat, 2> padded;
  SearchRange range;
  int first = 0, count = 0;
};

// The range is the peer's own, and narrower than `run` searches: ground within 0.5 m of level, at the corners.
RectifiedPair rectified_pair(const Survey& survey, const View& view, const StereoCameras& cameras) {
  const Rectification geometry = plan_rectification(cameras);
  const Pose pose = cameras[kLeft].map_from_camera * Pose{geometry.left_from_rectified, Vec3::Zero()};
  RectifiedPair pair{.range = search_range(geometry, surroundings_of(survey, view))};
  pair.range.min_disparity = kDoubleInfinity;
  pair.range.max_disparity = -kDoubleInfinity;
  for (int i = 0; i < 8; ++i) {
    const Vec2 corner(geometry.size.width * (i & 1), geometry.size.height * (i >> 1 & 1));
    const double descent = std::max(-(pose.rotation * geometry.direction(kLeft, corner)).z(), 0.0);
    const double disparity = geometry.disparity(corner.x(), descent / (pose.translation.z() + (i < 4 ? 0.5 : -0.5)));
    pair.range.min_disparity = std::min(pair.range.min_disparity, disparity - 4);
    pair.range.max_disparity = std::max(pair.range.max_disparity, disparity + 4);
  }
  pair.first = cvFloor(pair.range.min_disparity);
  pair.count = 16 * cvCeil((pair.range.max_disparity - pair.first) / 16);
  const std::array<Frame, 2> frames = read_pair(view);
  for (const int eye : {kLeft, kRight}) {
    pair.ours[eye] = rectify(frames[eye], cameras, geometry, eye, nullptr);
    cv::Mat bytes;
    pair.ours[eye].grey.convertTo(bytes, CV_8U, 1.0 / 257);
    cv::copyMakeBorder(bytes, pair.padded[eye], 0, 0, std::max(pair.first + pair.count, 0), std::max(-pair.first, 0),
                       cv::BORDER_CONSTANT);
  }
  return pair;
}

// Both get all the cores, with the pairs shared out among them.
void matching(benchmark::State& state) {
  report(state, [&]() -> benchmark::UserCounters {
    const std::string site = shared_data(state.range(0) == 0 ? "sites/lander" : "sites/mast");
    state.SetLabel(fs::path(site).filename().string());
    const Survey survey = read_site_file(site + "/site.yaml");
    const Calibration truth = read_calibration(site + "/truth/calibration.json");
    std::vector<RectifiedPair> pairs;
    for (const View& view : survey.views) {
      StereoCameras cameras = view.cameras;
      for (const int eye : {kLeft, kRight}) {
        cameras[eye].map_from_camera = truth.views.at(view.name).cameras[eye].map_from_camera;
      }
      pairs.push_back(rectified_pair(survey, view, cameras));
    }
    const auto timed = [&](void (*match)(const RectifiedPair&)) {
      return seconds_of([&] { parallel_for(static_cast<int>(pairs.size()), [&](int index) { match(pairs[index]); }); },
                        3);
    };
    const double ours = timed([](const RectifiedPair& pair) { match_pair(pair.ours, pair.range, {}); });
    const double peer = timed([](const RectifiedPair& pair) {
      cv::Mat disparity;
      cv::StereoSGBM::create(pair.first, pair.count, 5, 200, 800, 1, 31, 10, 200, 2, cv::StereoSGBM::MODE_SGBM_3WAY)
          ->compute(pair.padded[kLeft], pair.padded[kRight], disparity);
    });
    return {{"seconds", ours}, {"sgbm_seconds", peer}, {"ratio", ours / peer}};
  });
}
MEASURE(matching)->DenseRange(0, 1);

}  // namespace

}  // namespace shadowline
