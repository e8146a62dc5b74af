#pragma once

#include "core/types/terrain.h"
#include "dem/shadow_line.h"

namespace shadowline {

// Merges views into one DEM. Each cell keeps the two best supported heights, so that a view which disagrees with the
// rest is left out instead of averaged in, in memory that does not depend on the number of views.
class Fusion {
 public:
  Fusion(const Grid& grid, int channels);

  void add(const ViewCells& cells, const PlacedView& view);
  Dem finish();

 private:
  struct Candidate {
    float weight = 0, height = 0, variance = 0;

    void absorb(const Candidate& other);
  };
  // The calibration's share of a height's variance.
  struct CalibrationVariance {
    float shape = 0;
    float placing = 0;
  };
  struct Cell {
    std::array<Candidate, 2> candidates;
    CalibrationVariance calibration;
    // A running mean, in 256ths of a grey level.
    std::array<std::uint16_t, 3> colour{};
    std::uint16_t colour_weight = 0;
  };

  static CalibrationVariance calibration_variance(const PlacedView& view, const Vec3& point);
  // `common_variance` is the part of the calibration's that lifts all views alike.
  static void add_height(Cell& cell, const Candidate& sample, const CalibrationVariance& calibration,
                         float common_variance);

  Dem dem_;
  int channels_;
  std::vector<Cell> cells_;
};

}  // namespace shadowline
