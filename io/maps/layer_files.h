#pragma once

#include "core/types/cost_map.h"
#include "core/types/terrain.h"
#include "io/text/json.h"

// The DEM and the cost map as the files of a work directory.
namespace shadowline {

using Metadata = std::map<std::string, std::string>;

// Layers that are empty are left out, and are empty again when read.
void write_dem(const fs::path& root, const Dem& dem, const Metadata& metadata);
Dem read_dem(const fs::path& root);
std::vector<std::string> dem_products();

void write_cost_map(const fs::path& root, const CostMap& map, const Metadata& metadata);
CostMap read_cost_map(const fs::path& root);
std::vector<std::string> cost_map_products();

}  // namespace shadowline
