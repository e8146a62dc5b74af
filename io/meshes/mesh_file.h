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

  // A vertex as the files have it: over its place in the raster's projection, and at its whole height.
  Vec3 in_file(const Vec3& vertex) const;
  // Whether floats would move the vertices of the files noticeably.
  bool needs_doubles() const;
};

// glTF has y up: its x, y and z are the map's x, z and -y. It has only floats, so a mesh that needs doubles is stored
// about its middle, and its node's translation puts it in place.
void write_glb(const fs::path& path, const TexturedMesh& model, const std::string& texture_png);
// Also writes the material beside it, which names `texture_file`.
void write_obj(const fs::path& path, const TexturedMesh& model, const std::string& texture_file);
// Binary, with a colour for each vertex.
void write_ply(const fs::path& path, const TexturedMesh& model);
void write_ply(const fs::path& path, const std::vector<ColouredPoint>& points);

// The geometry of a file from `write_ply`, back in the metres and heights of its grid.
Mesh read_ply(const fs::path& path, const Grid& grid);
// What `read_ply` would give for this mesh.
Mesh as_stored(const TexturedMesh& model);

}  // namespace shadowline
