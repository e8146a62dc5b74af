#pragma once

namespace shadowline {

// Sets up what belongs to the whole process, and so is not the library's to change: the allocators, OpenCV's threads,
// GDAL's cache and a signal. No result depends on it.
void tune_process();

}  // namespace shadowline
