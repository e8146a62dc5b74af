#pragma once

#include "core/grid.h"
#include "core/types/evaluation.h"
#include "io/text/json.h"

namespace shadowline {

// The content of evaluation.json. Places are in the coordinates of `grid`.
Json evaluation_json(const Evaluation& evaluation, const Grid& grid);

// `chains.NAME` is a list of the tracks of its first runs: enough to show their spread.
Json sample_tracks_json(const Evaluation& evaluation, const Grid& grid);

}  // namespace shadowline
