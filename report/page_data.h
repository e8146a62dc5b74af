#pragma once

#include "core/types/rover.h"
#include "report/quick_looks.h"

namespace shadowline {

// Parts of the page's data; report/web/types.ts describes them. A page that is opened from disk may not fetch files
// or read the pixels of one, so whatever its script must read is written into the script's data.

std::string data_uri(std::string_view type, std::string_view bytes);
// The outer edges of some cells, in metres.
Json bounds_data(const Grid& grid, const cv::Rect& cells);
// The numbers of some cells, with heights counted from the grid's origin. `surface` has the height that the cost map
// assumes, wherever that is not the DEM's.
Json value_layers(const Dem& dem, const CostMap& map, const cv::Rect& cells);
Json look_data(const QuickLook& look);
Json rover_data(const Rover& rover);
// The mesh with its positions measured from the middle of the grid, where floats are precise enough.
Json mesh_data(const Mesh& mesh, const Grid& grid);
// A script that hands the data to the page.
std::string data_script(const Json& data);

}  // namespace shadowline
