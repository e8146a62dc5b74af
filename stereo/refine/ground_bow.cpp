#include "stereo/refine/ground_bow.h"

#include "core/simd/row_loop.h"

namespace shadowline {

void GroundBow::add_to_row(int y, float sign, float* disparity) const {
  if (parallax_of_row.empty()) return;
  const float parallax = sign * parallax_of_row[y];
  const float* share = share_of_column.data();
  along_row(static_cast<int>(share_of_column.size()), [=](int x) { disparity[x] += parallax * share[x]; });
}

}  // namespace shadowline
