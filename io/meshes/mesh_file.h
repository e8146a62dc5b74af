#pragma once

#include "core/types/terrain.h"
#include "io/files.h"

namespace shadowline {

// A mesh with a picture draped over it from above. The picture covers the grid.
struct TexturedMesh {
  const Mesh& mesh;
  const Grid& grid;
  // 8 bits, grey or colour.
  cv::Mat texture;
};

// glTF has y up: its x, y and z are the map's x, z and -y.
void write_glb(const fs::path& path, const TexturedMesh& model, const std::string& texture_png);
// Also writes the material beside it, which names `texture_file`.
void write_obj(const fs::path& path, const TexturedMesh& model, const std::string& texture_file);
// Binary, with a colour for each vertex.
void write_ply(const fs::path& path, const TexturedMesh& model);
void write_ply(const fs::path& path, const std::vector<ColouredPoint>& points);

// The geometry of a file from `write_ply`.
Mesh read_ply(const fs::path& path);

}  // namespace shadowline
