#pragma once

#include "core/types/survey.h"
#include "io/text/document.h"

namespace shadowline {

// The two cameras that a site file describes.
struct SiteRig {
  std::array<Lens, 2> lenses;
  // The mask and mosaic that all of an eye's frames share. They have no path.
  std::array<FrameFile, 2> frames;
  Pose left_from_right;
};

// From the keys `cameras`, `stereo` and `head`, and the files that they name.
SiteRig read_site_rig(const Node& site);

// From the key `lens_tolerance`, and over that from each camera's own `tolerance`.
std::array<LensTolerance, 2> read_lens_tolerances(const Node& site, const SiteRig& rig);

}  // namespace shadowline
