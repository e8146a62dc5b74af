#pragma once

#include <array>
#include <vector>

#include "core/types/terrain.h"
#include "core/view_source.h"
#include "dem/view_cells.h"

namespace shadowline {

// Merges views into one DEM. Each cell keeps the two best supported heights, so that a view which disagrees with the
// rest is left out instead of averaged in, in memory that does not depend on the number of views.
class Fusion {
 public:
  // `channels` is that of the texture: 1 or 3.
  Fusion(const Grid& grid, int channels);

  void add(const ViewCells& cells, const PlacedView& view);
  // Returns the DEM. Nothing can be added afterwards. `matching_variance` gets the part of each height's variance that
  // comes from the matches alone, if it is not null.
  Dem finish(cv::Mat1f* matching_variance = nullptr);

 private:
  // The weighted mean of heights that agree, and its variance. Without any, the weight is zero.
  struct Candidate {
    float weight = 0;
    float height = 0;
    float variance = 0;

    void absorb(const Candidate& other);
  };
  // The calibration's share of a height's variance, in the two parts that `Dem` describes.
  struct CalibrationVariance {
    float shape = 0;
    float placing = 0;
  };
  struct Cell {
    // The best never has less weight than its rival.
    Candidate best;
    Candidate rival;
    CalibrationVariance calibration;
    // A running mean in 256ths of a grey level, and its weight. Integers keep the cell small.
    std::array<std::uint16_t, 3> colour{};
    std::uint16_t colour_weight = 0;

    // `common_variance` is the part of the calibration's that lifts all views alike.
    void add_height(const Candidate& sample, const CalibrationVariance& sample_calibration, float common_variance);
    void add_colour(const SurfaceValues& values, int channels);
    // Returns the height that counts, with a variance that includes the doubt between the two.
    Candidate chosen() const;
  };
  struct SampledCell {
    // Row by row.
    std::size_t index = 0;
    CalibrationVariance calibration;
  };

  static CalibrationVariance calibration_variance(const PlacedView& view, const Vec3& point);
  // Sets the DEM's heights and texture, and for its measured cells their own variance and the calibration's.
  void write_layers(cv::Mat1f& local_variance, cv::Mat1f& systematic_variance);
  // Returns measured cells from all over the grid.
  std::vector<SampledCell> sample_cells() const;
  void set_median_sigmas(const std::vector<SampledCell>& sampled, const cv::Mat1f& local_variance);
  Cell& cell_at(cv::Point place) { return cells_[place.y][place.x]; }

  Dem dem_;
  cv::Mat1b well_matched_;
  int channels_;
  // Row by row, since all threads can then set them up, in memory that earlier stages have used.
  std::vector<std::vector<Cell>> cells_;
};

}  // namespace shadowline
