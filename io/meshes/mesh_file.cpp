#include "io/meshes/mesh_file.h"

#include <fmt/compile.h>
#include <tiny_gltf.h>

#include <bit>
#include <cstring>
#include <sstream>

#include "core/error.h"

namespace shadowline {
namespace {

static_assert(std::endian::native == std::endian::little, "glTF is little-endian");

// Where a vertex lies in the texture, from 0 to 1 each way from its top left corner.
Eigen::Vector2f texture_place(const Grid& grid, const Vec3& vertex) {
  return ((grid.coordinates(vertex.head<2>()).array() + 0.5) / Eigen::Array2d(grid.size.width, grid.size.height))
      .cast<float>();
}

// Appends the values' bytes to the file's buffer, and returns the index of the view on them.
template <typename Values>
int add_buffer_view(tinygltf::Model& file, const Values& values, int target) {
  std::vector<unsigned char>& bytes = file.buffers[0].data;
  tinygltf::BufferView& view = file.bufferViews.emplace_back();
  view.buffer = 0;
  view.byteOffset = bytes.size();
  view.byteLength = values.size() * sizeof(values[0]);
  view.target = target;
  bytes.resize(bytes.size() + view.byteLength);
  std::memcpy(&bytes[view.byteOffset], static_cast<const void*>(values.data()), view.byteLength);
  return static_cast<int>(file.bufferViews.size()) - 1;
}

// Stores vectors of floats, or triangles as scalar indices, and returns the index of their accessor.
template <typename Values>
int add_accessor(tinygltf::Model& file, const Values& values, int type) {
  const bool indices = type == TINYGLTF_TYPE_SCALAR;
  tinygltf::Accessor& accessor = file.accessors.emplace_back();
  accessor.bufferView =
      add_buffer_view(file, values, indices ? TINYGLTF_TARGET_ELEMENT_ARRAY_BUFFER : TINYGLTF_TARGET_ARRAY_BUFFER);
  accessor.componentType = indices ? TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT : TINYGLTF_COMPONENT_TYPE_FLOAT;
  accessor.count = values.size() * (indices ? 3 : 1);
  accessor.type = type;
  return static_cast<int>(file.accessors.size()) - 1;
}

Vec3 in_gltf_axes(const Vec3& point) { return {point.x(), point.z(), -point.y()}; }

// In whole metres.
Vec3 middle_in_file(const TexturedMesh& model) {
  Box3 bounds;
  for (const Vec3& vertex : model.mesh.vertices) bounds.extend(model.in_file(vertex));
  return bounds.center().array().round();
}

// The vertices about `origin` in glTF's axes, their places in the texture, and the triangles.
tinygltf::Primitive add_geometry(tinygltf::Model& file, const TexturedMesh& model, const Vec3& origin) {
  std::vector<Eigen::Vector3f> positions;
  std::vector<Eigen::Vector2f> places;
  Eigen::AlignedBox3f bounds;
  for (const Vec3& vertex : model.mesh.vertices) {
    const Eigen::Vector3f position = in_gltf_axes(model.in_file(vertex) - origin).cast<float>();
    positions.push_back(position);
    bounds.extend(position);
    places.push_back(texture_place(model.grid, vertex));
  }
  const int position_accessor = add_accessor(file, positions, TINYGLTF_TYPE_VEC3);
  file.accessors[position_accessor].minValues.assign(bounds.min().begin(), bounds.min().end());
  file.accessors[position_accessor].maxValues.assign(bounds.max().begin(), bounds.max().end());
  tinygltf::Primitive primitive;
  primitive.mode = TINYGLTF_MODE_TRIANGLES;
  primitive.attributes["POSITION"] = position_accessor;
  primitive.attributes["TEXCOORD_0"] = add_accessor(file, places, TINYGLTF_TYPE_VEC2);
  primitive.indices = add_accessor(file, model.mesh.triangles, TINYGLTF_TYPE_SCALAR);
  return primitive;
}

// Adds the file's only image, texture and material, so that each has the index 0.
void add_matt_material(tinygltf::Model& file, const std::string& texture_png) {
  tinygltf::Image& image = file.images.emplace_back();
  image.bufferView = add_buffer_view(file, texture_png, /*target=*/0);
  image.mimeType = "image/png";
  file.textures.emplace_back().source = 0;
  tinygltf::PbrMetallicRoughness& surface = file.materials.emplace_back().pbrMetallicRoughness;
  surface.baseColorTexture.index = 0;
  surface.metallicFactor = 0;
}

}  // namespace

Vec3 TexturedMesh::in_file(const Vec3& vertex) const {
  const Vec2 place = grid.projected(vertex.head<2>());
  return {place.x(), place.y(), grid.height_origin + vertex.z()};
}

bool TexturedMesh::needs_doubles() const {
  // Within so many cells of the origin, floats are closer together than a thousandth of a cell.
  constexpr double kFurthestInCells = 8192;
  const auto is_far = [&](const Vec3& vertex) {
    return vertex.head<2>().lpNorm<Eigen::Infinity>() > kFurthestInCells * grid.finest();
  };
  return grid.height_origin != 0 || std::any_of(mesh.vertices.begin(), mesh.vertices.end(), is_far);
}

void write_glb(const fs::path& path, const TexturedMesh& model, const std::string& texture_png) {
  tinygltf::Model file;
  file.asset.version = "2.0";
  file.asset.generator = "Shadowline";
  file.buffers.emplace_back();
  const Vec3 origin = model.needs_doubles() ? middle_in_file(model) : Vec3::Zero();
  tinygltf::Primitive primitive = add_geometry(file, model, origin);
  add_matt_material(file, texture_png);
  primitive.material = 0;
  file.meshes.emplace_back().primitives = {primitive};
  file.nodes.emplace_back().mesh = 0;
  if (const Vec3 shift = in_gltf_axes(origin); !shift.isZero()) {
    file.nodes[0].translation.assign(shift.begin(), shift.end());
  }
  file.scenes.emplace_back().nodes = {0};
  file.defaultScene = 0;
  std::ostringstream stream;
  tinygltf::TinyGLTF writer;
  writer.SetImageWriter(nullptr, nullptr);
  if (!writer.WriteGltfSceneToStream(&file, stream, /*prettyPrint=*/false, /*writeBinary=*/true)) {
    throw std::runtime_error(path.string() + ": glTF could not be encoded");
  }
  write_bytes(path, stream.view());
}

void write_obj(const fs::path& path, const TexturedMesh& model, const std::string& texture_file) {
  const fs::path material = fs::path(path).replace_extension(".mtl");
  write_bytes(material, fmt::format("newmtl terrain\nKd 1 1 1\nKs 0 0 0\nmap_Kd {}\n", texture_file));
  fmt::memory_buffer text;
  const fmt::appender out(text);
  fmt::format_to(out, "# Map axes in metres, z up.\nmtllib {}\nusemtl terrain\n", material.filename().string());
  const auto write_position = [&](const auto& position) {
    fmt::format_to(out, FMT_COMPILE("v {} {} {}\n"), position.x(), position.y(), position.z());
  };
  const bool doubles = model.needs_doubles();
  // OBJ measures the texture from its bottom, and counts vertices from 1.
  for (const Vec3& vertex : model.mesh.vertices) {
    const Vec3 position = model.in_file(vertex);
    if (doubles) {
      write_position(position);
    } else {
      write_position(position.cast<float>().eval());
    }
    const Eigen::Vector2f place = texture_place(model.grid, vertex);
    fmt::format_to(out, FMT_COMPILE("vt {} {}\n"), place.x(), 1 - place.y());
  }
  for (const auto& [a, b, c] : model.mesh.triangles) {
    fmt::format_to(out, FMT_COMPILE("f {0}/{0} {1}/{1} {2}/{2}\n"), a + 1, b + 1, c + 1);
  }
  write_bytes(path, {text.data(), text.size()});
}

}  // namespace shadowline
