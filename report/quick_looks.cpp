#include "report/quick_looks.h"

#include <opencv2/imgproc.hpp>

#include "core/parallel.h"
#include "core/statistics.h"
#include "core/types/frame.h"
#include "io/images/image_file.h"

namespace shadowline {
namespace {

constexpr int kLookSide = 1600;
using Palette = std::vector<cv::Vec4b>;

std::string css_colour(const cv::Vec4b& colour) {
  return fmt::format("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]);
}
cv::Vec4b opaque(unsigned rgb) {
  return {static_cast<uchar>(rgb >> 16U), static_cast<uchar>(rgb >> 8U), static_cast<uchar>(rgb), 255};
}

std::pair<double, double> usual_range(const cv::Mat1f& values, double tail) {
  std::vector<float> sample;
  for (std::size_t i = 0; i < values.total(); i += values.total() / 40'000 * 2 + 1) {
    if (std::isfinite(values[0][i])) sample.push_back(values[0][i]);
  }
  const double low = quantile(sample, tail);
  return {low, std::max<double>(quantile(sample, 1 - tail), low + 1e-3)};
}

// Index 0 is no data and 255 is infinity.
struct Ramp {
  double low = 0, high = 1;
  std::string unit;
  cv::ColormapTypes colours = cv::COLORMAP_VIRIDIS;

  Palette palette() const {
    cv::Mat1b levels(1, 256);
    std::iota(levels.begin(), levels.end(), 0);
    cv::Mat3b bgr;
    cv::applyColorMap(levels, bgr, colours);
    Palette result;
    for (const cv::Vec3b& colour : bgr) result.emplace_back(colour[2], colour[1], colour[0], 255);
    result.front() = {};
    result.back() = opaque(0x5c5c5c);
    return result;
  }

  cv::Mat1b indices(const cv::Mat1f& values) const {
    cv::Mat1b result;
    values.convertTo(result, CV_8U, 253 / (high - low), 1 - 253 * low / (high - low));
    result = cv::max(cv::min(result, 254), 1);
    result.setTo(255, values > 1e30);
    return result & known_mask(values);
  }

  Json legend() const {
    Json json = {{"low", low}, {"high", high}, {"unit", unit}};
    const Palette all = palette();
    for (int i = 1; i < 255; i += 23) json["colours"].push_back(css_colour(all[i]));
    return json;
  }

  QuickLook look(const char* name, const char* title, const cv::Mat1f& values) const {
    return {name, title, encode_png(indices(reduced(values, kLookSide)), palette()), legend()};
  }
};

struct Class {
  std::string label;
  cv::Vec4b colour;
  const char* pattern = "plain";
};

// Patterns, and colours that differ in lightness, tell the classes apart without colour vision.
QuickLook class_look(const char* name, const char* title, const cv::Mat1b& values, const std::vector<Class>& classes) {
  QuickLook look{name, title, {}, {}};
  cv::Mat1b indices = 2 * reduced(values, kLookSide);
  const int period = std::max(indices.cols / 100, 4);
  Palette palette;
  for (const Class& one : classes) {
    palette.insert(palette.end(),
                   {one.colour, one.colour.mul(cv::Vec4b(0, 0, 0, 1)) + one.colour.mul(cv::Vec4b(1, 1, 1, 0)) * 0.6});
    if (!one.label.empty()) {
      look.legend["classes"].push_back({{"label", one.label},
                                        {"colour", one.colour[3] > 0 ? css_colour(one.colour) : "transparent"},
                                        {"pattern", one.pattern}});
    }
  }
  for (int y = 0; y < indices.rows; ++y) {
    for (int x = 0; x < indices.cols; ++x) {
      std::uint8_t& index = indices(y, x);
      if (index >= palette.size()) index = 0;
      const char pattern = classes[index / 2].pattern[0];
      if (pattern == 's' ? 3 * ((x + y) % period) < period
                         : pattern == 'd' && 3 * std::max(x % period, y % period) < period) {
        ++index;
      }
    }
  }
  look.png = encode_png(indices, palette);
  return look;
}

QuickLook height_look(const Dem& dem) {
  const cv::Mat1f heights = reduced(dem.height, kLookSide), filled = fill_smoothly(heights);
  const auto [low, high] = usual_range(heights, 0.005);
  const Ramp ramp{low, high, "m"};
  const Palette palette = ramp.palette();
  const cv::Mat1b indices = ramp.indices(heights);
  const double cells = static_cast<double>(dem.height.cols) / heights.cols;
  cv::Mat1f east, south;
  cv::Sobel(filled, east, CV_32F, 1, 0, 3, 1 / (8 * cells * dem.grid.cell_x));
  cv::Sobel(filled, south, CV_32F, 0, 1, 3, 1 / (8 * cells * dem.grid.cell_y));
  cv::Mat4b picture(heights.size());
  for (int y = 0; y < heights.rows; ++y) {
    for (int x = 0; x < heights.cols; ++x) {
      // Lit from the top left, as maps are read.
      const float light = 0.15F + std::max(0.75F + 0.8F * (east(y, x) + south(y, x)), 0.0F) /
                                      std::sqrt(1 + square(east(y, x)) + square(south(y, x)));
      const cv::Vec4b& colour = palette[indices(y, x)];
      picture(y, x) = (cv::Vec4f(colour) * 0.6F + cv::Vec4f::all(85)) * light;
      picture(y, x)[3] = colour[3];
      if (colour[3] == 0) picture(y, x) = {};
    }
  }
  Json legend = ramp.legend();
  legend["colours"].clear();
  for (int i = 1; i < 255; i += 23) {
    legend["colours"].push_back(css_colour((cv::Vec4f(palette[i]) * 0.6F + cv::Vec4f::all(85)) * 0.9F));
  }
  return {"height", "Shaded height", encode_png(picture), legend};
}

QuickLook texture_look(const Dem& dem) {
  std::vector<cv::Mat> channels;
  cv::split(brightened(reduced(dem.ortho, kLookSide)), channels);
  channels.emplace_back(reduced(dem.state, kLookSide) == kCellMeasured);
  cv::Mat picture;
  cv::merge(channels, picture);
  return {"texture",
          "Texture",
          encode_png(picture),
          {{"classes", {{{"label", "not measured"}, {"colour", "transparent"}, {"pattern", "plain"}}}}}};
}

QuickLook zone_look(const CostMap& map) {
  // A reduced map must not lose a red cell.
  const int cells = cvCeil(std::max(map.zones.rows, map.zones.cols) / static_cast<double>(kLookSide));
  cv::Mat1b worst;
  cv::dilate(map.zones, worst, cv::Mat1b(cells, cells, 1));
  return class_look("zones", "Zones", worst,
                    {{"unknown", {}},
                     {"green: safe", opaque(0xb8ecc4)},
                     {"orange: with care", opaque(0xf0a030), "dots"},
                     {"red: forbidden", opaque(0xb02828), "stripes"}});
}

}  // namespace

cv::Mat reduced(const cv::Mat& image, int side, bool smooth) {
  const double scale = static_cast<double>(side) / std::max(image.rows, image.cols);
  if (scale >= 1) return image;
  cv::Mat result;
  cv::resize(image, result, {cvCeil(scale * image.cols), cvCeil(scale * image.rows)}, 0, 0,
             smooth ? cv::INTER_AREA : cv::INTER_NEAREST_EXACT);
  return result;
}

cv::Mat brightened(const cv::Mat& picture) {
  cv::Mat1f levels(reduced(picture, 300).clone().reshape(1));
  levels.setTo(kNan, levels == 0);
  return picture * std::clamp(225 / usual_range(levels, 0.01).second, 1.0, 8.0);
}

std::vector<QuickLook> quick_looks(const Dem& dem, const CostMap& map) {
  const auto up_to = [](const cv::Mat1f& values) { return round_up_nicely(usual_range(values, 0.05).second); };
  const std::array<std::function<QuickLook()>, kQuickLookNames.size()> makers = {
      [&] { return dem.ortho.empty() ? QuickLook() : texture_look(dem); },
      [&] { return height_look(dem); },
      [&] {
        if (dem.sigma.empty()) return QuickLook();
        const cv::Mat1f millimetres = 1000 * dem.sigma;
        return Ramp{0, up_to(millimetres), "mm", cv::COLORMAP_PLASMA}.look("uncertainty", "Uncertainty", millimetres);
      },
      [&] {
        return class_look("occlusion", "Occlusion", dem.state,
                          {{"out of view", {}},
                           {"measured", opaque(0xe4e0d4)},
                           {"occluded", opaque(0x2b4a8f)},
                           {"unmatched", opaque(0xe08020)}});
      },
      [&] {
        return Ramp{0, 30, "°", cv::COLORMAP_INFERNO}.look("slope", "Slope", map.slope);
      },
      [&] {
        const Ramp ramp{1, std::max(up_to(map.cost), 2.0), "per metre"};
        QuickLook look = ramp.look("cost", "Cost", map.cost);
        look.legend["classes"] = {
            {{"label", "forbidden"}, {"colour", css_colour(ramp.palette().back())}, {"pattern", "plain"}}};
        return look;
      },
      [&] { return zone_look(map); }};
  std::vector<QuickLook> looks(makers.size());
  parallel_for(static_cast<int>(looks.size()), [&](int index) { looks[index] = makers.at(index)(); });
  std::erase_if(looks, [](const QuickLook& look) { return look.png.empty(); });
  return looks;
}

QuickLook risk_look(const cv::Mat1f& risk) {
  return Ramp{0, 1, "risk", cv::COLORMAP_PLASMA}.look("risk", "Risk", risk);
}

QuickLook disparity_look(const cv::Mat1f& disparity) {
  const auto [low, high] = usual_range(disparity, 0.002);
  return Ramp{low, high, "px", cv::COLORMAP_TURBO}.look("disparity", "Disparity", disparity);
}

QuickLook reason_look(const cv::Mat1b& reasons) {
  constexpr std::array<unsigned, kReasonNames.size()> kColours = {0xe4e0d4, 0x30343c, 0x2b4a8f, 0xf0e442, 0xe08020,
                                                                  0xffffff, 0xb02828, 0x86c5ee, 0xcc79a7};
  std::vector<Class> classes;
  for (std::size_t i = 0; i < kColours.size(); ++i) {
    classes.push_back({std::string(kReasonNames[i]), opaque(kColours[i])});
    std::replace(classes.back().label.begin(), classes.back().label.end(), '_', ' ');
  }
  return class_look("reasons", "Why pixels were rejected", reasons, classes);
}

}  // namespace shadowline
