#pragma once

#include "core/types/frame.h"
#include "core/types/survey.h"

namespace shadowline {

// Prepares stored samples for matching: demosaics, and marks lost and saturated areas. `bayer` is as in `FrameFile`,
// and `white` as in `StoredImage`.
Frame frame_from_samples(cv::Mat samples, const std::string& bayer, double white = 0);

// Reads and prepares a frame, marks what its mask covers as the vehicle, and divides it by its flat field. A file
// whose orientation tag would turn it on its side stays as stored if only that has the `expected` size.
Frame read_frame(const FrameFile& file, cv::Size expected = {});

// Both throw `InputError` for a frame that is missing, damaged, blank or not of its lens's size.
Frame read_frame_of(const View& view, int eye);
std::array<Frame, 2> read_pair(const View& view);

}  // namespace shadowline
