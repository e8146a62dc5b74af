#pragma once

#include "pipeline/workspace/work_directory.h"

// The photographs as the page takes them, each with the camera that ties its pixels to the map; report/web/types.ts
// describes them. A photograph from a stop that has no sure place in the map has no camera.
namespace shadowline {

// It writes the picture into the report's folder.
Json panorama_data(const WorkDirectory& work);
// With small pictures.
Json pair_data(const WorkDirectory& work);
// A view's rectified left frame at its full size. Throws `InputError` if there is no such view.
Json frame_data(const WorkDirectory& work, const std::string& view);

}  // namespace shadowline
