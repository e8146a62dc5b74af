#include "report/quick_looks.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/parallel.h"
#include "core/simd/shrink_kernel.h"
#include "core/statistics.h"
#include "core/types/frame.h"
#include "io/images/image_file.h"
#include "report/colour_maps.h"

namespace shadowline {
namespace {

// The values that all but the share `tail` at each end lie between. The range is never empty.
std::pair<double, double> usual_range(const cv::Mat1f& values, double tail) {
  // About half as many values as this are sampled. The stride is odd, so that it does not keep to a few columns of an
  // image with an even width.
  constexpr std::size_t kValuesPerStrideStep = 40'000;
  constexpr double kLeastRange = 1e-3;
  const std::size_t stride = values.total() / kValuesPerStrideStep * 2 + 1;
  const float* all = values[0];
  std::vector<float> sample;
  for (std::size_t i = 0; i < values.total(); i += stride) {
    if (std::isfinite(all[i])) sample.push_back(all[i]);
  }
  const double low = quantile(sample, tail);
  return {low, std::max<double>(quantile(sample, 1 - tail), low + kLeastRange)};
}

// A round number for the top of a scale. Costs and uncertainties have long tails, which would take all the colours.
double round_scale_top(const cv::Mat1f& values) {
  constexpr double kTail = 0.05;
  return round_up_nicely(usual_range(values, kTail).second);
}

QuickLook ramp_look(const char* name, const char* title, const cv::Mat1f& values, const ColourRamp& ramp) {
  const Palette palette = ramp.palette();
  const cv::Mat1b indices = ramp.indices(reduced(values, kLookSide));
  return {.name = name, .title = title, .png = encode_png(indices, palette), .legend = ramp.legend(palette)};
}

QuickLook class_look(const char* name, const char* title, const cv::Mat1b& values,
                     const std::vector<MapClass>& classes) {
  const cv::Mat1b indices = class_indices(reduced(values, kLookSide), classes);
  return {.name = name,
          .title = title,
          .png = encode_png(indices, class_palette(classes)),
          .legend = {{"classes", class_legend(classes)}}};
}

// Lambertian hill shading for ground that rises by these gradients. The light is from the top left, as maps are read.
float hill_shade(float rise_east, float rise_south) {
  // The light's vector: its upward part, and its part towards each of west and north. It stands 34° high.
  constexpr float kLightUp = 0.75F;
  constexpr float kLightAside = 0.8F;
  // Keeps the colour of slopes that face away readable.
  constexpr float kAmbient = 0.15F;
  const float facing = std::max(kLightUp + kLightAside * (rise_east + rise_south), 0.0F);
  return kAmbient + facing / std::sqrt(1 + square(rise_east) + square(rise_south));
}

// The colour under this light. It is made paler first, so that shading shows at the dark end of the ramp too.
cv::Vec4b shaded_colour(const cv::Vec4b& colour, float light) {
  constexpr float kColourShare = 0.6F;
  constexpr float kAddedGrey = 85;
  if (colour[3] == 0) return {};
  cv::Vec4b shaded = (cv::Vec4f(colour) * kColourShare + cv::Vec4f::all(kAddedGrey)) * light;
  shaded[3] = colour[3];
  return shaded;
}

QuickLook height_look(const Dem& dem) {
  // The share of heights beyond each end of the scale, so that a few wrong ones do not stretch it.
  constexpr double kTail = 0.005;
  // Sobel's 3 × 3 kernel gives 8 for a rise of 1 a pixel.
  constexpr double kSobelGain = 8;
  // What `hill_shade` gives for level ground.
  constexpr float kLevelLight = 0.9F;

  const cv::Mat1f heights = reduced(dem.height, kLookSide);
  const auto [low, high] = usual_range(heights, kTail);
  const ColourRamp ramp{.low = low, .high = high, .unit = "m"};
  const Palette palette = ramp.palette();
  const cv::Mat1b indices = ramp.indices(heights);

  const cv::Mat1f filled = fill_smoothly(heights);
  const double cells_per_pixel = static_cast<double>(dem.height.cols) / heights.cols;
  cv::Mat1f rise_east;
  cv::Mat1f rise_south;
  cv::Sobel(filled, rise_east, CV_32F, 1, 0, 3, 1 / (kSobelGain * cells_per_pixel * dem.grid.cell_x));
  cv::Sobel(filled, rise_south, CV_32F, 0, 1, 3, 1 / (kSobelGain * cells_per_pixel * dem.grid.cell_y));
  cv::Mat4b picture(heights.size());
  for (int y = 0; y < heights.rows; ++y) {
    for (int x = 0; x < heights.cols; ++x) {
      picture(y, x) = shaded_colour(palette[indices(y, x)], hill_shade(rise_east(y, x), rise_south(y, x)));
    }
  }

  Palette level_palette = palette;
  for (cv::Vec4b& colour : level_palette) colour = shaded_colour(colour, kLevelLight);
  const ColourRamp labelled{.low = dem.grid.height_origin + low, .high = dem.grid.height_origin + high, .unit = "m"};
  return {
      .name = "height", .title = "Shaded height", .png = encode_png(picture), .legend = labelled.legend(level_palette)};
}

QuickLook texture_look(const Dem& dem) {
  std::vector<cv::Mat> channels;
  cv::split(brightened(reduced(dem.ortho, kLookSide)), channels);
  const cv::Mat alpha = reduced(dem.state, kLookSide) == kCellMeasured;
  channels.push_back(alpha);
  cv::Mat picture;
  cv::merge(channels, picture);
  const MapClass not_measured{.label = "not measured"};
  return {.name = "texture",
          .title = "Texture",
          .png = encode_png(picture),
          .legend = {{"classes", class_legend({not_measured})}}};
}

QuickLook uncertainty_look(const Dem& dem) {
  const cv::Mat1f millimetres = 1000 * dem.sigma;
  const ColourRamp ramp{.low = 0, .high = round_scale_top(millimetres), .unit = "mm", .colours = cv::COLORMAP_PLASMA};
  return ramp_look("uncertainty", "Uncertainty", millimetres, ramp);
}

QuickLook occlusion_look(const Dem& dem) {
  // In the order of `CellState`.
  const std::vector<MapClass> classes = {{.label = "out of view"},
                                         {"measured", opaque_colour(0xe4e0d4)},
                                         {"occluded", opaque_colour(0x2b4a8f)},
                                         {"unmatched", opaque_colour(0xe08020)}};
  return class_look("occlusion", "Occlusion", dem.state, classes);
}

QuickLook slope_look(const CostMap& map) {
  // In degrees: about the most that rovers climb. It is fixed, so that two maps can be compared.
  constexpr double kSteepest = 30;
  const ColourRamp ramp{.low = 0, .high = kSteepest, .unit = "°", .colours = cv::COLORMAP_INFERNO};
  return ramp_look("slope", "Slope", map.slope, ramp);
}

QuickLook cost_look(const CostMap& map) {
  // Costs start at 1. With a lower top than this, easy ground would look varied.
  constexpr double kLeastTop = 2;
  const ColourRamp ramp{.low = 1, .high = std::max(round_scale_top(map.cost), kLeastTop), .unit = "per metre"};
  QuickLook look = ramp_look("cost", "Cost", map.cost, ramp);
  const MapClass forbidden{"forbidden", ColourRamp::infinity_colour()};
  look.legend["classes"] = class_legend({forbidden});
  return look;
}

}  // namespace

cv::Mat reduced(const cv::Mat& image, int side, bool smooth) {
  ensure(side > 0, "a reduced image has pixels");
  const double scale = static_cast<double>(side) / std::max(image.rows, image.cols);
  if (scale >= 1) return image;
  const cv::Size size(cvCeil(scale * image.cols), cvCeil(scale * image.rows));
  cv::Mat result;
  if (smooth && image.depth() == CV_8U) return shrunk_by_area(image, size);
  cv::resize(image, result, size, 0, 0, smooth ? cv::INTER_AREA : cv::INTER_NEAREST_EXACT);
  return result;
}

cv::Mat brightened(const cv::Mat& picture) {
  // In pixels: enough to judge the brightness by.
  constexpr int kSampleSide = 300;
  // All but this share of the pixels end below this grey level, which leaves room for the highlights.
  constexpr double kTail = 0.01;
  constexpr double kBrightLevel = 225;
  // More gain would show little but noise and the steps between grey levels.
  constexpr double kMostGain = 8;
  cv::Mat1f levels(reduced(picture, kSampleSide).clone().reshape(1));
  levels.setTo(kNan, levels == 0);
  return picture * std::clamp(kBrightLevel / usual_range(levels, kTail).second, 1.0, kMostGain);
}

std::vector<QuickLook> quick_looks(const Dem& dem, const CostMap& map) {
  std::vector<std::function<QuickLook()>> makers;
  if (!dem.ortho.empty()) makers.emplace_back([&] { return texture_look(dem); });
  makers.emplace_back([&] { return height_look(dem); });
  if (!dem.sigma.empty()) makers.emplace_back([&] { return uncertainty_look(dem); });
  makers.emplace_back([&] { return occlusion_look(dem); });
  makers.emplace_back([&] { return slope_look(map); });
  makers.emplace_back([&] { return cost_look(map); });
  makers.emplace_back([&] { return zone_look(shown_zones(map)); });
  std::vector<QuickLook> looks(makers.size());
  parallel_for(static_cast<int>(looks.size()), [&](int index) { looks[index] = makers[index](); });
  return looks;
}

cv::Mat1b shown_zones(const CostMap& map) {
  cv::Mat1b zones = map.zones.clone();
  if (map.assumed.empty() || map.tight_cost.empty()) return zones;
  zones.setTo(kZoneTight, (zones == kZoneRed) & known_mask(map.tight_cost));
  const cv::Mat1b is_unseen = (map.assumed == kUnseen) & (zones != kZoneUnknown);
  const cv::Mat1b is_red = zones == kZoneRed;
  zones.setTo(kZoneUnseen, is_unseen);
  zones.setTo(kZoneUnseenRed, is_unseen & is_red);
  return zones;
}

cv::Mat1b reduced_zones(const cv::Mat1b& zones, int side) {
  const int cells_per_pixel = cvCeil(std::max(zones.rows, zones.cols) / static_cast<double>(side));
  if (cells_per_pixel == 1) return zones;
  const cv::Mat1b block(cells_per_pixel, cells_per_pixel, 1);
  cv::Mat1b worst;
  cv::Mat1b has_red;
  cv::dilate(zones, worst, block);
  cv::dilate(zones == kZoneRed, has_red, block);
  worst.setTo(kZoneRed, has_red);
  return reduced(worst, side);
}

QuickLook zone_look(const cv::Mat1b& zones) {
  // In the order of their numbers.
  std::vector<MapClass> classes = {{.label = "unknown"},
                                   {"green: safe", opaque_colour(0xb8ecc4)},
                                   {"orange: with care", opaque_colour(0xf0a030), FillPattern::kDots},
                                   {"red: forbidden", opaque_colour(0xb02828), FillPattern::kStripes}};
  if (cv::countNonZero(zones > kZoneRed) > 0) {
    classes.insert(classes.end(), {{"unseen, taken as safe", opaque_colour(0x7c6cf0)},
                                   {"red: only at some headings", opaque_colour(0xf0a8a8)},
                                   {"unseen and forbidden", opaque_colour(0x7c6cf0), FillPattern::kStripes}});
  }
  return class_look("zones", "Zones", reduced_zones(zones, kLookSide), classes);
}

QuickLook risk_look(const cv::Mat1f& risk) {
  return ramp_look("risk", "Risk", risk, {.low = 0, .high = 1, .unit = "risk", .colours = cv::COLORMAP_PLASMA});
}

QuickLook disparity_look(const cv::Mat1f& disparity) {
  // The share beyond each end of the scale, so that a few mismatches do not stretch it.
  constexpr double kTail = 0.002;
  const auto [low, high] = usual_range(disparity, kTail);
  const ColourRamp ramp{.low = low, .high = high, .unit = "px", .colours = cv::COLORMAP_TURBO};
  return ramp_look("disparity", "Disparity", disparity, ramp);
}

QuickLook reason_look(const cv::Mat1b& reasons) {
  // In the order of `Reason`.
  constexpr std::array<unsigned, kReasonNames.size()> kColours = {0xe4e0d4, 0x30343c, 0x2b4a8f, 0xf0e442, 0xe08020,
                                                                  0xffffff, 0xb02828, 0x86c5ee, 0xcc79a7};
  std::vector<MapClass> classes;
  for (std::size_t reason = 0; reason < kColours.size(); ++reason) {
    std::string label(kReasonNames[reason]);
    std::replace(label.begin(), label.end(), '_', ' ');
    classes.push_back({label, opaque_colour(kColours[reason])});
  }
  return class_look("reasons", "Why pixels were rejected", reasons, classes);
}

}  // namespace shadowline
