#pragma once

#include "core/types/cost_map.h"
#include "core/types/terrain.h"
#include "io/text/json.h"

namespace shadowline {

// A map in colours, covering its grid.
struct QuickLook {  // NOLINT(bugprone-exception-escape): a null Json's constructor cannot throw
  std::string name;
  std::string title;
  std::string png;
  // Either `low`, `high`, `unit` and `colours`, or `classes` with a `label`, a `colour` and a `pattern` each.
  Json legend;
};

inline constexpr std::array kQuickLookNames = {"texture", "height", "uncertainty", "occlusion",
                                               "slope",   "cost",   "zones"};

// In pixels: about as wide as a screen shows a map. More would mostly make the page slower to load.
constexpr int kLookSide = 1600;

// Those of `kQuickLookNames` that the DEM has the layers for, in that order.
std::vector<QuickLook> quick_looks(const Dem& dem, const CostMap& map);
// The `zones` may be those of `shown_zones`.
QuickLook zone_look(const cv::Mat1b& zones);
QuickLook risk_look(const cv::Mat1f& risk);
// Disparities from the nearest to the farthest, and the reasons for the other pixels.
QuickLook disparity_look(const cv::Mat1f& disparity);
QuickLook reason_look(const cv::Mat1b& reasons);

// What the page tells apart beside the `Zone`s. report/web/ground/zones.ts has the same numbers.
enum ShownZone : std::uint8_t {
  // Taken as safe unseen, and open to the rover's centre.
  kZoneUnseen = 4,
  // Red, but the rover fits at some headings, so a path may cross it.
  kZoneTight = 5,
  // Taken as safe unseen, and open only to the rover's wheels.
  kZoneUnseenRed = 6
};
cv::Mat1b shown_zones(const CostMap& map);
// With no side above `side`. Each pixel takes the worst of the cells that it stands for, so that no red one is lost.
cv::Mat1b reduced_zones(const cv::Mat1b& zones, int side);

// With no side above `side`; each pixel is one of the original's unless `smooth`.
cv::Mat reduced(const cv::Mat& image, int side, bool smooth = false);
// Stretched so that dim ground shows; zero stays zero.
cv::Mat brightened(const cv::Mat& picture);

}  // namespace shadowline
