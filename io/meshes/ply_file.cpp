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
// A face is one byte that counts its corners, and their indices.
constexpr std::size_t kPlyFaceBytes = 1 + 3 * sizeof(int);

template <typename T>
void append_raw(std::string& bytes, const T& value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

// A vertex is its position, in floats or doubles, and its colour.
std::string ply_header(std::size_t vertices, bool doubles, std::size_t faces) {
  std::string header = fmt::format(
      "ply\nformat binary_little_endian 1.0\nelement vertex {0}\nproperty {1} x\nproperty {1} y\n"
      "property {1} z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n",
      vertices, doubles ? "double" : "float");
  if (faces > 0) header += fmt::format("element face {}\nproperty list uchar int vertex_indices\n", faces);
  return header.append(kPlyHeaderEnd);
}

template <typename Scalar>
Vec3 position_at(const char* bytes) {
  std::array<Scalar, 3> position{};
  std::memcpy(position.data(), bytes, sizeof position);
  return {position[0], position[1], position[2]};
}

// The inverse of `TexturedMesh::in_file`.
Vec3 vertex_on_grid(const Vec3& position, const Grid& grid) {
  const Vec2 place = position.head<2>().cwiseQuotient(grid.projected(Vec2::Ones()));
  return {place.x(), place.y(), position.z() - grid.height_origin};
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
  const bool doubles = model.needs_doubles();
  std::string bytes = ply_header(model.mesh.vertices.size(), doubles, model.mesh.triangles.size());
  for (const Vec3& vertex : model.mesh.vertices) {
    for (const double coordinate : model.in_file(vertex)) {
      if (doubles) {
        append_raw(bytes, coordinate);
      } else {
        append_raw(bytes, static_cast<float>(coordinate));
      }
    }
    append_raw(bytes, texture_colour(model.texture, model.grid.cell_at(vertex.head<2>())));
  }
  for (const auto& triangle : model.mesh.triangles) {
    bytes += '\3';
    append_raw(bytes, triangle);
  }
  write_bytes(path, bytes);
}

void write_ply(const fs::path& path, const std::vector<ColouredPoint>& points) {
  std::string bytes = ply_header(points.size(), /*doubles=*/false, /*faces=*/0);
  for (const ColouredPoint& point : points) {
    append_raw(bytes, point.position);
    append_raw(bytes, point.colour);
  }
  write_bytes(path, bytes);
}

Mesh as_stored(const TexturedMesh& model) {
  const bool doubles = model.needs_doubles();
  Mesh stored{.triangles = model.mesh.triangles};
  stored.vertices.reserve(model.mesh.vertices.size());
  for (const Vec3& vertex : model.mesh.vertices) {
    const Vec3 position = model.in_file(vertex);
    const Eigen::Vector3f rounded = position.cast<float>();
    stored.vertices.push_back(vertex_on_grid(doubles ? position : Vec3(rounded.cast<double>()), model.grid));
  }
  return stored;
}

Mesh read_ply(const fs::path& path, const Grid& grid) {
  // In bytes. Ours have about a quarter of this.
  constexpr std::size_t kLongestHeader = 1000;
  const auto damaged = [&] {
    return InputError("{}: not a mesh as Shadowline writes them; run the mesh stage again", path.string());
  };
  const std::string bytes = read_bytes(path);
  const std::string header = bytes.substr(0, std::min(bytes.find(kPlyHeaderEnd), kLongestHeader));
  std::map<std::string, std::size_t> counts = ply_element_counts(header);
  std::size_t at = header.size() + kPlyHeaderEnd.size();
  const bool doubles = contains(header, "property double x");
  const std::size_t vertex_bytes = 3 * (doubles ? sizeof(double) : sizeof(float)) + sizeof(ColouredPoint::colour);
  if (bytes.size() != at + counts["vertex"] * vertex_bytes + counts["face"] * kPlyFaceBytes) throw damaged();

  Mesh mesh;
  mesh.vertices.resize(counts["vertex"]);
  for (Vec3& vertex : mesh.vertices) {
    vertex = vertex_on_grid(doubles ? position_at<double>(&bytes[at]) : position_at<float>(&bytes[at]), grid);
    at += vertex_bytes;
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
