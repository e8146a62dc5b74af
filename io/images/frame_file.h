#pragma once

#include "core/types/frame.h"
#include "core/types/survey.h"

namespace shadowline {

// Prepares stored samples for matching: demosaics, and marks lost and saturated areas. `bayer` is as in `FrameFile`.
Frame frame_from_samples(cv::Mat samples, const std::string& bayer);

// Reads and prepares a frame, marks what its mask covers as the vehicle, and divides it by its flat field.
Frame read_frame(const FrameFile& file);

// Both throw `InputError` for a frame that is missing, damaged, blank or not of its lens's size.
Frame read_frame_of(const View& view, int eye);
std::array<Frame, 2> read_pair(const View& view);

}  // namespace shadowline
