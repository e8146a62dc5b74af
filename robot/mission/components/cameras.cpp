// The head, which takes the pictures that it is asked for, and the stereo matching of those.
#include "robot/mission/components/onboard.h"
#include "stereo/view_matcher.h"

namespace shadowline {
namespace {

// A survey is two binned views, this far to each side of its direction. They overlap a little at the horizon, and
// reach from just under that down to the chassis.
constexpr double kSurveyPan = radians(33);
constexpr double kSurveyTilt = radians(-35);
constexpr int kSurveyBinning = 3;
// A close-up reads out the middle of the frame: this share of its width, and of its height.
constexpr double kCloseUpWidth = 0.4;
constexpr double kCloseUpHeight = 0.48;

struct AimedShot {
  HeadAngles angles;
  Shot shot;
};

std::vector<AimedShot> shots_of_look(const Look& look, const StereoHead& head) {
  const cv::Size frame = head.lenses[kLeft].size;
  if (look.close_up) {
    const cv::Size window(cvRound(kCloseUpWidth * frame.width), cvRound(kCloseUpHeight * frame.height));
    const cv::Rect middle(cv::Point((frame - window) / 2), window);
    return {{head.aim(*look.close_up), {.windows = {middle, middle}}}};
  }
  const cv::Rect whole({}, frame);
  std::vector<AimedShot> shots;
  for (const HeadAngles& angles : look.panorama) {
    shots.push_back({angles, {.windows = {whole, whole}, .binning = kPanoramaBinning}});
  }
  for (const double direction : look.directions) {
    for (const double side : {kSurveyPan, -kSurveyPan}) {
      shots.push_back({{direction + side, kSurveyTilt}, {.windows = {whole, whole}, .binning = kSurveyBinning}});
    }
  }
  return shots;
}

class HeadDriver : public Component {
 public:
  // Each of those who need pictures has a port of its own. The head serves one look at a time, the first port first.
  static constexpr Port<Look> kCloseUp{"close_up", PortRole::kActuator};
  static constexpr Port<Look> kPanorama{"panorama", PortRole::kActuator};
  static constexpr Port<Look> kAround{"around", PortRole::kActuator};
  static constexpr Port<Look> kAhead{"ahead", PortRole::kActuator};
  static constexpr Port<WheelOdometry> kOdometry{"odometry"};
  static constexpr Port<Inclination> kInclination{"inclination"};
  static constexpr Port<std::shared_ptr<const Photographs>> kPhotographs{"photographs", PortRole::kOutput};

  explicit HeadDriver(const Onboard& onboard) : onboard_(onboard) {}

  // It takes one pair in a cycle.
  void step(Cycle& cycle) override {
    const WheelOdometry* odometry = cycle.latest(kOdometry);
    const Inclination* inclination = cycle.latest(kInclination);
    if (odometry == nullptr || inclination == nullptr) return;
    // A look begins again if the rover has moved. All looks of one stop share one reading of the inclinometer, so that
    // its noise does not come between them.
    if (!taken_ || taken_->exposure.odometry.travel != odometry->travel) {
      taken_ = {.exposure = {.odometry = *odometry, .inclination = *inclination}};
      return;
    }
    for (const Port<Look>& port : {kCloseUp, kPanorama, kAround, kAhead}) {
      if (!look_) look_ = cycle.take(port);
    }
    if (!look_ || take_next_pair()) return;
    // A calibrator that was restarted has asked again meanwhile. This panorama answers that too.
    if (!look_->panorama.empty()) cycle.take(kPanorama);
    taken_->exposure.look = *std::exchange(look_, std::nullopt);
    cycle.write(kPhotographs, std::make_shared<Photographs>(std::exchange(*taken_, {taken_->exposure})));
  }

 private:
  // Returns whether the look needs more.
  bool take_next_pair() {
    const StereoHead head =
        head_on_stop(onboard_.storage.calibrated_head.value_or(onboard_.system.head), taken_->exposure.inclination);
    const std::vector<AimedShot> shots = shots_of_look(*look_, head);
    const auto& [angles, shot] = shots.at(taken_->frames.size());
    taken_->frames.push_back(onboard_.hardware.photograph(angles, shot));
    taken_->cameras.push_back(read_out_as(head.cameras(angles), shot.windows, shot.binning));
    return taken_->frames.size() < shots.size();
  }

  Onboard onboard_;
  std::optional<Look> look_;
  // So far, at this stop and for that look.
  std::optional<Photographs> taken_;
};

class StereoMatching : public Component {
 public:
  static constexpr Port<std::shared_ptr<const Photographs>> kPhotographs{"photographs"};
  static constexpr Port<std::shared_ptr<const MatchedViews>> kViews{"views", PortRole::kOutput};

  explicit StereoMatching(const Onboard& onboard) : system_(onboard.system) {}

  void step(Cycle& cycle) override {
    const auto photographs = cycle.take(kPhotographs);
    if (!photographs || !(*photographs)->exposure.look.panorama.empty()) return;
    cycle.write(kViews, std::make_shared<MatchedViews>(matched(**photographs, cycle)));
  }

 private:
  MatchedViews matched(const Photographs& photographs, Cycle& cycle) const {
    // In the rover's lengths. The chassis is masked a little beyond its drawing, since its points are noisy too.
    constexpr double kChassisAllowance = 0.02;
    const Vec3 allowance = Vec3::Constant(kChassisAllowance * system_.rover.length);
    const Box3 masked(system_.chassis.min() - allowance, system_.chassis.max() + allowance);
    const Pose rover_from_stop{.rotation = stop_from_rover(photographs.exposure.inclination).transpose()};
    MatchedViews views{.exposure = photographs.exposure};
    views.source.ground_in_map = Plane().transformed(rover_from_stop.inverse());
    const auto disparities = std::make_shared<std::vector<DisparityView>>();
    for (std::size_t index = 0; index < photographs.frames.size(); ++index) {
      const StereoCameras& cameras = photographs.cameras[index];
      const std::array<Frame, 2> frames = photographs.pair(index);
      const Surroundings surroundings{.vehicle_from_left = rover_from_stop * cameras[kLeft].map_from_camera,
                                      .vehicle_boxes = {masked}};
      try {
        disparities->push_back(match_view(frames, cameras, surroundings, {}));
      } catch (const NoAnswer& error) {
        cycle.log("unmatched", error.what());
        continue;
      }
      const Rectification& rectification = disparities->back().rectification;
      views.source.views.emplace_back(rectification, CalibratedView{.cameras = cameras});
      if (views.exposure.look.close_up) {
        views.right_picture = rectified_picture(frames[kRight], cameras, rectification, kRight);
      }
    }
    views.source.load_map = [disparities](int view) { return disparities->at(view).map; };
    views.source.load_picture = [disparities](int view) { return disparities->at(view).picture; };
    return views;
  }

  const RoverSystem& system_;
};

}  // namespace

ComponentModel head_model(const Onboard& onboard) {
  return {.name = "head",
          .ports = {HeadDriver::kCloseUp, HeadDriver::kPanorama, HeadDriver::kAround, HeadDriver::kAhead,
                    HeadDriver::kOdometry, HeadDriver::kInclination, HeadDriver::kPhotographs},
          .start = starter<HeadDriver>(onboard)};
}

ComponentModel stereo_model(const Onboard& onboard) {
  return {.name = "stereo",
          .ports = {StereoMatching::kPhotographs, StereoMatching::kViews},
          .events = {"unmatched"},
          .start = starter<StereoMatching>(onboard)};
}

}  // namespace shadowline
