#pragma once

#include <string>

#include "core/types/ground.h"
#include "io/files.h"

namespace shadowline {

// The drive-command file's text.
std::string commands_text(const Chains& chains);

// A drive-command file, or a plan, which holds its commands. A command without a wheel rate gets `wheel_rate`.
Chains read_commands(const fs::path& path, double wheel_rate);

}  // namespace shadowline
