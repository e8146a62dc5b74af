// Commands that need no work directory.
#include "core/error.h"
#include "io/images/frame_file.h"
#include "io/maps/geotiff.h"
#include "pipeline/stereo_stage.h"

namespace shadowline {
namespace {

void match_rectified(const Json& arguments) {
  MatchPair pair;
  for (const int eye : {kLeft, kRight}) {
    const Frame frame = read_frame({.path = arguments.at(kEyeNames[eye])});
    pair[eye] = {cv::Mat1f(frame.grey), frame.unusable};
  }
  const cv::Size left = pair[kLeft].grey.size(), right = pair[kRight].grey.size();
  if (left != right) {
    throw InputError("{} is {} × {} pixels and {} is {} × {}: a rectified pair has one size",
                     path_argument(arguments, "left").string(), left.width, left.height,
                     path_argument(arguments, "right").string(), right.width, right.height);
  }
  const double low = arguments.value("min-disparity", std::min(0.0, arguments.value("max-disparity", 1.0) - 1));
  const double high = arguments.value("max-disparity", std::max(low, 0.0) + left.width / 3.0);
  if (low > high) throw InputError("--min-disparity {} is above --max-disparity {}; exchange them", low, high);
  const DisparityMap map = match_pair(pair, {low, high, {}}, match_options(arguments));
  const int matched = cv::countNonZero(map.reason == kMatched);
  if (matched == 0) {
    throw NoAnswer(
        "nothing matches from disparity {:.0f} to {:.0f}: the images have no texture in common, or are not rectified",
        low, high);
  }
  write_tiff(path_argument(arguments, "output"), map.disparity, {"left column minus right column", "pixel"});
  if (arguments.contains("sigma")) {
    write_tiff(path_argument(arguments, "sigma"), map.sigma, {"standard deviation of the disparity", "pixel"});
  }
  for (std::size_t reason = 0; reason < kReasonNames.size(); ++reason) {
    const int count = cv::countNonZero(map.reason == static_cast<double>(reason));
    if (count > 0) fmt::print("{:<14}{:5.1f}%\n", kReasonNames[reason], 100.0 * count / left.area());
  }
}

}  // namespace

void add_tool_commands(std::vector<Command>& commands) {
  commands.push_back({"match",
                      "Match one rectified pair from anywhere",
                      "shadowline match left.png right.png -o disparity.tif --max-disparity 128",
                      {{.flag = "LEFT", .kind = Kind::kPath, .help = "The left image", .required = true},
                       {.flag = "RIGHT", .kind = Kind::kPath, .help = "The right image", .required = true},
                       output_option("The disparities as a float TIFF, with NaN for no answer"),
                       {"--min-disparity", Kind::kNumber, "In pixels (default 0)", -1e12, 1e12},
                       {"--max-disparity", Kind::kNumber, "In pixels (default: a third of the width)", -1e12, 1e12},
                       {"--sigma", Kind::kPath, "Also write each disparity's standard deviation here"},
                       matcher_option(),
                       threads_option()},
                      match_rectified});
}

}  // namespace shadowline
