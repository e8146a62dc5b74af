#pragma once

#include "io/maps/geotiff.h"
#include "tests/support/process.h"
#include "tests/support/terrain.h"

namespace shadowline {

// The stages that the last run on a work directory computed.
inline std::set<std::string> computed_stages(const std::string& folder) {
  std::set<std::string> names;
  const Json stages = read_json(folder + "/summary.json").at("stages");
  for (const auto& [name, stage] : stages.items()) {
    if (stage.at("status") == "computed") names.insert(name);
  }
  return names;
}

inline std::set<std::string> matched_again(const std::string& folder) {
  std::set<std::string> names;
  const Json views = read_json(folder + "/summary.json").at("views");
  for (const auto& [name, view] : views.items()) {
    if (view.value("stereo", "") == "computed") names.insert(name);
  }
  return names;
}

inline void expect_same_maps(const std::string& folder, const std::string& other) {
  for (const std::string file : {"/dem/dem.tif", "/dem/sigma.tif", "/dem/ortho.tif", "/costmap/cost.tif"}) {
    EXPECT_TRUE(identical(read_tiff(folder + file), read_tiff(other + file))) << file;
  }
}

// The hash of every file under a folder.
inline std::map<std::string, std::string> contents_of(const std::string& folder) {
  std::map<std::string, std::string> hashes;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    if (fs::is_regular_file(entry)) hashes[entry.path().string().substr(folder.size())] = hash_file(entry);
  }
  return hashes;
}

// A DEM against a site's truth on the same grid, over the visible cells of the disc.
struct DemScore {
  DemScore(const std::string& site, const std::string& folder) {
    const cv::Mat1f error = cv::abs(read_tiff(folder + "/dem/dem.tif") - read_tiff(site + "/truth/dem.tif")),
                    sigma = read_tiff(folder + "/dem/sigma.tif");
    const cv::Mat1b visibility = read_tiff(site + "/truth/visibility.tif");
    std::vector<float> errors, ratios;
    double visible = 0;
    for (int y = 0; y < error.rows; ++y) {
      for (int x = 0; x < error.cols; ++x) {
        if (2 * std::hypot(x - error.cols / 2.0, y - error.rows / 2.0) > error.rows || visibility(y, x) != 2) continue;
        ++visible;
        if (std::isnan(error(y, x))) continue;
        errors.push_back(error(y, x));
        ratios.push_back(error(y, x) / sigma(y, x));
      }
    }
    coverage = static_cast<double>(errors.size()) / visible;
    median_error = median(errors);
    sigmas_of_97_percent = quantile(ratios, 0.97);
  }

  double coverage = 0, median_error = 0, sigmas_of_97_percent = 0;
};

}  // namespace shadowline
