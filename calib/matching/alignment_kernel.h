#pragma once

#include <array>
#include <opencv2/core.hpp>
#include <optional>

// The inner loops of a patch's fine alignment: inverse compositional (Baker and Matthews 2004), of place, affine warp,
// gain and offset.
namespace shadowline {

// In pixels. A larger patch averages more noise, but the ground under it is less like the plane that its warp assumes.
constexpr int kPatchRadius = 8;
constexpr int kPatchPixels = (2 * kPatchRadius + 1) * (2 * kPatchRadius + 1);

// The unknowns are the shift (2), the linear warp by columns (4), the gain, and the gain's slope across the patch (2).
// Without that slope, vignetting would push every dark pebble outward and bias the vergence.
constexpr int kFirstLinearUnknown = 2;
constexpr int kGainUnknown = 6;
constexpr int kAlignmentUnknowns = 9;

// One number for each pixel of a patch, in an order that suits vectors, and then zeros up to whole vectors of 16.
using PatchPlane = std::array<float, std::size_t{kPatchPixels + 15} / 16 * 16>;

// What the alignment needs of the source, which is the same at every step.
struct SourcePatch {
  // By the unknowns. With gx and gy the central differences and g the grey, they are gx, gy, gx dx, gy dx, gx dy, gy
  // dy, g, g dx and g dy. Each has its mean taken off, which eliminates the offset.
  alignas(64) std::array<PatchPlane, kAlignmentUnknowns> jacobian;
  // The products of those with each other.
  cv::Matx<float, kAlignmentUnknowns, kAlignmentUnknowns> hessian;

  // The sum of the squares of the greys, less their mean.
  float energy() const { return hessian(kGainUnknown, kGainUnknown); }
};

// The patch and one more pixel each way must lie in the image.
void linearise_patch(const cv::Mat1w& source, cv::Point middle, SourcePatch& patch);

// Of the errors: the target, brought to the patch's mean and contrast, minus the patch.
struct PatchErrors {
  // Their products with the Jacobian.
  cv::Vec<float, kAlignmentUnknowns> gradient;
  float energy = 0;
};

// Samples the target at `warp` × (1, dx, dy, dx², dx dy, dy²). Empty if that leaves it.
// The samples are cubic: bilinear ones of fine texture are off by a hundredth of a pixel, depending on their phase,
// which is as much as the vergence shows.
std::optional<PatchErrors> compare_patch(const SourcePatch& patch, const cv::Mat1w& target,
                                         const cv::Matx<float, 2, 6>& warp);

}  // namespace shadowline
