#pragma once

#include <memory>

#include "core/grid.h"
#include "io/files.h"
#include "io/maps/raster_info.h"

namespace shadowline {

// Writes a tiled, compressed TIFF from the top down. Its tiles are compressed on all threads, and libtiff only lays out
// the file. Nothing is at `path` until `finish`, and failures are reported as by `write_bytes`.
class TiffWriter {
 public:
  // `type` is OpenCV's. With a `grid` the file is a GeoTIFF with overviews.
  TiffWriter(const fs::path& path, cv::Size size, int type, const Grid* grid, const RasterInfo& info);
  ~TiffWriter();

  // The next rows, however many.
  void add_rows(const cv::Mat& rows);
  void finish();

 private:
  class File;

  UnfinishedFile target_;
  std::unique_ptr<File> file_;
};

}  // namespace shadowline
