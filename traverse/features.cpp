#include "traverse/features.h"

#include <opencv2/features2d.hpp>
#include <opencv2/imgproc.hpp>
#include <set>

#include "core/call.h"

namespace shadowline {
namespace {

// Of each kind in a stop. Matching takes time with the square of this.
constexpr int kMostFeatures = 2000;
// In pixels: about how well SIFT finds a feature again.
constexpr double kFeatureSigma = 0.5;

// Adds the picture's strongest features within the mask, at the points that `point_at` gives for their pixels.
void add_sift_features(const cv::Mat1b& picture, const cv::Mat1b& mask, int most,
                       const std::function<MeasuredPoint(const Vec2&)>& point_at, Features& features) {
  // Lowe's values, but for the contrast, which is a quarter of his: the ground is bland.
  constexpr int kLayers = 3;
  constexpr double kLeastContrast = 0.01;
  constexpr double kMostEdgeRatio = 10;
  constexpr double kBlur = 1.6;
  // In pixels. OpenCV doubles the picture first, and that moves every feature by this.
  constexpr double kDoublingShift = 0.25;
  // The picture must hold a descriptor's window.
  constexpr int kLeastSide = 16;
  if (std::min(picture.rows, picture.cols) < kLeastSide) return;
  std::vector<cv::KeyPoint> found;
  cv::Mat descriptors;
  // OpenCV would take the strongest before it applies the mask.
  cv::SIFT::create(0, kLayers, kLeastContrast, kMostEdgeRatio, kBlur, CV_8U)
      ->detectAndCompute(picture, mask, found, descriptors);
  std::multimap<float, int, std::greater<>> by_strength;
  for (int index = 0; index < std::ssize(found); ++index) by_strength.emplace(found[index].response, index);
  for (const auto& [strength, index] : by_strength) {
    if (--most < 0) break;
    const MeasuredPoint point = point_at(Vec2(found[index].pt.x, found[index].pt.y) - Vec2::Constant(kDoublingShift));
    if (!point.covariance.allFinite()) continue;
    features.points.push_back(point);
    features.descriptors.push_back(descriptors.row(index));
  }
}

Features ground_features(const GroundPicture& ground) {
  Features features;
  if (!ground.view) return features;
  cv::Mat1b markings = ground.markings.clone();
  markings.setTo(kPlainMarking, ground.markings == 0);
  const auto point_at = [&](const Vec2& pixel) { return ground.point_at(pixel, kFeatureSigma); };
  add_sift_features(markings, ground.markings, kMostFeatures, point_at, features);
  return features;
}

void add_view_features(const ViewSource& source, int index, Features& features) {
  // In pixels. A point with less is hardly known to be nearer than infinity.
  constexpr double kLeastParallax = 3;
  // In pixels. A feature is a corner or a spot, where matching is at its worst.
  constexpr double kLeastDisparitySigma = 0.2;
  // Larger pictures are reduced to about so many pixels, for all of a stop's views together.
  constexpr double kStopPixels = 2e6;
  const PlacedView& view = source.views[index];
  const DisparityMap map = source.load_map(index);
  const auto views = static_cast<int>(source.views.size());
  const double scale = std::min(std::sqrt(kStopPixels / views / map.disparity.size().area()), 1.0);
  cv::Mat1b picture;
  cv::Mat1b mask;
  cv::resize(grey_of(source.load_picture(index)), picture, {}, scale, scale, cv::INTER_AREA);
  cv::resize(map.disparity > view.rectification.disparity_at_infinity() + kLeastParallax, mask, picture.size(), 0, 0,
             cv::INTER_NEAREST_EXACT);
  const auto point_at = [&](const Vec2& reduced) {
    const Vec2 pixel = (reduced.array() + 0.5) / scale - 0.5;
    const Vec3 position =
        view.map_from_rectified * view.rectification.point(pixel, interpolate(map.disparity, pixel.x(), pixel.y()));
    const double sigma = std::hypot(interpolate(map.sigma, pixel.x(), pixel.y()), kLeastDisparitySigma);
    return stereo_point(view, position, sigma, kFeatureSigma / scale);
  };
  add_sift_features(picture, mask, kMostFeatures / views + 1, point_at, features);
}

void add_feature_pairs(const Features& a, const Features& b, std::vector<PointPair>& pairs) {
  // Lowe's ratio test: the best match must be this much nearer than the second.
  constexpr float kClearRatio = 0.8F;
  if (a.points.size() < 2 || b.points.empty()) return;
  std::vector<std::vector<cv::DMatch>> matches;
  cv::BFMatcher().knnMatch(cv::Mat1f(b.descriptors), cv::Mat1f(a.descriptors), matches, 2);
  // SIFT lists a place once for each direction that it has there, and several may find one partner. Counted again,
  // a few chance matches would pass for many.
  std::set<std::pair<double, double>> used;
  const auto is_new = [&](const MeasuredPoint& point) {
    return used.emplace(point.position.x(), point.position.y()).second;
  };
  for (const std::vector<cv::DMatch>& best : matches) {
    if (best[0].distance >= kClearRatio * best[1].distance) continue;
    const PointPair pair{a.points[best[0].trainIdx], b.points[best[0].queryIdx]};
    if (is_new(pair.in_a)) pairs.push_back(pair);
  }
}

}  // namespace

StopFeatures find_features(const ViewSource& source, const GroundPicture& ground) {
  Features of_views;
  for (int index = 0; index < std::ssize(source.views); ++index) {
    stop_if_cancelled();
    add_view_features(source, index, of_views);
  }
  return {ground_features(ground), of_views};
}

std::vector<PointPair> match_features(const StopFeatures& a, const StopFeatures& b) {
  std::vector<PointPair> pairs;
  for (std::size_t kind = 0; kind < a.size(); ++kind) add_feature_pairs(a[kind], b[kind], pairs);
  return pairs;
}

}  // namespace shadowline
