#include <tbb/info.h>

#include <opencv2/calib3d.hpp>

#include "bench/benchmarks.h"
#include "bench/peak_kernel.h"
#include "core/parallel.h"
#include "io/cameras/calibration_file.h"
#include "io/cameras/site_file.h"
#include "io/images/frame_file.h"
#include "stereo/prepared_pair.h"
#include "stereo/search/shear.h"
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

// The arithmetic that the search and the refinement cannot do without, in operations on bytes. One on a float counts as
// four. Loads, the tiles' margins and all other steps count as nothing.
double least_operations(const RectifiedPair& pair) {
  // Counted in the kernels. A pixel's disparity takes 18 for its cost, 64 along eight paths and 38 to pick the winner.
  constexpr double kForEachDisparity = 120;
  // The band pass takes 64, two comparisons 80, their windows 340, the correlation 48 and the Wiener filters 300.
  constexpr double kToRefineAPixel = 4 * 832;
  // Each coarser level has a quarter of the pixels and half of the band.
  constexpr double kWithCoarserLevels = 8.0 / 7;
  // In pixels: the part of a semi-global tile that is kept, which has one band of disparities.
  constexpr int kTileCore = 112;
  const cv::Size size = pair.ours[kLeft].grey.size();
  const PreparedPair prepared =
      prepare_pair(pair.ours, pair.range, shear_of_ground(pair.range.ground, size), Matcher::kSemiGlobal);
  double disparities = 0;
  for (const int eye : {kLeft, kRight}) {
    const cv::Rect image({}, prepared.level.pair[eye].grey.size());
    for (int y = 0; y < image.height; y += kTileCore) {
      for (int x = 0; x < image.width; x += kTileCore) {
        const cv::Rect core = cv::Rect(x, y, kTileCore, kTileCore) & image;
        disparities +=
            static_cast<double>(core.area()) * band_to_search(prepared.level, prepared.coarser, eye, core).size();
      }
    }
  }
  return kForEachDisparity * kWithCoarserLevels * disparities + kToRefineAPixel * size.area();
}

double peak_operations_a_second() {
  constexpr int kRounds = 20'000'000;
  const int cores = tbb::info::default_concurrency();
  const double seconds =
      seconds_of([&] { parallel_for(cores, [](int) { byte_operations_in_registers(kRounds); }); }, 3);
  return cores * byte_operations_in_registers(kRounds) / seconds;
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
    double operations = 0;
    for (const RectifiedPair& pair : pairs) operations += least_operations(pair);
    const double limit = operations / peak_operations_a_second();
    return {{"seconds", ours}, {"sgbm_seconds", peer}, {"ratio", ours / peer}, {"seconds_at_peak", limit}};
  });
}
MEASURE(matching)->DenseRange(0, 1);

}  // namespace

}  // namespace shadowline
