#include "io/results/fix_file.h"

#include "io/results/poses_file.h"

namespace shadowline {

void write_fix(const fs::path& path, const Fix& fix, const HeadAngles& aim) {
  Json json = {{"position", to_json(Vec3(fix.pose.head<3>()))},
               {"roll", degrees(fix.pose[3])},
               {"pitch", degrees(fix.pose[4])},
               {"heading", degrees(fix.pose[5])},
               {"method", fix.markers.empty() ? "silhouette" : "markers"},
               {"markers", Json::array()},
               {"residual", fix.residual},
               {"aim", {{"pan", degrees(aim.pan)}, {"tilt", degrees(aim.tilt)}}}};
  for (const int marker : fix.markers) json["markers"].push_back(marker + 1);
  json["covariance"] = covariance_json(fix.covariance);
  write_json(path, json);
}

}  // namespace shadowline
