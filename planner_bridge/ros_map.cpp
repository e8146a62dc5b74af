#include "planner_bridge/ros_map.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <opencv2/imgproc.hpp>

#include "core/call.h"
#include "core/error.h"
#include "io/images/image_file.h"
#include "io/text/document.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

constexpr std::array<std::string_view, 3> kRosModeNames = {"trinary", "scale", "raw"};

// ROS's occupancy runs from 0 for free to 100 for occupied. Costs of 1 to 10 are spread over 0 to 99.
constexpr float kFullOccupancy = 100;
constexpr float kHighestUsableOccupancy = 99;
constexpr float kOccupancyPerCost = 11;
constexpr float kGreysPerOccupancy = 2.55F;

// The greys that ROS's map saver writes.
constexpr std::uint8_t kOccupiedGrey = 0;
constexpr std::uint8_t kUnknownGrey = 205;
constexpr std::uint8_t kFreeGrey = 254;
constexpr std::uint8_t kRawUnknown = 255;
constexpr std::uint8_t kOpaque = 255;
constexpr std::uint8_t kTransparent = 0;

// In metres: a resolution outside these is a mistake.
constexpr double kFinestResolution = 1e-5;
constexpr double kCoarsestResolution = 1e5;

// Of a pixel's darkness, from 0 to 1.
struct RosThresholds {
  double free = 0;
  double occupied = 1;
};
// The unknown grey has a darkness of 0.19608, just above this `free`. The common 0.25 would reload it as free.
constexpr RosThresholds kTrinaryThresholds{.free = 0.196, .occupied = 0.65};
// Half a grey from each end, so that only white is free and only black is occupied.
constexpr RosThresholds kScaleThresholds{.free = 0.002, .occupied = 0.998};

// Grey and alpha.
cv::Vec2b ros_pixel(float cost, RosMode mode) {
  if (std::isnan(cost)) {
    if (mode == RosMode::kRaw) return {kRawUnknown, kOpaque};
    return {kUnknownGrey, kTransparent};
  }
  const bool forbidden = std::isinf(cost);
  if (mode == RosMode::kTrinary) return {forbidden ? kOccupiedGrey : kFreeGrey, kOpaque};
  const float occupancy =
      forbidden ? kFullOccupancy : std::min((cost - 1) * kOccupancyPerCost, kHighestUsableOccupancy);
  const float grey = mode == RosMode::kRaw ? occupancy : 255 - kGreysPerOccupancy * occupancy;
  return {cv::saturate_cast<std::uint8_t>(grey), kOpaque};
}

// So that a place has the same coordinates in the ROS map as in the rasters.
Grid in_projected_metres(const Grid& grid) {
  const Vec2 corner = grid.projected({grid.west, grid.north});
  const Vec2 cell = grid.projected({grid.cell_x, grid.cell_y});
  return {.size = grid.size, .west = corner.x(), .north = corner.y(), .cell_x = cell.x(), .cell_y = cell.y()};
}

// The inverse: the raster gets the ground's metres, and places keep the projection's.
void apply_projection_scale(const Node& node, CostRaster& raster) {
  const Vec2 scale(node.numbers(2).data());
  if (scale.minCoeff() <= 0) node.fail("projection_scale must be two numbers above zero");
  Grid& grid = raster.grid;
  grid.georeference = {.transform = {grid.west, grid.cell_x, 0, grid.north, 0, -grid.cell_y},
                       .projection_scale = scale};
  grid.north *= scale.y();
  grid.cell_x *= scale.x();
  grid.cell_y *= scale.y();
  raster.map_from_raster.translation().array() *= scale.array();
}

// Square ones, as wide as the shorter side of the grid's cells.
cv::Mat2b ros_pixels(const Grid& grid, const cv::Mat1f& cost, RosMode mode) {
  cv::Mat2b pixels(cost.size());
  std::transform(cost.begin(), cost.end(), pixels.begin(), [&](float value) { return ros_pixel(value, mode); });
  const cv::Size size(cvRound(cost.cols * grid.cell_x / grid.finest()),
                      cvRound(cost.rows * grid.cell_y / grid.finest()));
  cv::resize(pixels, pixels, size, 0, 0, cv::INTER_NEAREST_EXACT);
  return pixels;
}

// Returns the image's path. Only transparency can say unknown in scale mode, so that is a PNG file and not a PGM.
fs::path write_ros_image(const fs::path& yaml, const cv::Mat2b& pixels, RosMode mode) {
  fs::path image = yaml;
  if (mode == RosMode::kScale) {
    image.replace_extension(".png");
    // Nav2's image library takes grey with alpha as opaque, so the grey is written as red, green and blue.
    cv::Mat4b colours(pixels.size());
    cv::mixChannels(pixels, colours, {0, 0, 0, 1, 0, 2, 1, 3});
    write_png(image, colours);
  } else {
    image.replace_extension(".pgm");
    cv::Mat1b grey;
    cv::extractChannel(pixels, grey, 0);
    write_bytes(image, fmt::format("P5\n{} {}\n255\n", grey.cols, grey.rows).append(grey.datastart, grey.dataend));
  }
  return image;
}

float cost_of_occupancy(double occupancy) {
  return occupancy >= kFullOccupancy ? kInfinity : static_cast<float>(1 + occupancy / kOccupancyPerCost);
}

// How a map's YAML file says that its pixels are to be read.
struct RosReading {
  RosMode mode = RosMode::kTrinary;
  bool negate = false;
  RosThresholds thresholds;

  // For a brightness from 0 to 1.
  float cost(double brightness, bool opaque) const {
    if (mode == RosMode::kRaw) {
      const double occupancy = std::round(255 * brightness);
      return occupancy > kFullOccupancy ? kNan : cost_of_occupancy(occupancy);
    }
    if (!opaque) return kNan;
    const double darkness = negate ? brightness : 1 - brightness;
    if (darkness > thresholds.occupied) return kInfinity;
    if (darkness < thresholds.free) return 1;
    if (mode == RosMode::kTrinary) return kNan;
    return cost_of_occupancy(
        std::round(kFullOccupancy * (darkness - thresholds.free) / (thresholds.occupied - thresholds.free)));
  }
};

RosReading reading_of(const Node& document) {
  RosReading reading;
  reading.thresholds.free = document.at("free_thresh").number(0, 1);
  reading.thresholds.occupied = document.at("occupied_thresh").number(0, 1);
  if (reading.thresholds.free >= reading.thresholds.occupied) {
    document.at("free_thresh").fail("free_thresh must be below occupied_thresh");
  }
  if (const Node* negate = document.find("negate")) reading.negate = negate->boolean();
  if (const Node* mode = document.find("mode")) {
    const auto* found = std::find(kRosModeNames.begin(), kRosModeNames.end(), lower(mode->text()));
    if (found == kRosModeNames.end()) {
      mode->fail(fmt::format("mode is \"{}\": write trinary, scale or raw", mode->text()));
    }
    reading.mode = static_cast<RosMode>(found - kRosModeNames.begin());
  }
  return reading;
}

// Many programs save unknown ground as this grey, and then state a threshold by which Nav2 takes it as free.
void warn_of_free_grey(const cv::Mat& greys, const RosReading& reading, const fs::path& yaml) {
  if (reading.mode == RosMode::kRaw || reading.negate || reading.cost(kUnknownGrey / 255.0, true) != 1) return;
  if (const int pixels = cv::countNonZero(greys == kUnknownGrey); pixels > 0) {
    warn(
        "{}: {} pixels have the grey {} of unknown ground, which free_thresh {} makes free, as it does in Nav2; to "
        "keep off them, write {}",
        yaml.string(), pixels, kUnknownGrey, reading.thresholds.free, kTrinaryThresholds.free);
  }
}

// A pixel's brightness is the mean of its channels.
cv::Mat1f read_ros_costs(const fs::path& image_file, const RosReading& reading, const fs::path& yaml) {
  // Nav2 takes the pixels as they are stored, whatever their orientation tag says.
  const StoredImage image = read_stored_image(image_file);
  const cv::Mat& samples = image.samples;
  const double full = samples.depth() == CV_8U ? 255.0 : 65535.0;
  const double white = (image.white > 0 ? image.white : full) * samples.channels();
  cv::Mat values;
  samples.convertTo(values, CV_64F);
  // Of the opaque pixels.
  cv::Mat1b greys = cv::Mat1b::zeros(samples.size());
  cv::Mat1f cost(samples.size());
  for (int y = 0; y < samples.rows; ++y) {
    for (int x = 0; x < samples.cols; ++x) {
      const double* pixel = values.ptr<double>(y, x);
      const double brightness = std::accumulate(pixel, pixel + samples.channels(), 0.0) / white;
      const bool opaque = image.alpha.empty() || image.alpha(y, x) == kOpaque;
      cost(y, x) = reading.cost(brightness, opaque);
      if (opaque) greys(y, x) = cv::saturate_cast<std::uint8_t>(255 * brightness);
    }
  }
  warn_of_free_grey(greys, reading, yaml);
  return cost;
}

}  // namespace

void write_ros_map(const fs::path& yaml, const Grid& on_ground, const cv::Mat1f& cost, RosMode mode) {
  ensure(!cost.empty() && cost.size() == on_ground.size, "a map's costs fill its grid");
  const Grid grid = in_projected_metres(on_ground);
  const Vec2 scale = on_ground.projection_scale();
  const std::string scale_line =
      scale.isOnes() ? "" : fmt::format("projection_scale: [{}, {}]\n", scale.x(), scale.y());
  const fs::path image = write_ros_image(yaml, ros_pixels(grid, cost, mode), mode);
  const RosThresholds thresholds = mode == RosMode::kScale ? kScaleThresholds : kTrinaryThresholds;
  const double south = grid.north - grid.size.height * grid.cell_y;
  write_bytes(yaml, fmt::format("format: 1\n"
                                "grown_by_rover: true\n"
                                "image: {}\n"
                                "mode: {}\n"
                                "resolution: {}\n"
                                "origin: [{:#}, {:#}, 0.0]\n"
                                "negate: 0\n"
                                "occupied_thresh: {}\n"
                                "free_thresh: {}\n",
                                image.filename().string(), kRosModeNames.at(static_cast<std::size_t>(mode)),
                                grid.finest(), grid.west, south, thresholds.occupied, thresholds.free) +
                        scale_line);
}

CostRaster read_ros_map(const fs::path& yaml) {
  const Node document = read_document(yaml);
  document.allow_keys({"format", "grown_by_rover", "projection_scale", "image", "mode", "resolution", "origin",
                       "negate", "occupied_thresh", "free_thresh"});
  const fs::path image = document.at("image").path();
  const RosReading reading = reading_of(document);
  const double cell = document.at("resolution").number(kFinestResolution, kCoarsestResolution);
  // The x, y and yaw of the image's lower left corner. The yaw is in radians, as ROS has it.
  const Vec3 origin = document.at("origin").vector();

  CostRaster raster;
  raster.cost = read_ros_costs(image, reading, yaml);
  raster.grid = {
      .size = raster.cost.size(), .west = 0, .north = raster.cost.rows * cell, .cell_x = cell, .cell_y = cell};
  raster.map_from_raster = Eigen::Translation2d(origin.head<2>()) * Eigen::Rotation2Dd(origin.z());
  if (const Node* scale = document.find("projection_scale")) apply_projection_scale(*scale, raster);
  if (const Node* grown = document.find("grown_by_rover")) raster.grown = grown->boolean();
  return raster;
}

}  // namespace shadowline
