#pragma once

#include "core/call.h"
#include "tests/support/scratch.h"

namespace shadowline {

// The warnings that `work` gives, one on each line.
inline std::string warnings_of(const std::function<void()>& work) {
  return fmt::format("{}", fmt::join(collect_warnings(work), "\n"));
}

}  // namespace shadowline
