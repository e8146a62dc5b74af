#pragma once

#include <map>
#include <optional>
#include <string>

namespace shadowline {

struct RasterInfo {
  std::string description;
  std::string unit;
  // Float rasters always declare NaN.
  std::optional<double> no_data;
  // Classes and costs must not be averaged in the overviews.
  bool categorical = false;
  std::map<std::string, std::string> metadata;
  // Zstandard instead of Deflate, which every reader knows. It is faster, for the rasters of each pair.
  bool quick = false;
  // The pixels are counted from the grid's `height_origin`, which the file then adds.
  bool heights = false;
};

}  // namespace shadowline
