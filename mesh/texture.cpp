#include "mesh/texture.h"

#include <opencv2/imgproc.hpp>

namespace shadowline {

cv::Mat mesh_texture(const Dem& dem) {
  // Light enough for a viewer's shading to show the relief.
  constexpr std::uint8_t kPlainGrey = 160;
  // Viewers blend neighbouring texels, so the colour is carried this many cells into the holes, which no triangle
  // covers.
  constexpr int kBleed = 2;
  if (dem.ortho.empty()) return cv::Mat1b(dem.grid.size, kPlainGrey);
  cv::Mat texture;
  cv::dilate(dem.ortho, texture, cv::Mat1b(2 * kBleed + 1, 2 * kBleed + 1, 1));
  dem.ortho.copyTo(texture, dem.state == kCellMeasured);
  return texture;
}

}  // namespace shadowline
