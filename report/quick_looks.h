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

// Those of `kQuickLookNames` that the DEM has the layers for, in that order.
std::vector<QuickLook> quick_looks(const Dem& dem, const CostMap& map);
QuickLook zone_look(const cv::Mat1b& zones);
QuickLook risk_look(const cv::Mat1f& risk);
// Disparities from the nearest to the farthest, and the reasons for the other pixels.
QuickLook disparity_look(const cv::Mat1f& disparity);
QuickLook reason_look(const cv::Mat1b& reasons);

// With no side above `side`; each pixel is one of the original's unless `smooth`.
cv::Mat reduced(const cv::Mat& image, int side, bool smooth = false);
// Stretched so that dim ground shows; zero stays zero.
cv::Mat brightened(const cv::Mat& picture);

}  // namespace shadowline
