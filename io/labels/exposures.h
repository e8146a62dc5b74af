#pragma once

#include <map>

#include "io/labels/eye_image.h"

// An archive holds one exposure in several products and versions, and may hold it in tiles.
namespace shadowline {

// The files that are not needed, by the reason.
using SetAside = std::map<std::string, std::vector<fs::path>>;

// Keeps the best image of each exposure, and no thumbnails unless there is nothing else. The order stays.
std::vector<EyeImage> best_of_each_exposure(const std::vector<EyeImage>& images, SetAside& set_aside);

// Makes one image of the tiles that overlap or touch and have one camera. It takes the first one's place.
std::vector<EyeImage> with_tiles_joined(const std::vector<EyeImage>& images);

}  // namespace shadowline
