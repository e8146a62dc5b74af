#pragma once

#include <vector>

#include "dem/point_row.h"

// A piece is the surface between four neighbouring pixels: columns x and x + 1 of two rows. Here all that does not
// touch a cell is worked out, for a row of pieces at once.
namespace shadowline {

enum PieceUse : std::int32_t {
  // It says nothing of the grid.
  kPieceIgnored,
  kPieceMeasured,
  // The others only say why the cells under them have no height. One at an occlusion edge is no surface at all: it runs
  // along the line of sight from the near side to the far one, so the hidden ground lies below it.
  kPieceAtEdge,
  kPieceHidden,
  kPieceUnmatched,
};

struct PieceSettings {
  cv::Size grid;
  // In square metres, and radians.
  float cell_area = 0;
  float pixel_angle = 0;
  // As in `ShadowLineOptions`.
  float max_disparity_step = 0;
  float max_stretch = 0;
};

// For a piece that counts towards no cell's mean.
constexpr std::int32_t kNoMeanCell = -1;

struct PieceRow {
  explicit PieceRow(int count)
      : use(count), area(count), variance(count), mean_height(count), mean_cell(count), may_hold_centre(count) {}

  // A `PieceUse`.
  std::vector<std::int32_t> use;
  // From above, in cells. It is negative under an overhang.
  std::vector<float> area;
  // Of a measured piece's height, in square metres and metres.
  std::vector<float> variance;
  std::vector<float> mean_height;
  // For a small measured piece, the cell that it lies in, counted row by row.
  std::vector<std::int32_t> mean_cell;
  // 1 or 0. Most pieces are much smaller than a cell, and this spares them the search for the centres within them.
  std::vector<std::int32_t> may_hold_centre;
};

// `sigma` and `range_jumps` are the rows of `upper`.
void describe_pieces(const PointRow& upper, const PointRow& lower, const float* sigma, const std::uint8_t* range_jumps,
                     const PieceSettings& settings, PieceRow& pieces);

}  // namespace shadowline
