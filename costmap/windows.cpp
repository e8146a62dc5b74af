#include "costmap/windows.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/parallel.h"

namespace shadowline {
namespace {

// For each cell, how many rows away the nearest non-zero cell of its column is; `none` or more if there is none.
cv::Mat1i rows_to_nearest(const cv::Mat1b& mask, int none) {
  cv::Mat1i rows(mask.size(), none);
  rows.setTo(0, mask);
  const auto row = [&](int y) { return Eigen::ArrayXi::Map(rows[y], rows.cols); };
  for (int y = 1; y < rows.rows; ++y) row(y) = row(y).min(row(y - 1) + 1);
  for (int y = rows.rows - 1; y > 0; --y) row(y - 1) = row(y - 1).min(row(y) + 1);
  return rows;
}

// The nearest non-zero cell of each column reaches a span of each row: a chord of the circle around it.
cv::Mat1b cells_within_on_uneven_grid(const cv::Mat1b& mask, const Grid& grid, double reach) {
  const cv::Mat1i rows_apart = rows_to_nearest(mask, mask.rows);
  cv::Mat1b within(mask.size());
  // How many more spans begin at each column than end before it.
  std::vector<int> changes(mask.cols + 1);
  for (int y = 0; y < mask.rows; ++y) {
    std::ranges::fill(changes, 0);
    for (int x = 0; x < mask.cols; ++x) {
      if (rows_apart(y, x) >= mask.rows) continue;
      const LocalScale scale = grid.scale_at(grid.centre(x, y));
      // Where the axes are not square on the ground, a step is at least this share of its length by Pythagoras.
      const double least_share = std::sqrt(1 - std::abs(scale.cosine));
      const double across = std::max(rows_apart(y, x) - 1.0, 0.0) * grid.cell_y * scale.y * least_share;
      if (across > reach) continue;
      const double half_chord = std::sqrt(square(reach) - square(across)) / (grid.cell_x * scale.x * least_share);
      const int columns = cvFloor(std::min<double>(half_chord + 1, mask.cols));
      ++changes[std::max(x - columns, 0)];
      --changes[std::min(x + columns + 1, mask.cols)];
    }
    int spans = 0;
    for (int x = 0; x < mask.cols; ++x) {
      spans += changes[x];
      within(y, x) = spans > 0 ? 255 : 0;
    }
  }
  return within;
}

// For each number of rows apart, the most columns apart at which two centres are within reach. It ends with -1, for the
// first number at which none are.
std::vector<int> half_chords(const Grid& grid, double reach) {
  // In floats, as `distance_to` has it.
  const auto is_within = [&](double columns, double rows) {
    return static_cast<float>(std::hypot(columns, rows)) * static_cast<float>(grid.finest()) <=
           static_cast<float>(reach);
  };
  std::vector<int> chords;
  for (int columns = grid.size.width; columns >= 0 && std::ssize(chords) < grid.size.height;) {
    if (is_within(columns, static_cast<double>(chords.size()))) {
      chords.push_back(columns);
    } else {
      --columns;
    }
  }
  chords.push_back(-1);
  return chords;
}

}  // namespace

cv::Size window_reach(const Grid& grid, double half_side) {
  const auto cells = [&](double cell, int most) { return cvRound(std::clamp<double>(half_side / cell, 1, most)); };
  return {cells(grid.cell_x, grid.size.width), cells(grid.cell_y, grid.size.height)};
}

cv::Mat1f window_minimum(const cv::Mat1f& values, cv::Size reach) {
  ensure(reach.width >= 0 && reach.height >= 0, "a window's reach is not negative");
  // Each pass nearly doubles the window, so the time grows only with the logarithm of its side.
  cv::Mat1f result;
  cv::copyMakeBorder(values, result, reach.height, reach.height, reach.width, reach.width, cv::BORDER_REPLICATE);
  for (const cv::Point axis : {cv::Point(1, 0), cv::Point(0, 1)}) {
    const int side = 2 * axis.dot(reach) + 1;
    int covered = 1;
    while (covered < side) {
      const int growth = std::min(covered, side - covered);
      const cv::Point shift = axis * growth;
      const cv::Size size = result.size() - cv::Size(shift);
      const cv::Mat unshifted = result(cv::Rect({}, size));
      const cv::Mat shifted = result(cv::Rect(shift, size));
      result = cv::Mat(cv::min(unshifted, shifted));
      covered += growth;
    }
  }
  return result;
}

cv::Mat1f window_maximum(const cv::Mat1f& values, cv::Size reach) { return -window_minimum(-values, reach); }

cv::Mat1f window_average(const cv::Mat1f& values, cv::Size reach) {
  cv::Mat1f result;
  const cv::Point centred(-1, -1);
  cv::blur(values, result, reach * 2 + cv::Size(1, 1), centred, cv::BORDER_REPLICATE);
  return result;
}

cv::Mat1f window_share(const cv::Mat1b& mask, cv::Size reach) {
  cv::Mat1f ones;
  mask.convertTo(ones, CV_32F, 1.0 / 255);
  return window_average(ones, reach);
}

cv::Mat1f masked_average(const cv::Mat1f& values, const cv::Mat1b& mask, cv::Size reach) {
  // Far less than one cell's share of any window.
  constexpr double kLeastShare = 1e-9;
  cv::Mat1f masked = cv::Mat1f::zeros(values.size());
  values.copyTo(masked, mask);
  return window_average(masked, reach) / cv::max(window_share(mask, reach), kLeastShare);
}

cv::Mat1f distance_to(const cv::Mat1b& mask, const Grid& grid) {
  constexpr float kBeyondAnyMap = 1e9F;
  if (cv::countNonZero(mask) == 0) return {mask.size(), kBeyondAnyMap};
  cv::Mat1f distance;
  cv::distanceTransform(mask == 0, distance, cv::DIST_L2, cv::DIST_MASK_PRECISE);
  return distance * grid.finest();
}

cv::Mat1b centres_within(const cv::Mat1b& mask, const Grid& grid, double reach) {
  cv::Mat1b within = cv::Mat1b::zeros(mask.size());
  if (cv::countNonZero(mask) == 0) return within;
  const std::vector<int> chords = half_chords(grid, reach);
  cv::Mat1i rows_apart = rows_to_nearest(mask, static_cast<int>(chords.size()) - 1);
  parallel_for(mask.rows, [&](int y) {
    const int* apart = rows_apart[y];
    std::uint8_t* row = within[y];
    // The nearest cell of each column reaches a chord of this row. These are the furthest that any has reached so far.
    int east = -1;
    int west = mask.cols;
    for (int x = 0, back = mask.cols - 1; back >= 0; ++x, --back) {
      east = std::max(east, x + chords[apart[x]]);
      west = std::min(west, back - chords[apart[back]]);
      row[x] |= east >= x ? 255 : 0;
      row[back] |= west <= back ? 255 : 0;
    }
  });
  return within;
}

cv::Mat1b cells_within(const cv::Mat1b& mask, const Grid& grid, double reach) {
  // As a share. Cells that are this near to square are taken as squares of their shorter side.
  constexpr double kNearlySquare = 0.01;
  const bool is_even = grid.local_scales.empty() && std::abs(grid.cell_x / grid.cell_y - 1) < kNearlySquare;
  if (!is_even) return cells_within_on_uneven_grid(mask, grid, reach);
  // Two cells are as far apart as one's centre is from the nearest centre among the other's neighbours.
  cv::Mat1b with_neighbours;
  cv::dilate(mask, with_neighbours, cv::Mat());
  return centres_within(with_neighbours, grid, reach);
}

}  // namespace shadowline
