#include "core/call.h"
#include "core/error.h"
#include "io/images/frame_file.h"
#include "io/maps/geotiff.h"
#include "pipeline/stages/view_matching.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/conversions.h"
#include "stereo/gap_reasons.h"
#include "stereo/missed_range.h"

namespace shadowline {
namespace {

// For messages.
std::string image_name(const api::Image& image, int eye) {
  const auto* path = std::get_if<api::Path>(&image);
  return path != nullptr ? path->string() : fmt::format("the {} image", kEyeNames[eye]);
}

Frame frame_of(const api::Path& file, int eye) {
  if (file.empty()) throw InputError("the {} image is not given; give a file or a layer", kEyeNames[eye]);
  return read_frame({.path = file.string()});
}

template <typename Value>
Frame frame_of(const api::Layer<Value>& layer, int eye) {
  if (layer.empty()) throw InputError("the {} image is empty", kEyeNames[eye]);
  return frame_from_samples(from_api(kEyeNames[eye], layer), "");
}

MatchPair read_rectified_pair(const api::MatchRequest& request) {
  MatchPair pair;
  for (const int eye : {kLeft, kRight}) {
    const Frame frame = std::visit([&](const auto& image) { return frame_of(image, eye); },
                                   eye == kLeft ? request.left : request.right);
    pair[eye] = {cv::Mat1f(frame.grey), frame.unusable};
  }
  const cv::Size left = pair[kLeft].grey.size();
  const cv::Size right = pair[kRight].grey.size();
  if (left != right) {
    throw InputError("{} is {} × {} pixels and {} is {} × {}: a rectified pair has one size",
                     image_name(request.left, kLeft), left.width, left.height, image_name(request.right, kRight),
                     right.width, right.height);
  }
  return pair;
}

// By default from 0 over a third of the width. A default gives way to the other end where that is given.
SearchRange requested_range(const api::MatchRequest& request, int width) {
  const double low = request.min_disparity.value_or(std::min(0.0, request.max_disparity.value_or(1) - 1));
  const double high = request.max_disparity.value_or(std::max(low, 0.0) + width / 3.0);
  if (low > high) throw InputError("--min-disparity {} is above --max-disparity {}; exchange them", low, high);
  return {.min_disparity = low, .max_disparity = high};
}

// Pixels whose partners lie outside the range are missing from the result, or matched by chance.
void check_range(const MatchPair& pair, const SearchRange& range, const DisparityMap& map) {
  // A pair that matches this share of its pixels has missed too little to be worth a second search.
  constexpr double kAmpleShare = 0.9;
  if (cv::countNonZero(map.reason == kMatched) > kAmpleShare * static_cast<double>(map.reason.total())) return;
  const std::optional<MissedRange> missed = find_missed_range(pair, range);
  if (!missed) return;
  std::string message = fmt::format(
      "{:.0f}% of the image lies outside the range of disparity from {:.0f} to {:.0f}; try --min-disparity {} "
      "--max-disparity {}",
      100 * missed->share_outside, range.min_disparity, range.max_disparity, missed->min_disparity,
      missed->max_disparity);
  if (missed->min_disparity + missed->max_disparity < 0) message += ", or exchange the images if they are swapped";
  if (missed->only_chance_inside) throw NoAnswer("{}", message);
  warn("{}", message);
}

api::MatchResult match_rectified(const api::MatchRequest& request) {
  const MatchPair pair = read_rectified_pair(request);
  const SearchRange range = requested_range(request, pair[kLeft].grey.cols);
  const DisparityMap map = match_pair(pair, range, matcher_settings(request.matcher));
  check_range(pair, range, map);
  if (barely_matches(map.reason)) {
    throw NoAnswer(
        "nothing matches from disparity {:.0f} to {:.0f}: the images have no texture in common, or only a repeating "
        "one, or are not rectified",
        range.min_disparity, range.max_disparity);
  }
  if (!request.output.empty()) {
    write_tiff(to_path(request.output), map.disparity, {"left column minus right column", "pixel"});
  }
  if (!request.sigma.empty()) {
    write_tiff(to_path(request.sigma), map.sigma, {"standard deviation of the disparity", "pixel"});
  }
  return {.disparity = to_api(map.disparity),
          .sigma = to_api(map.sigma),
          .reason = to_api(map.reason),
          .reason_names = {kReasonNames.begin(), kReasonNames.end()}};
}

}  // namespace

Options match_options(api::MatchRequest& request) {
  return {required(source_option("LEFT", "The left image", request.left)),
          required(source_option("RIGHT", "The right image", request.right)),
          output_option("The float TIFF to write the disparities to, with NaN where there is no match", request.output),
          number_option("--min-disparity", "The smallest disparity to search, in pixels (default 0)",
                        request.min_disparity, -1e12, 1e12),
          number_option("--max-disparity",
                        "The largest disparity to search, in pixels (default: a third of the image's width)",
                        request.max_disparity, -1e12, 1e12),
          path_option("--sigma", "Also write each disparity's standard deviation here", request.sigma),
          matcher_option(request.matcher)};
}

api::MatchResult api::match(const MatchRequest& request, const Context& context) {
  return result_of_call(context, [&] { return match_rectified(checked(request, match_options)); });
}

}  // namespace shadowline
