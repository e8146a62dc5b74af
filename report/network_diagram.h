#pragma once

#include "core/types/mission_log.h"

namespace shadowline {

// An SVG figure with the components one under the other, and a lane beside them for each output that is wired.
std::string network_svg(const NetworkDiagram& network);

}  // namespace shadowline
