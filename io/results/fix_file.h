#pragma once

#include "core/types/fix.h"
#include "io/files.h"

namespace shadowline {

// `aim` is where the head should look next.
void write_fix(const fs::path& path, const Fix& fix, const HeadAngles& aim);

}  // namespace shadowline
