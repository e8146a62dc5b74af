#include "io/driving/marker_frames_file.h"

#include "core/error.h"
#include "core/parallel.h"
#include "io/images/frame_file.h"
#include "io/text/document.h"

namespace shadowline {
namespace {

// The frames' grey levels keep the size of a step of the sensor, which sets the least noise that is believed.
cv::Mat read_marker_frame(const Node& cell, const Lens& lens) {
  const cv::Mat samples = read_frame({.path = cell.path().string()}).grey;
  if (samples.size() != lens.size) {
    cell.fail(fmt::format("{} is {} × {} pixels, and the camera's are {} × {}", cell.text(), samples.cols, samples.rows,
                          lens.size.width, lens.size.height));
  }
  cv::Mat levels;
  samples.convertTo(levels, CV_32F, 1.0 / 257);
  return levels;
}

}  // namespace

bool same_angles(const HeadAngles& first, const HeadAngles& second) {
  // Angles are commonly typed with two decimals.
  constexpr double kRounding = radians(0.01);
  return std::abs(wrap_angle(first.pan - second.pan)) + std::abs(first.tilt - second.tilt) <= kRounding;
}

MarkerShots read_marker_shots(const fs::path& path, const std::array<Lens, 2>& lenses, int markers) {
  const Node table = read_table(path, {"left", "right", "pan", "tilt", "lit"});
  // By the marker that is lit; null where the table has none.
  std::vector<const Node*> rows(markers + 1);
  for (const Node& row : table.items()) {
    const int lit = row.at("lit").integer(0, markers);
    if (rows[lit] != nullptr) {
      row.fail(fmt::format("a second row has lit {}; list each once, and give earlier frames with --before", lit));
    }
    rows[lit] = &row;
  }
  if (rows[0] == nullptr) throw InputError("{}: it has no dark frame; list one with lit 0", path.string());

  MarkerShots shots;
  shots.angles.pan = radians(rows[0]->at("pan").number(-720, 720));
  shots.angles.tilt = radians(rows[0]->at("tilt").number(-180, 180));
  for (const Node& row : table.items()) {
    if (!same_angles({radians(row.at("pan").number()), radians(row.at("tilt").number())}, shots.angles)) {
      row.fail("its angles differ from the dark frame's; the head must stand still for one set of frames");
    }
  }
  for (std::vector<cv::Mat>& frames : shots.frames) frames.resize(rows.size());
  parallel_for(2 * (markers + 1), [&](int index) {
    const int eye = index % 2;
    const int lit = index / 2;
    if (rows[lit] != nullptr) shots.frames[eye][lit] = read_marker_frame(rows[lit]->at(kEyeNames[eye]), lenses[eye]);
  });
  return shots;
}

}  // namespace shadowline
