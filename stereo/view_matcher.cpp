#include "stereo/view_matcher.h"

#include "core/error.h"
#include "core/simd/row_loop.h"
#include "stereo/gap_reasons.h"
#include "stereo/missed_range.h"
#include "stereo/sky_and_vehicle.h"

namespace shadowline {
namespace {

Pose vehicle_from_rectified_of(const Rectification& rectification, const Surroundings& surroundings) {
  return surroundings.vehicle_from_left * Pose{rectification.left_from_rectified, Vec3::Zero()};
}

// Returns the expected ground in the rectified frame. Its offset is minus the camera's height.
Plane expected_ground(const Rectification& rectification, const Surroundings& surroundings) {
  // The ground is kept this far below the camera whatever the input says, so that its disparity stays in bounds.
  constexpr double kLeastHeightInBaselines = 2;
  const Plane ground_in_vehicle{.normal = Vec3::UnitZ(), .offset = surroundings.ground_height};
  Plane ground = ground_in_vehicle.transformed(vehicle_from_rectified_of(rectification, surroundings).inverse());
  ground.offset = std::min(ground.offset, -kLeastHeightInBaselines * rectification.baseline);
  return ground;
}

// Makes a picture zero where there is no data, and nowhere else.
void reserve_zero_for_no_data(const cv::Mat1b& unusable, cv::Mat& picture) {
  picture = cv::max(picture, cv::Scalar::all(1));
  picture.setTo(0, (unusable == kOutsideField) | (unusable == kLostData));
}

void require_some_matches(const MatchPair& pair, const SearchRange& range, const DisparityMap& map) {
  // Below this share of the pixels, the matches may be chance in a scene that lies outside the range.
  constexpr double kSuspectShare = 0.25;
  const int matched = cv::countNonZero(map.reason == kMatched);
  if (matched >= kSuspectShare * static_cast<double>(map.reason.total())) return;
  if (const std::optional<MissedRange> missed = find_missed_range(pair, range); missed && missed->only_chance_inside) {
    throw NoAnswer(
        "its disparities, {} to {}, lie outside the range that the cameras allow, {:.0f} to {:.0f}: check the toe-in, "
        "the baseline, the height, and which eye is which",
        missed->min_disparity, missed->max_disparity, range.min_disparity, range.max_disparity);
  }
  if (barely_matches(map.reason)) {
    throw NoAnswer(
        "only {} pixels match: the frames show sky, darkness, noise or a repeating pattern, or are not the two eyes of "
        "one pair",
        matched);
  }
}

}  // namespace

Surroundings surroundings_of(const Survey& survey, const View& view) {
  return {.vehicle_from_left = survey.map_from_vehicle.inverse() * view.cameras[kLeft].map_from_camera,
          .ground_height = survey.ground_height,
          .vehicle_boxes = survey.vehicle_boxes};
}

SearchRange search_range(const Rectification& rectification, const Surroundings& surroundings) {
  // A rock, a bank or the vehicle can come this close, as a share of the camera's height. A wider range takes longer
  // at the coarsest level, and offers more wrong matches.
  constexpr double kNearestShareOfHeight = 0.4;
  // In pixels: an error in the angle between the eyes can put the horizon beyond infinity.
  constexpr double kPastInfinity = 3;

  const Plane ground = expected_ground(rectification, surroundings);
  const double nearest_range = kNearestShareOfHeight * -ground.offset;
  const double largest_parallax = std::atan(rectification.baseline / nearest_range);
  SearchRange range;
  range.min_disparity = rectification.disparity_at_infinity() - kPastInfinity;
  range.max_disparity = rectification.disparity_at_infinity() + rectification.pixels_per_radian * largest_parallax;
  const double middle = rectification.size.width / 2.0;
  for (int row = 0; row < rectification.size.height; ++row) {
    // Rows above the horizon are at infinity.
    const double inverse_range = std::max(ground.inverse_range(rectification.direction(kLeft, {middle, row})), 0.0);
    range.ground.push_back(static_cast<float>(rectification.disparity(middle, inverse_range)));
    range.bow.parallax_of_row.push_back(range.ground.back() -
                                        static_cast<float>(rectification.disparity_at_infinity()));
  }
  // Towards the sides the range of level ground grows as 1 / cosine, and the baseline is foreshortened by the cosine.
  const auto falloff = [&](double column) { return square(std::cos(rectification.column_angle(kLeft, column))); };
  for (int column = 0; column < rectification.size.width; ++column) {
    range.bow.share_of_column.push_back(static_cast<float>(falloff(column) / falloff(middle) - 1));
  }
  return range;
}

DisparityView match_view(std::array<Frame, 2> frames, const StereoCameras& cameras, const Surroundings& surroundings,
                         const MatchOptions& options) {
  DisparityView view;
  view.rectification = plan_rectification(cameras);
  MatchPair pair;
  for (const int eye : {kLeft, kRight}) {
    pair[eye] = rectify(frames[eye], cameras, view.rectification, eye, eye == kLeft ? &view.picture : nullptr);
    frames[eye] = {};  // frees it before matching needs the memory
  }
  reserve_zero_for_no_data(pair[kLeft].unusable, view.picture);

  const SearchRange range = search_range(view.rectification, surroundings);
  view.map = match_pair(pair, range, options);
  mark_sky(expected_ground(view.rectification, surroundings), view);
  mark_vehicle(surroundings.vehicle_boxes, vehicle_from_rectified_of(view.rectification, surroundings), view);
  erase_where(view.map.disparity, view.map.reason);
  erase_where(view.map.sigma, view.map.reason);
  require_some_matches(pair, range, view.map);
  return view;
}

void round_for_storage(DisparityMap& map) {
  for (int y = 0; y < map.disparity.rows; ++y) {
    along_row(map.disparity.cols, [disparity = map.disparity[y], sigma = map.sigma[y]](int x) {
      constexpr float kStep = 1.0F / 128;
      // A float of this size has the step as its last bit, so adding it and taking it away again rounds.
      constexpr float kLarge = kStep * 0x1.8p23F;
      const float rounded = (disparity[x] + kLarge) - kLarge;
      // No sigma may round to zero.
      const float rounded_sigma = ((sigma[x] < kStep ? kStep : sigma[x]) + kLarge) - kLarge;
      const bool is_missing = std::isnan(rounded);
      disparity[x] = is_missing ? kNan : rounded;
      sigma[x] = is_missing ? kNan : rounded_sigma;
    });
  }
}

std::array<int, kReasonNames.size()> count_reasons(const cv::Mat1b& reasons) {
  std::array<int, kReasonNames.size()> counts{};
  for (int y = 0; y < reasons.rows; ++y) {
    const std::uint8_t* row = reasons[y];
    const std::uint8_t* end = row + reasons.cols;
    // Run by run, since the same reason mostly goes on.
    while (row != end) {
      const std::uint8_t* next =
          std::find_if(row, end, [reason = *row](std::uint8_t other) { return other != reason; });
      counts.at(*row) += static_cast<int>(next - row);
      row = next;
    }
  }
  return counts;
}

cv::Mat rectified_picture(const Frame& frame, const StereoCameras& cameras, const Rectification& rectification,
                          int eye) {
  cv::Mat picture;
  const MatchImage image = rectify(frame, cameras, rectification, eye, &picture);
  reserve_zero_for_no_data(image.unusable, picture);
  return picture;
}

}  // namespace shadowline
