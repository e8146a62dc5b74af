#include "dem/panorama.h"

#include <opencv2/imgproc.hpp>

#include "dem/radiometry.h"
#include "dem/surface.h"

namespace shadowline {
namespace {

// The mapping from the panorama to a view is evaluated this many pixels apart.
constexpr int kPanoramaStep = 8;
constexpr double kWidestPanorama = 4096;

Vec3 panorama_direction(const Panorama& panorama, const Vec2& pixel) {
  const double heading = panorama.first_heading - (pixel.x() + 0.5) / panorama.pixels_per_radian;
  const double elevation = panorama.top_elevation - (pixel.y() + 0.5) / panorama.pixels_per_radian;
  return {std::cos(elevation) * std::cos(heading), std::cos(elevation) * std::sin(heading), std::sin(elevation)};
}

// Sets the panorama's geometry and returns its size, in whole steps.
cv::Size frame_panorama(const ViewSource& source, Panorama& panorama) {
  Vec3 ahead = Vec3::Zero();
  double finest = 0;
  for (const PlacedView& view : source.views) {
    panorama.viewpoint += view.map_from_rectified.translation / static_cast<double>(source.views.size());
    ahead += view.direction(view.centre());
    finest = std::max(finest, view.rectification.pixels_per_radian);
  }
  const double middle = std::atan2(ahead.y(), ahead.x());
  Eigen::AlignedBox2d span;
  for (const PlacedView& view : source.views) {
    for (int place = 0; place < 81; ++place) {
      const int row = place / 9;
      const Vec3 direction = view.direction(view.centre().cwiseProduct(Vec2(place % 9, row)) / 4);
      span.extend(Vec2(wrap_angle(std::atan2(direction.y(), direction.x()) - middle), std::asin(direction.z())));
    }
  }
  const bool all_round = span.sizes().x() > radians(340);
  const double width = all_round ? 2 * kPi : span.sizes().x();
  const int columns =
      cvCeil(std::min(finest * width, kWidestPanorama * std::min(1.0, width / span.sizes().y())) / kPanoramaStep) *
      kPanoramaStep;
  panorama.pixels_per_radian = columns / width;
  panorama.first_heading = all_round ? kPi : middle + span.max().x();
  panorama.top_elevation = span.max().y();
  return {columns, cvCeil(span.sizes().y() * panorama.pixels_per_radian / kPanoramaStep) * kPanoramaStep};
}

// The view's pixel for the middle of each step of the panorama, or far outside it. The cameras swing around the
// viewpoint, so the ground's range is needed for neighbouring pictures to meet.
cv::Mat2f panorama_lattice(const Panorama& panorama, cv::Size steps, const PlacedView& view,
                           const cv::Mat1f& parallax) {
  const Pose rectified_from_map = view.map_from_rectified.inverse();
  const Vec3 viewpoint = rectified_from_map * panorama.viewpoint, middle = view.direction(view.centre());
  const double nearest = std::cos(std::min(view.reach() + 0.4, kPi / 2 + 0.3)),
               scale = static_cast<double>(parallax.cols) / view.rectification.size.width;
  cv::Mat2f lattice(steps, cv::Vec2f(-1e6F, -1e6F));
  for (int y = 0; y < steps.height; ++y) {
    for (int x = 0; x < steps.width; ++x) {
      const Vec3 direction = panorama_direction(panorama, (Vec2(x, y).array() + 0.5) * kPanoramaStep - 0.5);
      if (direction.dot(middle) < nearest) continue;
      const Vec3 ray = rectified_from_map.rotation * direction;
      Vec2 pixel = view.rectification.left_pixel(ray);
      for (int round = 0; round < 2; ++round) {
        const double angle = std::max(interpolate(parallax, pixel.x() * scale - 0.5, pixel.y() * scale - 0.5), 0.0F);
        pixel = view.rectification.left_pixel(ray + viewpoint * angle / view.rectification.baseline);
      }
      lattice(y, x) = {static_cast<float>(pixel.x()), static_cast<float>(pixel.y())};
    }
  }
  return lattice;
}

// A picture times its weight, with the weight as a last channel, no finer than the panorama so that it does not alias.
cv::Mat weighted_picture(const cv::Mat& picture, double scale) {
  std::vector<cv::Mat> planes;
  cv::split(picture, planes);
  cv::Mat1b field = planes[0] != 0;
  const cv::Size size(cvCeil(picture.cols * scale), cvCeil(picture.rows * scale));
  cv::resize(field, field, size, 0, 0, cv::INTER_AREA);
  cv::Mat1f weight = feather(field);
  weight = weight.mul(weight);
  weight.setTo(0, field < 255);
  for (cv::Mat& plane : planes) {
    cv::resize(plane, plane, size, 0, 0, cv::INTER_AREA);
    plane = cv::Mat(cv::Mat1f(plane).mul(weight));
  }
  planes.push_back(weight);
  cv::Mat result;
  cv::merge(planes, result);
  return result;
}

}  // namespace

Panorama build_panorama(const ViewSource& source, const Radiometry& radiometry, const Progress& progress) {
  Panorama panorama;
  const cv::Size size = frame_panorama(source, panorama);
  cv::Mat sums = cv::Mat::zeros(size, CV_32FC(radiometry.channels + 1));
  parallel_in_order(
      static_cast<int>(source.views.size()),
      [&](int index) -> std::function<void()> {
        const PlacedView& view = source.views[index];
        const cv::Size full = view.rectification.size;
        cv::Mat1f parallax;
        cv::resize(complete_surface(source.load_map(index), view, source.ground_in_map, 1).parallax, parallax,
                   full / 16 + cv::Size(1, 1), 0, 0, cv::INTER_AREA);
        const cv::Mat2f lattice = panorama_lattice(panorama, size / kPanoramaStep, view, parallax);
        cv::Mat1b near;
        cv::inRange(lattice, cv::Scalar::all(0), cv::Scalar(full.width, full.height), near);
        cv::dilate(near, near, cv::Mat1b(5, 5, 1));
        const cv::Rect steps = cv::boundingRect(near), area(steps.tl() * kPanoramaStep, steps.size() * kPanoramaStep);
        if (steps.empty()) return [] {};
        const cv::Mat picture =
            weighted_picture(evened_picture(source, radiometry, index),
                             std::min(panorama.pixels_per_radian / view.rectification.pixels_per_radian, 1.0));
        cv::Mat2f places = (lattice(steps) + cv::Scalar::all(0.5));
        cv::multiply(
            places,
            cv::Scalar(static_cast<double>(picture.cols) / full.width, static_cast<double>(picture.rows) / full.height),
            places);
        cv::resize(places - cv::Scalar::all(0.5), places, area.size());
        cv::Mat warped;
        cv::remap(picture, warped, places, cv::noArray(), cv::INTER_LINEAR);
        return [&sums, area, warped] { sums(area) += warped; };
      },
      progress);
  std::vector<cv::Mat> planes;
  cv::split(sums, planes);
  const cv::Mat weight = cv::max(planes.back(), 1e-12);
  planes.pop_back();
  for (cv::Mat& plane : planes) cv::Mat(plane / weight).convertTo(plane, CV_8U);
  cv::merge(planes, panorama.image);
  // Rectified frames have empty corners, so less was seen than was framed.
  if (const cv::Rect seen = cv::boundingRect(weight > 1e-9); !seen.empty()) {
    panorama.image = panorama.image(seen).clone();
    panorama.first_heading -= seen.x / panorama.pixels_per_radian;
    panorama.top_elevation -= seen.y / panorama.pixels_per_radian;
  }
  return panorama;
}

std::vector<ColouredPoint> build_point_cloud(const ViewSource& source, const Radiometry& radiometry, double radius,
                                             double most) {
  double pixels = 0;
  for (const PlacedView& view : source.views) pixels += view.rectification.size.area();
  const int step = cvCeil(std::sqrt(pixels / most));
  std::vector<ColouredPoint> cloud;
  parallel_in_order(static_cast<int>(source.views.size()), [&](int index) {
    const PlacedView& view = source.views[index];
    const cv::Mat1f disparity = source.load_map(index).disparity;
    const cv::Mat picture = evened_picture(source, radiometry, index);
    const int next = picture.channels() / 3;
    std::vector<ColouredPoint> points;
    for (int y = 0; y < disparity.rows; y += step) {
      for (int x = 0; x < disparity.cols; x += step) {
        if (!(disparity(y, x) > view.rectification.disparity_at_infinity())) continue;
        const Eigen::Vector3f point =
            (view.map_from_rectified * view.rectification.point({x, y}, disparity(y, x))).cast<float>();
        const std::uint8_t* colour = picture.ptr(y, x);
        if ((point.head<2>() - source.vehicle_in_map.cast<float>()).lpNorm<Eigen::Infinity>() <= radius) {
          points.push_back({{point.x(), point.y(), point.z()}, {colour[0], colour[next], colour[next + next]}});
        }
      }
    }
    return [&cloud, points = std::move(points)] { cloud.insert(cloud.end(), points.begin(), points.end()); };
  });
  return cloud;
}

}  // namespace shadowline
