#include "core/parallel.h"
#include "io/images/image_file.h"
#include "mesh/texture.h"
#include "mesh/triangulate.h"
#include "pipeline/stages/products.h"

namespace shadowline {
namespace {

// No mesh format holds a coordinate system, so it lies beside them.
constexpr const char* kMeshSystemFile = "mesh/terrain.prj";

Options mesh_options(api::Settings& settings) {
  return {number_option("--max-error",
                        "The largest height difference between the mesh and the DEM, in metres (default 0.01)",
                        settings.max_error, 0, 1e4),
          number_option("--max-triangles", "The most triangles that the mesh may have (default 1000000)",
                        settings.max_triangles, 100, 5e7)};
}

StageReport run_mesh(const WorkDirectory& work) {
  // In metres: what the rounding of floats adds to the mesh's error.
  constexpr double kRounding = 1e-6;
  const Dem dem = load_dem(work);
  MeshOptions options;
  options.max_error = work.settings().max_error.value_or(options.max_error);
  options.max_triangles = work.settings().max_triangles.value_or(options.max_triangles);

  const cv::Mat texture = mesh_texture(dem);
  Mesh mesh;
  std::string texture_png;
  parallel_invoke({
      [&] { mesh = triangulate_dem(dem.grid, dem.height, options); },
      [&] { texture_png = encode_png(texture); },
  });
  if (mesh.triangles.empty()) {
    return {.line = "no triangles", .warnings = {"no mesh was made: no three measured cells lie together"}};
  }
  const TexturedMesh model{mesh, dem.grid, texture};
  parallel_invoke({
      [&] { write_obj(work / "mesh/terrain.obj", model, fs::path(kMeshTextureFile).filename().string()); },
      [&] { write_glb(work / "mesh/terrain.glb", model, texture_png); },
      [&] { store_mesh(work, model); },
      [&] { store_picture(work, kMeshTextureFile, texture, texture_png); },
  });
  if (!work.settings().crs.empty()) write_bytes(work / kMeshSystemFile, dem.grid.georeference.value().wkt);
  StageReport report{
      .line = fmt::format("{} triangles, within {:.1f} mm of the DEM", mesh.triangles.size(), 1000 * mesh.max_error)};
  if (mesh.max_error > options.max_error + kRounding) {
    report.warnings.emplace_back("the mesh reached --max-triangles before --max-error");
  }
  return report;
}

}  // namespace

const Stage& mesh_stage() {
  static const Stage kStage = {
      .about = {.name = "mesh",
                .summary = "Triangulate the DEM into a textured mesh",
                .example = "shadowline mesh out --max-error 0.005",
                .options = mesh_options},
      .version = 2,
      .needs = {&dem_stage()},
      .products = {"mesh/terrain.glb", "mesh/terrain.obj", "mesh/terrain.mtl", kMeshFile, kMeshTextureFile,
                   kMeshSystemFile},
      .can_be_redone = [](const WorkDirectory& work) { return work.is_from_dem() || work.has_frames(); },
      .run = run_mesh};
  return kStage;
}

}  // namespace shadowline
