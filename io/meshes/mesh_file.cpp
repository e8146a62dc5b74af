#include "io/meshes/mesh_file.h"

#include <fmt/compile.h>
#include <tiny_gltf.h>

#include <bit>
#include <cstring>
#include <sstream>

#include "core/error.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

static_assert(std::endian::native == std::endian::little, "glTF and our PLY files are little-endian");

// From the texture's top left corner.
Eigen::Vector2f texture_place(const Grid& grid, const Vec3& vertex) {
  return ((grid.coordinates(vertex.head<2>()).array() + 0.5) / Eigen::Array2d(grid.size.width, grid.size.height))
      .cast<float>();
}

template <typename T>
void append_raw(std::string& bytes, const T& value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

std::string ply_bytes(const std::vector<ColouredPoint>& points, const std::vector<std::array<int, 3>>& triangles) {
  std::string bytes = fmt::format(
      "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty float x\nproperty float y\n"
      "property float z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n",
      points.size());
  if (!triangles.empty()) {
    bytes += fmt::format("element face {}\nproperty list uchar int vertex_indices\n", triangles.size());
  }
  bytes += "end_header\n";
  for (const ColouredPoint& point : points) {
    append_raw(bytes, point.position);
    append_raw(bytes, point.colour);
  }
  for (const auto& triangle : triangles) {
    bytes += '\3';
    append_raw(bytes, triangle);
  }
  return bytes;
}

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

}  // namespace

void write_glb(const fs::path& path, const TexturedMesh& model, const std::string& texture_png) {
  std::vector<Eigen::Vector3f> positions;
  std::vector<Eigen::Vector2f> places;
  Eigen::AlignedBox3f bounds;
  for (const Vec3& vertex : model.mesh.vertices) {
    bounds.extend(positions.emplace_back(Vec3(vertex.x(), vertex.z(), -vertex.y()).cast<float>()));
    places.push_back(texture_place(model.grid, vertex));
  }
  tinygltf::Model file;
  file.asset.version = "2.0";
  file.asset.generator = "Shadowline";
  file.buffers.emplace_back();
  tinygltf::Primitive& primitive = file.meshes.emplace_back().primitives.emplace_back();
  primitive.mode = TINYGLTF_MODE_TRIANGLES;
  primitive.material = 0;
  primitive.attributes["POSITION"] = add_accessor(file, positions, TINYGLTF_TYPE_VEC3);
  file.accessors[0].minValues.assign(bounds.min().begin(), bounds.min().end());
  file.accessors[0].maxValues.assign(bounds.max().begin(), bounds.max().end());
  primitive.attributes["TEXCOORD_0"] = add_accessor(file, places, TINYGLTF_TYPE_VEC2);
  primitive.indices = add_accessor(file, model.mesh.triangles, TINYGLTF_TYPE_SCALAR);
  file.images.emplace_back().bufferView = add_buffer_view(file, texture_png, 0);
  file.images[0].mimeType = "image/png";
  file.textures.emplace_back().source = 0;
  tinygltf::PbrMetallicRoughness& surface = file.materials.emplace_back().pbrMetallicRoughness;
  surface.baseColorTexture.index = 0;
  surface.metallicFactor = 0;
  file.nodes.emplace_back().mesh = 0;
  file.scenes.emplace_back().nodes = {0};
  file.defaultScene = 0;
  std::ostringstream stream;
  tinygltf::TinyGLTF writer;
  writer.SetImageWriter(nullptr, nullptr);
  if (!writer.WriteGltfSceneToStream(&file, stream, false, true)) {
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
  for (const Vec3& vertex : model.mesh.vertices) {
    const Eigen::Vector3f position = vertex.cast<float>();
    const Eigen::Vector2f place = texture_place(model.grid, vertex);
    fmt::format_to(out, FMT_COMPILE("v {} {} {}\nvt {} {}\n"), position.x(), position.y(), position.z(), place.x(),
                   1 - place.y());
  }
  for (const auto& [a, b, c] : model.mesh.triangles) {
    fmt::format_to(out, FMT_COMPILE("f {0}/{0} {1}/{1} {2}/{2}\n"), a + 1, b + 1, c + 1);
  }
  write_bytes(path, {text.data(), text.size()});
}

void write_ply(const fs::path& path, const TexturedMesh& model) {
  const int next = model.texture.channels() / 3;
  std::vector<ColouredPoint> points;
  for (const Vec3& vertex : model.mesh.vertices) {
    const cv::Point cell = model.grid.cell_at(vertex.head<2>());
    const std::uint8_t* colour = model.texture.ptr(cell.y, cell.x);
    const Eigen::Vector3f position = vertex.cast<float>();
    points.push_back({{position.x(), position.y(), position.z()}, {colour[0], colour[next], colour[next + next]}});
  }
  write_bytes(path, ply_bytes(points, model.mesh.triangles));
}

void write_ply(const fs::path& path, const std::vector<ColouredPoint>& points) {
  write_bytes(path, ply_bytes(points, {}));
}

Mesh read_ply(const fs::path& path) {
  constexpr std::size_t kVertexBytes = 15, kFaceBytes = 13;
  constexpr std::string_view kEnd = "end_header\n";
  const std::string bytes = read_bytes(path), header = bytes.substr(0, std::min<std::size_t>(bytes.find(kEnd), 1000));
  std::map<std::string, std::size_t> counts;
  for (const std::string& line : split(header, "\n")) {
    const std::vector<std::string> words = split(line, " ");
    if (words.size() == 3 && words[0] == "element") {
      counts[words[1]] = static_cast<std::size_t>(std::clamp(parse_number(words[2]).value_or(0), 0.0, 1e12));
    }
  }
  const auto damaged = [&] {
    return InputError("{}: not a mesh as Shadowline writes them; run the mesh stage again", path.string());
  };
  std::size_t at = header.size() + kEnd.size();
  if (bytes.size() != at + counts["vertex"] * kVertexBytes + counts["face"] * kFaceBytes) throw damaged();
  Mesh mesh{std::vector<Vec3>(counts["vertex"]), std::vector<std::array<int, 3>>(counts["face"])};
  for (Vec3& vertex : mesh.vertices) {
    std::array<float, 3> position{};
    std::memcpy(position.data(), &bytes[std::exchange(at, at + kVertexBytes)], sizeof position);
    vertex = {position[0], position[1], position[2]};
  }
  for (auto& triangle : mesh.triangles) {
    std::memcpy(triangle.data(), &bytes[std::exchange(at, at + kFaceBytes) + 1], sizeof triangle);
    if (std::any_of(triangle.begin(), triangle.end(),
                    [&](int index) { return index < 0 || index >= std::ssize(mesh.vertices); })) {
      throw damaged();
    }
  }
  return mesh;
}

}  // namespace shadowline
