#include "dem/merge/stop_surfaces.h"

#include <span>

#include "core/scanner.h"
#include "core/types/tiled_dem.h"
#include "dem/build_dem.h"
#include "dem/fusion.h"

namespace shadowline {
namespace {

// The lowest and the highest surface that any view saw in each cell.
class ExtremeSurfaces {
 public:
  explicit ExtremeSurfaces(cv::Size size)
      : width_(size.width),
        lowest_(size.area(), {.height = kInfinity}),
        highest_(size.area(), {.height = -kInfinity}) {}

  void add(const ViewCells& cells) {
    cells.for_each([&](cv::Point cell, const CellSample& sample) {
      const std::size_t index = static_cast<std::size_t>(cell.y) * width_ + cell.x;
      if (sample.bottom < lowest_[index].height) lowest_[index] = {sample.bottom, sample.bottom_variance};
      const SurfaceValues& top = sample.top;
      if (top[kHeightValue] <= highest_[index].height) return;
      highest_[index] = {top[kHeightValue], top[kVarianceValue]};
      for (int channel = 0; channel < 3; ++channel) {
        highest_[index].colour[channel] = cv::saturate_cast<std::uint8_t>(top[kColourValue + channel]);
      }
    });
  }

  std::vector<OtherSurface> apart_from(const cv::Mat1f& heights) const {
    std::vector<OtherSurface> others;
    for (std::size_t index = 0; index < lowest_.size(); ++index) {
      const cv::Point cell(static_cast<int>(index % width_), static_cast<int>(index / width_));
      for (const Extreme& extreme : {lowest_[index], highest_[index]}) {
        const bool is_apart = std::isfinite(extreme.height) && std::abs(extreme.height - heights(cell)) > kLevelGap;
        if (is_apart) others.push_back({cell, extreme.height, extreme.variance, extreme.colour});
      }
    }
    return others;
  }

 private:
  struct Extreme {
    float height = 0;
    float variance = 0;
    std::array<std::uint8_t, 3> colour{};
  };

  int width_;
  std::vector<Extreme> lowest_;
  std::vector<Extreme> highest_;
};

struct ScanReturn {
  cv::Point cell;
  float height = 0;
  float sigma = 0;
};

// The upper side of returns that lie close above each other in one cell, and are sorted by height. It is their mean if
// they are one flat patch, and their top if they are a wall or a rock's side.
OtherSurface surface_of_returns(std::span<const ScanReturn> returns) {
  // In standard deviations: how far the noise spreads the returns of a flat patch.
  constexpr float kFlatSpread = 4;
  const ScanReturn& top = returns.back();
  float sum = 0;
  float count = 0;
  for (const ScanReturn& one : returns) {
    if (top.height - one.height > kFlatSpread * top.sigma) continue;
    sum += one.height;
    ++count;
  }
  // The returns of one beam share much of their error, so the variance is not divided by their number.
  return {.cell = top.cell, .height = sum / count, .variance = square(top.sigma)};
}

}  // namespace

StopSurfaces surfaces_of_views(const Grid& grid, const ViewSource& source) {
  const Radiometry radiometry = estimate_radiometry(source);
  Fusion fusion(grid, radiometry.channels);
  ExtremeSurfaces extremes(grid.size);
  for_each_view_on_grid(grid, source, radiometry, {}, [&](const ViewCells& cells, const PlacedView& view) {
    fusion.add(cells, view);
    extremes.add(cells);
  });
  StopSurfaces surfaces;
  surfaces.dem = fusion.finish(&surfaces.matching_variance);
  surfaces.others = extremes.apart_from(surfaces.dem.height);
  return surfaces;
}

StopSurfaces surfaces_of_scan(const Grid& grid, const std::vector<Vec3>& points, const Vec3& scanner) {
  std::vector<ScanReturn> returns;
  for (const Vec3& point : points) {
    const cv::Point cell = grid.cell_at(point.head<2>());
    if (!grid.contains(cell)) continue;
    returns.push_back(
        {cell, static_cast<float>(point.z()), static_cast<float>(scanner_range_sigma((point - scanner).norm()))});
  }
  std::ranges::sort(returns, {}, [](const ScanReturn& one) { return std::tuple(one.cell.y, one.cell.x, one.height); });

  StopSurfaces surfaces{.dem = blank_dem(grid, /*channels=*/0), .matching_variance = cv::Mat1f(grid.size, kNan)};
  Dem& dem = surfaces.dem;
  for (auto first = returns.begin(); first != returns.end();) {
    const auto is_break = [](const ScanReturn& lower, const ScanReturn& upper) {
      return upper.cell != lower.cell || upper.height - lower.height > kLevelGap;
    };
    auto end = std::adjacent_find(first, returns.end(), is_break);
    if (end != returns.end()) ++end;
    const OtherSurface surface = surface_of_returns({first, end});
    first = end;
    if (end != returns.end() && end->cell == surface.cell) {
      surfaces.others.push_back(surface);
      continue;
    }
    dem.state(surface.cell) = kCellMeasured;
    dem.height(surface.cell) = surface.height;
    surfaces.matching_variance(surface.cell) = surface.variance;
  }
  cv::sqrt(surfaces.matching_variance, dem.sigma);
  dem.sigma.copyTo(dem.local_sigma);
  return surfaces;
}

}  // namespace shadowline
