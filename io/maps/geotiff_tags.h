#pragma once

#include "core/grid.h"
#include "io/maps/raster_info.h"
#include "io/tiff_handle.h"

namespace shadowline {

// The coordinate system of a map that has no georeference: metres east and north, on no body.
constexpr const char* kLocalSystem =
    R"(LOCAL_CS["Shadowline site map",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]])";

// The tags that say where a raster lies and what it holds. GDAL works them out, by writing a raster of one pixel.
class GeoTiffTags {
 public:
  // `type` is OpenCV's, and `grid` is null for an image that lies nowhere.
  GeoTiffTags(int type, const Grid* grid, const RasterInfo& info);

  // To the file's current image. An overview gets only the no-data value.
  void copy_to(const TiffHandle& file, bool is_overview) const;

 private:
  TiffHandle one_pixel_;
};

}  // namespace shadowline
