// The PLY functions of mesh_file.h.
#include <bit>
#include <cstring>
#include <map>

#include "core/error.h"
#include "io/meshes/mesh_file.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

static_assert(std::endian::native == std::endian::little, "our PLY files are little-endian");

constexpr std::string_view kPlyHeaderEnd = "end_header\n";
// A vertex is its position and its colour. A face is one byte that counts its corners, and their indices.
constexpr std::size_t kPlyVertexBytes = sizeof(ColouredPoint::position) + sizeof(ColouredPoint::colour);
constexpr std::size_t kPlyFaceBytes = 1 + 3 * sizeof(int);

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
  bytes += kPlyHeaderEnd;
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

// The count in each line "element NAME COUNT".
std::map<std::string, std::size_t> ply_element_counts(const std::string& header) {
  // Keeps the size that a damaged header implies from overflowing.
  constexpr double kLargestCount = 1e12;
  std::map<std::string, std::size_t> counts;
  for (const std::string& line : split(header, "\n")) {
    const std::vector<std::string> words = split(line, " ");
    if (words.size() == 3 && words[0] == "element") {
      counts[words[1]] = static_cast<std::size_t>(std::clamp(parse_number(words[2]).value_or(0), 0.0, kLargestCount));
    }
  }
  return counts;
}

std::array<std::uint8_t, 3> texture_colour(const cv::Mat& texture, cv::Point cell) {
  const std::uint8_t* pixel = texture.ptr(cell.y, cell.x);
  if (texture.channels() == 1) return {pixel[0], pixel[0], pixel[0]};
  return {pixel[0], pixel[1], pixel[2]};
}

}  // namespace

void write_ply(const fs::path& path, const TexturedMesh& model) {
  ensure(model.texture.size() == model.grid.size, "the texture has a pixel for each cell of the grid");
  std::vector<ColouredPoint> points;
  for (const Vec3& vertex : model.mesh.vertices) {
    const Eigen::Vector3f position = vertex.cast<float>();
    points.push_back({.position = {position.x(), position.y(), position.z()},
                      .colour = texture_colour(model.texture, model.grid.cell_at(vertex.head<2>()))});
  }
  write_bytes(path, ply_bytes(points, model.mesh.triangles));
}

void write_ply(const fs::path& path, const std::vector<ColouredPoint>& points) {
  write_bytes(path, ply_bytes(points, {}));
}

Mesh read_ply(const fs::path& path) {
  // In bytes. Ours have about a quarter of this.
  constexpr std::size_t kLongestHeader = 1000;
  const auto damaged = [&] {
    return InputError("{}: not a mesh as Shadowline writes them; run the mesh stage again", path.string());
  };
  const std::string bytes = read_bytes(path);
  const std::string header = bytes.substr(0, std::min(bytes.find(kPlyHeaderEnd), kLongestHeader));
  std::map<std::string, std::size_t> counts = ply_element_counts(header);
  std::size_t at = header.size() + kPlyHeaderEnd.size();
  if (bytes.size() != at + counts["vertex"] * kPlyVertexBytes + counts["face"] * kPlyFaceBytes) throw damaged();

  Mesh mesh;
  mesh.vertices.resize(counts["vertex"]);
  for (Vec3& vertex : mesh.vertices) {
    std::array<float, 3> position{};
    std::memcpy(position.data(), &bytes[at], sizeof position);
    at += kPlyVertexBytes;
    vertex = {position[0], position[1], position[2]};
  }
  mesh.triangles.resize(counts["face"]);
  for (auto& triangle : mesh.triangles) {
    std::memcpy(triangle.data(), &bytes[at + 1], sizeof triangle);
    at += kPlyFaceBytes;
    for (const int index : triangle) {
      if (index < 0 || index >= std::ssize(mesh.vertices)) throw damaged();
    }
  }
  return mesh;
}

}  // namespace shadowline
