#pragma once

#include <optional>

#include "core/ground.h"
#include "io/files.h"

namespace shadowline {

// A point turn and a straight drive for each segment, and a last turn if a heading is asked for.
Chain chain_along(const std::vector<Vec2>& corners, double start_heading, std::optional<double> goal_heading,
                  double wheel_rate);

// The drive-command file's text.
std::string commands_text(const Chains& chains);

// A drive-command file, or a plan, which holds its commands. A command without a wheel rate gets `wheel_rate`.
Chains read_commands(const fs::path& path, double wheel_rate);

}  // namespace shadowline
