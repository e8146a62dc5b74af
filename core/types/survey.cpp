#include "core/types/survey.h"

namespace shadowline {

std::vector<const View*> views_of(const std::vector<Survey>& stops) {
  std::vector<const View*> views;
  for (const Survey& stop : stops) {
    for (const View& view : stop.views) views.push_back(&view);
  }
  return views;
}

Survey standing_at(Survey survey, const Pose& map_from_vehicle) {
  const Pose motion = map_from_vehicle * survey.map_from_vehicle.inverse();
  survey.map_from_vehicle = map_from_vehicle;
  if (survey.head) survey.head->map_from_lander = map_from_vehicle;
  for (View& view : survey.views) {
    for (Camera& camera : view.cameras) camera.map_from_camera = motion * camera.map_from_camera;
  }
  return survey;
}

bool have_same_head(const Survey& first, const Survey& second) {
  // In metres, radians and pixels. Less is rounding in a file.
  constexpr double kRounding = 1e-6;
  if (!first.head || !second.head || first.lens_tolerances != second.lens_tolerances) return false;
  const auto same_pose = [](const Pose& a, const Pose& b) {
    return (a.rotation - b.rotation).norm() < kRounding && (a.translation - b.translation).norm() < kRounding;
  };
  const auto same_lens = [&](int eye) {
    const Lens& a = first.views.at(0).cameras[eye].lens;
    const Lens& b = second.views.at(0).cameras[eye].lens;
    return a.size == b.size && largest_difference(a, b) < kRounding;
  };
  return std::abs(first.head->height - second.head->height) < kRounding &&
         same_pose(first.head->head_from_left, second.head->head_from_left) &&
         same_pose(first.head->left_from_right, second.head->left_from_right) && same_lens(kLeft) && same_lens(kRight);
}

}  // namespace shadowline
