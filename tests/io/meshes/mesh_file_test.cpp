#include "io/meshes/mesh_file.h"

#include "io/images/image_file.h"
#include "io/text/strings.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

TEST(MeshFile, FarFromTheOriginEveryFormatKeepsItsMillimetres) {
  const Scratch scratch;
  // A metre of the projection's x is half a metre of ground.
  const Grid grid{.size = {4, 4},
                  .west = 4'000'000,
                  .north = -3'000'000,
                  .cell_x = 0.025,
                  .cell_y = 0.05,
                  .georeference = Georeference{.projection_scale = {0.5, 1}},
                  .height_origin = 3'396'190};
  const auto vertex = [&](int column, int row, double height) {
    return Vec3(grid.centre(column, row).x(), grid.centre(column, row).y(), height);
  };
  const Mesh mesh{.vertices = {vertex(0, 0, 0.001), vertex(0, 1, 0.002), vertex(1, 0, 0.003)},
                  .triangles = {{0, 1, 2}}};
  const TexturedMesh model{mesh, grid, cv::Mat1b(grid.size, 100)};
  const Vec3 first(8'000'000.025, -3'000'000.025, 3'396'190.001);

  write_obj(scratch / "a.obj", model, "a.png");
  const std::string obj = read_bytes(scratch / "a.obj");
  const std::string line = split(obj.substr(obj.find("\nv ") + 3), "\n")[0];
  EXPECT_LT((Vec3(parse_numbers(line, " ").data()) - first).norm(), 1e-6);

  write_ply(scratch / "a.ply", model);
  const std::string ply = read_bytes(scratch / "a.ply");
  std::array<double, 3> in_ply{};
  std::memcpy(in_ply.data(), &ply[ply.find("end_header\n") + 11], sizeof in_ply);
  EXPECT_LT((Vec3(in_ply.data()) - first).norm(), 1e-6);
  EXPECT_LT((read_ply(scratch / "a.ply", grid).vertices[2] - mesh.vertices[2]).norm(), 1e-6);

  // The JSON chunk's length is at byte 12, and its text at 20. The binary chunk's data follows after 8 more.
  write_glb(scratch / "a.glb", model, encode_png(model.texture));
  const std::string glb = read_bytes(scratch / "a.glb");
  std::uint32_t length = 0;
  std::memcpy(&length, &glb[12], sizeof length);
  std::array<float, 3> in_glb{};
  std::memcpy(in_glb.data(), &glb[28 + length], sizeof in_glb);
  const Vec3 placed = vector_from_json(Json::parse(glb.substr(20, length))["nodes"][0]["translation"]) +
                      Vec3(in_glb[0], in_glb[1], in_glb[2]);
  EXPECT_LT((placed - Vec3(first.x(), first.z(), -first.y())).norm(), 1e-6);
}

}  // namespace
}  // namespace shadowline
