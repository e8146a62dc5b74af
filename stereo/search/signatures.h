#pragma once

#include <vector>

#include "stereo/rectify.h"
#include "stereo/search/sgm_kernels.h"

namespace shadowline {

// What semi-global matching compares of one image, as planes of bytes.
struct Signatures {
  // As in a `SignatureRow`.
  std::array<cv::Mat1b, kSignaturePlanes> planes;
  // The brightness, whose edges make a jump in disparity cheaper.
  cv::Mat1b guide;
};

// Gradients and brightness are scaled by the image's own contrast, so that exposure drops out.
Signatures signatures_of(const MatchImage& image);

// Copies `count` values of a row from column `first`, with `outside` where that leaves the image.
void copy_padded(const cv::Mat1b& image, int row, int first, int count, std::uint8_t outside, std::uint8_t* target);

// Returns `count` signatures of a row from column `first`. If any lies outside the image, they are copied into
// `scratch`, with those marked unusable.
SignatureRow signature_row(const Signatures& signatures, int row, int first, int count,
                           std::vector<std::uint8_t>& scratch);

}  // namespace shadowline
