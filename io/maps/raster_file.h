#pragma once

#include "core/grid.h"
#include "io/images/dataset.h"
#include "io/images/pds3_image.h"

namespace shadowline {

// The metadata item under which our rasters keep `Grid::height_origin`.
constexpr const char* kHeightOriginItem = "HEIGHT_ORIGIN";

// The first band of anyone's raster, north up even if the file's rows run northward.
class RasterFile {
 public:
  explicit RasterFile(const fs::path& path);

  const Dataset& dataset() const { return dataset_; }
  // In metres on the ground.
  const Grid& grid() const { return grid_; }
  // What the file gives for turning a stored number into a value.
  double scale() const { return scale_; }
  double offset() const { return offset_; }
  // The name of the values' unit, from wherever the format keeps it. Empty if the file does not say.
  std::string unit() const;
  bool stores_single_floats() const;

  // Each stored number times `gain` plus `shift`, worked out in doubles. NaN for no data.
  cv::Mat1f read(double gain, double shift) const;

 private:
  cv::Mat1d read_stored(cv::Range rows) const;

  fs::path path_;
  Dataset dataset_;
  std::optional<Pds3Image> pds3_;
  Grid grid_;
  bool rows_run_northward_ = false;
  double scale_ = 1;
  double offset_ = 0;
};

}  // namespace shadowline
