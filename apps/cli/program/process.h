#pragma once

namespace shadowline {

// Sets the allocator and OpenCV up for this kind of work, for the whole process.
void tune_process();

}  // namespace shadowline
