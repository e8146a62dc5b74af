#pragma once

#include <gdal.h>

#include <memory>
#include <opencv2/core.hpp>

#include "io/files.h"

namespace shadowline {

struct CloseDataset {
  void operator()(GDALDatasetH dataset) const { GDALClose(dataset); }
};
using Dataset = std::unique_ptr<void, CloseDataset>;

// Registers the drivers, silences GDAL's own messages and shuts its network access. Safe to call again.
void start_gdal();

// Opens a local file with a driver that reads no other address. Null if none knows it: see `gdal_message`.
Dataset try_open_dataset(const std::string& name);
// Throws `InputError` for a file that cannot be opened, or is larger than the limits.
Dataset open_dataset(const fs::path& path);
std::string gdal_message();

void check_image_size(const fs::path& path, std::int64_t width, std::int64_t height);

GDALDataType gdal_type(int depth);
// The first `channels` bands, interleaved, converted to an OpenCV depth.
cv::Mat read_bands(const Dataset& dataset, const fs::path& path, int depth, int channels);

}  // namespace shadowline
