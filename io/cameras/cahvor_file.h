#pragma once

#include "core/lens.h"
#include "io/files.h"

namespace shadowline {

// The lens of a JPL CAHV, CAHVOR or CAHVORE file, without its pose. The size is empty if the file does not give it.
Lens read_cahvor_file(const fs::path& path);

}  // namespace shadowline
