#pragma once

#include <optional>
#include <string_view>

namespace shadowline {

constexpr double kMetresPerFoot = 0.3048;

// For a unit of length under any of its usual names, such as km, KILOMETERS or US survey foot. Empty for anything else.
std::optional<double> metres_per_length_unit(std::string_view name);

}  // namespace shadowline
