#pragma once

#include "dem/radiometry.h"
#include "io/maps/layer_files.h"
#include "io/meshes/mesh_file.h"
#include "pipeline/stages/stage.h"

// How stages hand their products on. `store_` writes a product's files and keeps it in memory if the budget allows.
// `load_` gives the same from memory or from the files, so a stage does not know whether it runs alone. What is loaded
// may be shared, and must not be written into.
namespace shadowline {

constexpr const char* kCalibrationFile = "calib/calibration.json";
constexpr const char* kCostFile = "costmap/cost.tif";
constexpr const char* kLevelsFile = "dem/surfaces.csv";
constexpr const char* kMeshFile = "mesh/terrain.ply";
constexpr const char* kMeshTextureFile = "mesh/texture.png";
constexpr const char* kPanoramaFile = "panorama/panorama.png";
constexpr const char* kPanoramaGeometryFile = "panorama/panorama.json";

// Frames are decoded once in a run, as far as the budget allows. Matching is the last to need them, and takes them.
Frame load_frame(const WorkDirectory& work, const View& view, int eye);
Frame take_frame(const WorkDirectory& work, const View& view, int eye);
void forget_frames(const WorkDirectory& work);

void store_calibration(const WorkDirectory& work, const Calibration& calibration);
Calibration load_calibration(const WorkDirectory& work);

// The rasters of a matched view. They are loaded one by one, since most users need only some.
enum class ViewRaster { kDisparity, kSigma, kReason, kPicture };
std::vector<std::string> view_products(const std::string& view);
Record view_record(const WorkDirectory& work, const std::string& view);
void store_view(const WorkDirectory& work, const std::string& view, const DisparityView& matched);
cv::Mat load_view_raster(const WorkDirectory& work, const std::string& view, ViewRaster raster);
// For each of these stops, its matched views as `calibration` points them. The sources refer to `work`.
std::vector<ViewSource> load_views(const WorkDirectory& work, const std::vector<Survey>& stops,
                                   const Calibration& calibration);
// Those of a single site.
ViewSource load_views(const WorkDirectory& work);
// Their exposures. These have no file, and are solved once in a run.
Radiometry load_radiometry(const WorkDirectory& work);

void store_dem(const WorkDirectory& work, const Dem& dem);
void store_dem(const WorkDirectory& work, const TiledDem& dem);
Dem load_dem(const WorkDirectory& work);
// Whether it has more cells than any default grid.
bool has_large_dem(const WorkDirectory& work);

// The DEM with the ground under each overhang that a rover passes beneath, and that ground's area in square metres.
struct RoverGround {
  Dem dem;
  double overhang_area = 0;
};
RoverGround load_ground(const WorkDirectory& work, const Rover& rover);

void store_cost_map(const WorkDirectory& work, const CostMap& map);
CostMap load_cost_map(const WorkDirectory& work);
// Changes whenever the terrain or the cost map does.
std::string map_digest(const WorkDirectory& work);
// Changes whenever the place or the pointing of a camera does, or what it saw.
std::string cameras_digest(const WorkDirectory& work);
// What the rasters say of where they are from.
Metadata raster_metadata(const WorkDirectory& work);
// The same with the rover.
Metadata cost_map_metadata(const WorkDirectory& work);

// As `kMeshFile`.
void store_mesh(const WorkDirectory& work, const TexturedMesh& model);
Mesh load_mesh(const WorkDirectory& work);

// An 8-bit picture and the PNG file that holds it.
void store_picture(const WorkDirectory& work, const std::string& file, const cv::Mat& picture, const std::string& png);
cv::Mat load_picture(const WorkDirectory& work, const std::string& file);

}  // namespace shadowline
