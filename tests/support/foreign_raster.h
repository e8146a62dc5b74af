#pragma once

#include <ogr_spatialref.h>

#include "io/images/dataset.h"
#include "tests/support/terrain.h"

namespace shadowline {

// A GeoTIFF as another program would write it, through GDAL alone.
struct ForeignRaster {
  cv::Size size{40, 40};
  // Its north-west corner and its cells' side, in the system's unit.
  Vec2 corner{0, 40};
  double cell = 1;
  std::string system;
  std::string unit;
  GDALDataType type = GDT_Float64;

  // The formula gets each cell's centre, from the raster's south-west corner.
  std::string write(const std::string& path, const Heights& formula) const {
    cv::Mat1d values(size);
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x) values(y, x) = formula(cell * Vec2(x + 0.5, size.height - y - 0.5));
    }
    const Dataset file([&] {
      return Dataset::Handle(
          GDALCreate(GDALGetDriverByName("GTiff"), path.c_str(), size.width, size.height, 1, type, nullptr));
    });
    std::array<double, 6> transform = {corner.x(), cell, 0, corner.y(), 0, -cell};
    GDALSetGeoTransform(file.get(), transform.data());
    OGRSpatialReference reference;
    if (!system.empty()) {
      EXPECT_EQ(reference.SetFromUserInput(system.c_str()), OGRERR_NONE);
      GDALSetSpatialRef(file.get(), OGRSpatialReference::ToHandle(&reference));
    }
    if (!unit.empty()) GDALSetRasterUnitType(file.first_band(), unit.c_str());
    EXPECT_EQ(GDALRasterIO(file.first_band(), GF_Write, 0, 0, size.width, size.height, values.data, size.width,
                           size.height, GDT_Float64, 0, 0),
              CE_None);
    return path;
  }
};

}  // namespace shadowline
