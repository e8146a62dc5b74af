#pragma once

#include "dem/merge/merge_stops.h"

namespace shadowline {

// The points of all stops that are in the map, thinned to at most about `most`. With a `radius`, only those within it
// of the map's origin along x and y. A scan's are grey.
std::vector<ColouredPoint> merge_clouds(const std::vector<MappedStop>& stops, const std::optional<double>& radius,
                                        double most, const Progress& progress = {});

}  // namespace shadowline
