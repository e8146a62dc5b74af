#pragma once

#include <map>
#include <vector>

#include "io/files.h"

namespace shadowline {

struct Hdf5Array {
  // With slashes between the groups.
  std::string name;
  std::vector<std::size_t> shape;
  // The last index runs fastest.
  std::vector<double> values;
  std::string description;
};

// Calls `next` for 0 to count - 1, so that only one array is in memory at a time. `attributes` go on the root.
// Threads take turns, so `next` must not write such a file itself.
void write_hdf5(const fs::path& path, std::size_t count, const std::function<Hdf5Array(std::size_t)>& next,
                const std::map<std::string, std::string>& attributes);

}  // namespace shadowline
