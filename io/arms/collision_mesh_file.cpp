#include "io/arms/collision_mesh_file.h"

#include <assimp/config.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>
#include <assimp/Importer.hpp>

#include <span>

#include "core/error.h"
#include "core/limits.h"
#include "io/text/strings.h"

namespace shadowline {

Triangles read_collision_mesh(const fs::path& path) {
  const std::string extension = lower(path.extension().string());
  if (extension != ".stl" && extension != ".dae" && extension != ".obj" && extension != ".ply") {
    throw InputError("{}: a collision mesh must be an STL, COLLADA (.dae), OBJ or PLY file", path.string());
  }
  const std::string bytes = read_bytes(path);
  Assimp::Importer importer;
  importer.SetPropertyBool(AI_CONFIG_IMPORT_COLLADA_IGNORE_UP_DIRECTION, true);
  const aiScene* scene = importer.ReadFileFromMemory(
      bytes.data(), bytes.size(),
      aiProcess_ValidateDataStructure | aiProcess_Triangulate | aiProcess_PreTransformVertices,
      extension.substr(1).c_str());
  if (scene == nullptr) throw InputError("{}: it is not a mesh that can be read; export it again", path.string());
  Triangles triangles;
  for (const aiMesh* mesh : std::span(scene->mMeshes, scene->mNumMeshes)) {
    for (const aiFace& face : std::span(mesh->mFaces, mesh->mNumFaces)) {
      if (face.mNumIndices != 3) continue;
      Triangle& triangle = triangles.emplace_back();
      for (int corner = 0; corner < 3; ++corner) {
        const aiVector3D& vertex = mesh->mVertices[face.mIndices[corner]];
        triangle[corner] = Vec3(vertex.x, vertex.y, vertex.z);
      }
    }
  }
  if (triangles.empty() || std::ssize(triangles) > limits::kCollisionTriangles) {
    throw InputError("{}: it has {} triangles, and a collision mesh must have 1 to {}", path.string(), triangles.size(),
                     limits::kCollisionTriangles);
  }
  return triangles;
}

}  // namespace shadowline
