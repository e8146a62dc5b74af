#pragma once

#include "core/statistics.h"
#include "core/types/calibration.h"
#include "sim/render.h"

namespace shadowline {

// The lens with errors that are drawn from these standard deviations.
Lens misstated(Lens lens, const LensError& error, Random& random);

// Where a vehicle really stands, and where its operator believes that it does.
struct SimulatedStop {
  int index = 0;
  Pose map_from_vehicle;
  Pose stated;
};

// A landing site, with the head and its lenses as stated and as they really are.
class SimulatedSite {
 public:
  // The lander stands at the origin.
  SimulatedSite(const Scene& scene, std::uint64_t seed);
  // One stop of a traverse. All stops of a seed have the same head, and each has its own encoder errors and noise.
  SimulatedSite(const Scene& scene, std::uint64_t seed, Landscape landscape, const SimulatedStop& stop);

  // What the operator knows. Frames are named images/VIEW_EYE.png.
  const Survey& survey() const { return survey_; }
  const Calibration& truth() const { return truth_; }
  const Landscape& landscape() const { return landscape_; }
  // As from `place_objects`.
  const std::vector<PlacedObject>& objects() const { return objects_; }

  // `view` is an index into the survey's views. The frame is in colour if the scene has objects.
  cv::Mat render(int view, int eye) const;
  cv::Mat1f true_heights(const Grid& grid) const;
  // 0 out of view, 1 occluded, 2 seen by both eyes of some pair.
  cv::Mat1b true_visibility(const Grid& grid) const;

 private:
  // Adds the views of one ring to the survey, with the stated lenses, and to the truth, with the true ones.
  void add_ring(const Scene& scene, std::size_t index, const std::array<Lens, 2>& stated_lenses,
                const std::array<Lens, 2>& true_lenses, Random& random);
  PaintedLandscape painted() const { return {landscape_, objects_, colours_}; }

  Sensor sensor_;
  // Of the frames' exposure and noise.
  std::uint64_t seed_;
  Landscape landscape_;
  std::vector<PlacedObject> objects_;
  SceneColours colours_;
  Survey survey_;
  Calibration truth_;
  std::vector<Renderer> renderers_;
};

}  // namespace shadowline
