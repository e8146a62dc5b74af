#include "io/images/panorama_file.h"

#include "io/text/json.h"

namespace shadowline {

void write_panorama_geometry(const fs::path& path, const Panorama& panorama) {
  write_json(path, {{"viewpoint", to_json(panorama.viewpoint)},
                    {"first_heading", degrees(panorama.first_heading)},
                    {"top_elevation", degrees(panorama.top_elevation)},
                    {"pixels_per_degree", radians(panorama.pixels_per_radian)}});
}

Panorama read_panorama_geometry(const fs::path& path) {
  const Json json = read_json(path);
  Panorama panorama;
  reading_json(path, [&] {
    panorama = {.viewpoint = vector_from_json(json.at("viewpoint")),
                .first_heading = radians(json.at("first_heading").get<double>()),
                .top_elevation = radians(json.at("top_elevation").get<double>()),
                .pixels_per_radian = degrees(json.at("pixels_per_degree").get<double>())};
  });
  return panorama;
}

}  // namespace shadowline
