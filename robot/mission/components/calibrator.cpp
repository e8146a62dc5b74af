// Calibrates the head from a panorama of the ground around the rover, as `run` does a lander's. The result goes into
// the rover's storage, and holds for every later look.
#include "calib/calibrate.h"
#include "core/error.h"
#include "robot/mission/components/onboard.h"

namespace shadowline {
namespace {

// In degrees, RMS. With twice this error, stops fail to match and the rover is soon lost.
constexpr double kMostPointingError = 0.25;

// The lower ring has the ranges at which the rover drives, and its neighbours overlap by half. The upper one shows the
// tilt axis and distant ground.
std::vector<HeadAngles> calibration_rings() {
  struct PanRing {
    int views = 0;
    double tilt = 0;
  };
  constexpr std::array kRings = {PanRing{8, radians(-35)}, PanRing{4, radians(-15)}};
  std::vector<HeadAngles> angles;
  for (const PanRing& ring : kRings) {
    for (int view = 0; view < ring.views; ++view) {
      angles.push_back({wrap_angle(2 * kPi * view / ring.views), ring.tilt});
    }
  }
  return angles;
}

// In the mast's frame, with the cameras as designed.
Survey survey_of_panorama(const RoverSystem& system, const Photographs& photographs) {
  StereoHead designed = system.head;
  designed.head.map_from_lander = Pose();
  Survey survey{.head = designed.head};
  for (const HeadAngles& angles : photographs.exposure.look.panorama) {
    const StereoCameras cameras = designed.cameras(angles);
    survey.views.push_back({.name = std::to_string(survey.views.size()),
                            .cameras = read_out_as(cameras, whole_frames(cameras), kPanoramaBinning),
                            .pan = angles.pan,
                            .tilt = angles.tilt});
  }
  return survey;
}

// A calibration's error or warning gives the cause in its first sentence. The rest is about a site file, and a rover
// has none.
std::string without_advice(const std::string& message) { return message.substr(0, message.find(". ")); }

// Throws `NoAnswer` unless the ground has shown how the cameras are.
Calibration calibration_of_panorama(const RoverSystem& system, const Photographs& photographs) {
  const FrameSource source = [&](const View& view) { return photographs.pair(std::stoul(view.name)); };
  Calibration calibration;
  try {
    calibration = calibrate(survey_of_panorama(system, photographs), source, {});
  } catch (const NoAnswer& error) {
    throw NoAnswer("{}", without_advice(error.what()));
  } catch (const InputError& error) {
    // No file is at fault here, so the mission stops and is not refused.
    throw NoAnswer("{}", without_advice(error.what()));
  }
  if (calibration.views.empty() || !(calibration.reprojection_after > 0)) {
    throw NoAnswer("the panorama's frames do not match each other");
  }
  if (const ModelFit& fit = calibration.fit.value(); !fit.fits) {
    throw NoAnswer(
        "the camera model does not fit the panorama: the residuals make a pattern of {:.2f} px, and are {:.1f} times "
        "the matches' own noise",
        kPanoramaBinning * fit.pattern, fit.noise_ratio);
  }
  return calibration;
}

std::string calibration_in_words(const Calibration& calibration) {
  std::string words =
      fmt::format("median epipolar error {:.2f} px before calibration and {:.2f} px after",
                  kPanoramaBinning * calibration.epipolar_before, kPanoramaBinning * calibration.epipolar_after);
  for (const std::string& warning : calibration.warnings) words += "; " + without_advice(warning);
  return words;
}

// The inverse of `Lens::read_out` for a whole frame.
Lens unbinned(Lens lens, int binning) {
  lens.size *= binning;
  lens.fx *= binning;
  lens.fy *= binning;
  lens.shear *= binning;
  lens.cx = (lens.cx + 0.5) * binning - 0.5;
  lens.cy = (lens.cy + 0.5) * binning - 0.5;
  return lens;
}

StereoHead head_on_rover(const RoverSystem& system, const Calibration& calibration) {
  StereoHead head = stereo_head(calibration);
  head.head.map_from_lander = system.head.head.map_from_lander;
  for (Lens& lens : head.lenses) lens = unbinned(lens, kPanoramaBinning);
  return head;
}

bool has_seen_ground(const StopGraph& graph) {
  return std::ranges::any_of(graph.stops, [](const GraphStop& stop) { return cv::countNonZero(stop.view.known) > 0; });
}

class Calibrator : public Component {
 public:
  static constexpr Port<std::shared_ptr<const Photographs>> kPhotographs{"photographs"};
  static constexpr Port<Look> kLook{"look", PortRole::kOutput};
  static constexpr Port<TaskOutcome> kOutcome{"outcome", PortRole::kOutput};

  explicit Calibrator(const Onboard& onboard) : onboard_(onboard) {}

  // It begins again after each outcome, so that a retry gets a new panorama.
  void step(Cycle& cycle) override {
    const RoverStorage& storage = onboard_.storage;
    if (!storage.calibrated_head && has_seen_ground(storage.graph)) {
      // Later stops would be matched against a map that has the lenses' errors in it.
      return cycle.write(kOutcome, {false, "uncalibrated", "the rover has a map already; calibrate before any look"});
    }
    if (!std::exchange(has_asked_, true)) cycle.write(kLook, {.panorama = calibration_rings()});
    const auto photographs = cycle.take(kPhotographs);
    if (!photographs || (*photographs)->exposure.look.panorama.empty()) return;
    cycle.write(kOutcome, calibrate_from(**photographs, cycle));
    has_asked_ = false;
  }

 private:
  TaskOutcome calibrate_from(const Photographs& photographs, const Cycle& cycle) {
    try {
      const Calibration calibration = calibration_of_panorama(onboard_.system, photographs);
      const StereoHead head = head_on_rover(onboard_.system, calibration);
      const double pointing_error = degrees(head.pointing_sigma);
      const std::string pointing = fmt::format("the head's pointing is uncertain by {:.3f} degrees", pointing_error);
      if (const double most = cycle.setting("max_pointing_error"); pointing_error > most) {
        throw NoAnswer("{}, which is over max_pointing_error of {}", pointing, most);
      }
      onboard_.storage.calibrated_head = head;
      return {true, "calibrated", pointing + "; " + calibration_in_words(calibration)};
    } catch (const NoAnswer& error) {
      return {false, "uncalibrated", error.what()};
    }
  }

  Onboard onboard_;
  bool has_asked_ = false;
};

}  // namespace

ComponentModel calibrator_model(const Onboard& onboard) {
  return {.name = "calibrator",
          .ports = {Calibrator::kPhotographs, Calibrator::kLook, Calibrator::kOutcome},
          .settings = {{"max_pointing_error", kMostPointingError, 0.05, 5}},
          .events = {"calibrated", "uncalibrated"},
          .start = starter<Calibrator>(onboard)};
}

}  // namespace shadowline
