#pragma once

#include "core/types/rehearsal.h"
#include "io/files.h"

namespace shadowline {

// examples/faults.yaml shows every key.
Faults read_faults(const fs::path& path);

}  // namespace shadowline
