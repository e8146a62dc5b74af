#pragma once

#include "core/grid.h"
#include "core/types/evaluation.h"
#include "io/files.h"

namespace shadowline {

// Every run of every chain, as HDF5. Places are in the coordinates of `grid`.
void write_runs(const fs::path& path, const Evaluation& evaluation, const Grid& grid);

}  // namespace shadowline
