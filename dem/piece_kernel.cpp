// The loops here have no branches, so conditions are joined by & and |.
#include "dem/piece_kernel.h"

#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

// The sine of about 6°. Formulas for level ground take a flatter line of sight as this steep, since they have no limit
// at the horizon.
constexpr float kLeastDescent = 0.1F;

// These take values, where those of the standard library take references and can keep a loop from being vectorised.
float lesser(float first, float second) { return second < first ? second : first; }
float greater(float first, float second) { return first < second ? second : first; }

std::uint8_t worse(std::uint8_t kind, std::uint8_t other) { return kind < other ? other : kind; }

// One quantity at the corners of a piece.
struct Corners {
  float upper_left;
  float upper_right;
  float lower_left;
  float lower_right;

  float least() const { return lesser(lesser(upper_left, upper_right), lesser(lower_left, lower_right)); }
  float most() const { return greater(greater(upper_left, upper_right), greater(lower_left, lower_right)); }
  // Along the two diagonals, from the top down.
  float falling() const { return lower_right - upper_left; }
  float rising() const { return lower_left - upper_right; }
};

// The same along both rows.
struct CornerRows {
  const float* upper;
  const float* lower;

  Corners at(int x) const { return {upper[x], upper[x + 1], lower[x], lower[x + 1]}; }
};

CornerRows corner_rows(const PointRow& upper, const PointRow& lower, Eigen::ArrayXf PointRow::*quantity) {
  return {(upper.*quantity).data(), (lower.*quantity).data()};
}

// A piece is as well known as its worst corner.
void classify_by_kind(const PointRow& upper, const PointRow& lower, const std::uint8_t* range_jumps, PieceRow& pieces) {
  const std::uint8_t* above = upper.kind;
  const std::uint8_t* below = lower.kind;
  std::int32_t* use = pieces.use.data();
  along_row(static_cast<int>(pieces.use.size()), [=](int x) {
    const std::uint8_t kind = worse(worse(above[x], above[x + 1]), worse(below[x], below[x + 1]));
    auto found = choose<std::uint8_t>(kind == kSurfaceMatched, kPieceMeasured, kPieceUnmatched);
    found = choose<std::uint8_t>(kind == kSurfaceHidden, kPieceHidden, found);
    found = choose<std::uint8_t>(range_jumps[x] != 0, kPieceAtEdge, found);
    use[x] = choose<std::uint8_t>(kind == kSurfaceNone, kPieceIgnored, found);
  });
}

// At an edge, the parallax changes more across the piece than a continuous surface explains.
void mark_occlusion_edges(const PointRow& upper, const PointRow& lower, PieceSettings settings, PieceRow& pieces) {
  const CornerRows parallaxes{upper.parallax, lower.parallax};
  const float* descents = lower.descent.data();
  std::int32_t* use = pieces.use.data();
  along_row(static_cast<int>(pieces.use.size()), [=](int x) {
    // The sine of about 15°. Steeper lines of sight keep this one's allowance, or a mere slope would be an edge.
    constexpr float kMostDescent = 0.25F;
    const Corners parallax = parallaxes.at(x);
    const float sideways_step = greater(std::abs(parallax.upper_right - parallax.upper_left),
                                        std::abs(parallax.lower_right - parallax.lower_left));
    const float left_gain = parallax.lower_left - parallax.upper_left;
    const float right_gain = parallax.lower_right - parallax.upper_right;
    const float downward_gain = greater(left_gain, right_gain);
    const float upward_gain = -lesser(left_gain, right_gain);
    // Level ground gains parallax / tan(descent) for each radian down the image. At these angles the sine will do.
    const float descent = lesser(greater(descents[x], kLeastDescent), kMostDescent);
    const float level_gain = parallax.lower_left * settings.pixel_angle / descent;

    const float largest_step = greater(greater(sideways_step, upward_gain), downward_gain - level_gain);
    const bool is_step = largest_step > settings.max_disparity_step * settings.pixel_angle;
    const bool is_stretched = downward_gain > settings.max_stretch * level_gain;
    const int before = use[x];
    const int at_edge = before == kPieceIgnored ? kPieceIgnored : kPieceAtEdge;
    use[x] = (is_step | is_stretched) != 0 ? at_edge : before;
  });
}

// Sets the area and the cell of the mean, and has the pieces off the grid ignored.
void place_on_grid(CornerRows columns, CornerRows rows, cv::Size grid, PieceRow& pieces) {
  std::int32_t* use = pieces.use.data();
  float* area = pieces.area.data();
  std::int32_t* mean_cell = pieces.mean_cell.data();
  const auto last_column = static_cast<float>(grid.width - 1);
  const auto last_row = static_cast<float>(grid.height - 1);
  const int width = grid.width;
  along_row(static_cast<int>(pieces.use.size()), [=](int x) {
    // In cells. Too much of a larger piece would lie outside the one cell that it is counted in.
    constexpr float kLargestAveragedSide = 0.75F;
    const Corners column = columns.at(x);
    const Corners row = rows.at(x);
    // Half the cross product of the diagonals.
    area[x] = (column.falling() * row.rising() - column.rising() * row.falling()) / 2;
    // The grid reaches half a cell past its outer centres.
    const float beyond_first = -lesser(column.most(), row.most());
    const float beyond_last = greater(column.least() - last_column, row.least() - last_row);
    const int found = choose<int>(greater(beyond_first, beyond_last) > 0.5F, kPieceIgnored, use[x]);
    use[x] = found;

    const float middle_column = std::rint((column.least() + column.most()) / 2);
    const float middle_row = std::rint((row.least() + row.most()) / 2);
    const bool is_on_grid =
        lesser(lesser(middle_column, middle_row), lesser(last_column - middle_column, last_row - middle_row)) >= 0;
    const bool is_small = greater(column.most() - column.least(), row.most() - row.least()) < kLargestAveragedSide;
    const int cell = choose(is_on_grid, static_cast<int>(middle_row), 0) * width + static_cast<int>(middle_column);
    const bool is_measured = found == kPieceMeasured;
    mean_cell[x] = choose(is_measured & is_small & is_on_grid, cell, kNoMeanCell);
  });
}

// A piece holds a cell's centre only if its box does, and if that lies in the strip between its long sides.
void look_for_centres(CornerRows columns, CornerRows rows, PieceRow& pieces) {
  const std::int32_t* use = pieces.use.data();
  std::int32_t* may_hold_centre = pieces.may_hold_centre.data();
  along_row(static_cast<int>(pieces.use.size()), [=](int x) {
    // In cells. It is more than `kCentreSlack`, and than the rounding of the largest grid's coordinates.
    constexpr float kSlack = 2e-3F;
    // So many centres along each side of the box are tried. A piece with more is taken to hold one.
    constexpr int kCentresTried = 3;
    const Corners column = columns.at(x);
    const Corners row = rows.at(x);
    const float west = std::ceil(column.least() - kSlack);
    const float north = std::ceil(row.least() - kSlack);
    const float more_columns = std::floor(column.most() + kSlack) - west;
    const float more_rows = std::floor(row.most() + kSlack) - north;

    // Pieces are longest down the image. This measures across that, from the upper left corner.
    const float long_x = column.falling() + column.rising();
    const float long_y = row.falling() + row.rising();
    const auto across = [=](float at_column, float at_row) {
      return (at_column - column.upper_left) * long_y - (at_row - row.upper_left) * long_x;
    };
    const Corners strip{0, across(column.upper_right, row.upper_right), across(column.lower_left, row.lower_left),
                        across(column.lower_right, row.lower_right)};
    const float middle = (strip.least() + strip.most()) / 2;
    float nearest = std::numeric_limits<float>::infinity();
    for (int down = 0; down < kCentresTried; ++down) {
      for (int along = 0; along < kCentresTried; ++along) {
        const float centre = across(west + lesser(static_cast<float>(along), more_columns),
                                    north + lesser(static_cast<float>(down), more_rows));
        nearest = lesser(nearest, std::abs(centre - middle));
      }
    }
    const bool is_used = use[x] != kPieceIgnored;
    const bool box_holds_one = lesser(more_columns, more_rows) >= 0;
    const bool strip_holds_one = nearest <= strip.most() - middle + kSlack * (std::abs(long_x) + std::abs(long_y));
    const bool is_large = greater(more_columns, more_rows) >= kCentresTried;
    may_hold_centre[x] = is_used & box_holds_one & (strip_holds_one | is_large);
  });
}

// The variance of a piece's height has two parts.
// A disparity error moves the point along its line of sight. The height at a fixed place moves with it by the ratio
// of the piece's area as the camera sees it to its area from above.
// And between pixels the ground is not known at all.
void estimate_heights(const PointRow& upper, CornerRows heights, const float* sigma, PieceSettings settings,
                      PieceRow& pieces) {
  const float* range = upper.range.data();
  const float* descent = upper.descent.data();
  const float* parallax = upper.parallax;
  const float* area = pieces.area.data();
  float* variance = pieces.variance.data();
  float* mean_height = pieces.mean_height.data();
  along_row(static_cast<int>(pieces.use.size()), [=](int x) {
    // Of the area as the camera sees it. An upright face has no area from above, and would get no finite variance.
    constexpr float kLeastShareFromAbove = 0.2F;
    // The standard deviation of the ground, for each metre between two pixels on it: a judgement of its roughness.
    constexpr float kUnseenRelief = 0.04F;
    // That of 0.1 mm. It keeps the weights in fusion finite.
    constexpr float kLeastVariance = 1e-8F;

    const float pixel_size = range[x] * settings.pixel_angle;
    const float area_from_above =
        greater(std::abs(area[x]) * settings.cell_area, kLeastShareFromAbove * pixel_size * pixel_size);
    const float range_sigma = sigma[x] * pixel_size / parallax[x];
    // The ratio is never taken below level ground's, which is the descent.
    const float height_per_range =
        greater(pixel_size * pixel_size / area_from_above, greater(descent[x], kLeastDescent));
    const float matching_sigma = range_sigma * height_per_range;
    const float unseen_sigma = kUnseenRelief * area_from_above / pixel_size;
    variance[x] = square(matching_sigma) + square(unseen_sigma) + kLeastVariance;
    const Corners height = heights.at(x);
    mean_height[x] = (height.upper_left + height.upper_right + height.lower_left + height.lower_right) / 4;
  });
}

}  // namespace

void describe_pieces(const PointRow& upper, const PointRow& lower, const float* sigma, const std::uint8_t* range_jumps,
                     const PieceSettings& settings, PieceRow& pieces) {
  const CornerRows columns = corner_rows(upper, lower, &PointRow::column);
  const CornerRows rows = corner_rows(upper, lower, &PointRow::row);
  classify_by_kind(upper, lower, range_jumps, pieces);
  mark_occlusion_edges(upper, lower, settings, pieces);
  place_on_grid(columns, rows, settings.grid, pieces);
  look_for_centres(columns, rows, pieces);
  estimate_heights(upper, corner_rows(upper, lower, &PointRow::height), sigma, settings, pieces);
}

}  // namespace shadowline
