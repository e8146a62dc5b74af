#pragma once

#include "core/types/fix.h"
#include "io/files.h"

namespace shadowline {

// The covariance of a fix in the units of files, metres and degrees, and symmetric to the last bit.
Mat6 covariance_in_degrees(const Fix& fix);

// `aim` is where the head should look next.
void write_fix(const fs::path& path, const Fix& fix, const HeadAngles& aim);

}  // namespace shadowline
