#pragma once

#include "core/types/rover.h"
#include "io/text/document.h"

namespace shadowline {

// Only the length and width are needed: the rest has defaults in proportion to them.
Rover rover_from_node(const Node& document);

// A preset's name or a file.
Rover read_rover(const std::string& name);

}  // namespace shadowline
