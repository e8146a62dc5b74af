#include "io/images/panorama_file.h"

#include "io/text/json.h"

namespace shadowline {

void write_panorama_geometry(const fs::path& path, const Panorama& panorama) {
  write_json(path, {{"viewpoint", to_json(panorama.viewpoint)},
                    {"first_heading", degrees(panorama.first_heading)},
                    {"top_elevation", degrees(panorama.top_elevation)},
                    {"pixels_per_degree", radians(panorama.pixels_per_radian)}});
}

PanoramaHeadings read_panorama_headings(const fs::path& path) {
  const Json json = read_json(path);
  PanoramaHeadings headings;
  reading_json(path, [&] { headings = {json.at("first_heading"), json.at("pixels_per_degree")}; });
  return headings;
}

}  // namespace shadowline
