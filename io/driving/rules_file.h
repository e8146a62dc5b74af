#pragma once

#include "core/types/rules.h"
#include "io/files.h"

namespace shadowline {

// The default rules, with what `file` says laid over them if it is not empty.
Rules read_rules(const fs::path& file);

}  // namespace shadowline
