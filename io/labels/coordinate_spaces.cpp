#include "io/labels/coordinate_spaces.h"

#include "io/labels/spacecraft.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

constexpr const char* kRoverFrame = "ROVER_NAV";
constexpr const char* kMechanicalFrame = "ROVER_MECH";
// Both have north, east and down as their axes. The second has its origin at the vehicle's.
constexpr const char* kSiteFrame = "SITE";
constexpr const char* kLevelFrame = "LOCAL_LEVEL";
// The frames that can stand for the vehicle, the best first.
constexpr std::array kVehicleFrames = {kRoverFrame, "LANDER", "PAYLOAD"};

// "Rover_Nav_Frame", "ROVER_FRAME" and "ROVER_NAV_FRAME_5_12" are all ROVER_NAV.
std::string plain_frame_name(const std::string& stated) {
  std::string name = upper(trim(stated));
  std::replace(name.begin(), name.end(), ' ', '_');
  name = name.substr(0, name.find("_FRAME"));
  return name == "ROVER" ? kRoverFrame : name;
}

const CoordinateSpace* space_named(const std::vector<CoordinateSpace>& spaces, const std::string& name) {
  const auto found = std::ranges::find(spaces, name, &CoordinateSpace::name);
  return found != spaces.end() ? &*found : nullptr;
}

// The frame within its furthest ancestor that the label leads to, or within `stop` if that comes first.
CoordinateSpace within_ancestor(const std::vector<CoordinateSpace>& spaces, const std::string& name,
                                const std::string& stop) {
  CoordinateSpace result{.name = name, .reference = name, .rotation = Mat3::Identity(), .origin = Vec3::Zero()};
  // The count ends a chain that runs in a circle.
  for (std::size_t step = 0; step < spaces.size() && result.reference != stop; ++step) {
    const CoordinateSpace* next = space_named(spaces, result.reference);
    if (next == nullptr) break;
    const bool origin_is_known = result.origin && next->origin && (next->rotation || result.origin->isZero());
    const Mat3 turn = next->rotation.value_or(Mat3::Identity());
    result.origin = origin_is_known ? std::optional<Vec3>(turn * *result.origin + *next->origin) : std::nullopt;
    result.rotation = result.rotation && next->rotation ? std::optional<Mat3>(turn * *result.rotation) : std::nullopt;
    result.reference = next->reference;
  }
  return result;
}

// The model's own frame if that is a vehicle's, or else the best that the label defines. Failing that, the frame
// through which the model is tied to the site.
std::string vehicle_frame(const std::vector<CoordinateSpace>& spaces, const std::string& model_frame) {
  if (std::ranges::count(kVehicleFrames, model_frame) > 0) return model_frame;
  for (const char* name : kVehicleFrames) {
    if (space_named(spaces, name) != nullptr) return name;
  }
  for (const CoordinateSpace& space : spaces) {
    const bool is_in_site = space.reference == kSiteFrame || space.reference == kLevelFrame;
    const bool leads_here = within_ancestor(spaces, model_frame, space.name).reference == space.name;
    if (is_in_site && leads_here && space.name != kLevelFrame) return space.name;
  }
  return kRoverFrame;
}

std::optional<Pose> pose_of(const CoordinateSpace& space) {
  if (!space.rotation || !space.origin) return {};
  return Pose{*space.rotation, *space.origin};
}

}  // namespace

std::optional<Mat3> rotation_from_quaternion(const std::vector<double>& quaternion) {
  // Allows for labels that print few digits.
  constexpr double kLengthTolerance = 0.01;
  if (quaternion.size() != 4) return {};
  const Eigen::Quaterniond turn(quaternion[0], quaternion[1], quaternion[2], quaternion[3]);
  if (!(std::abs(turn.norm() - 1) < kLengthTolerance)) return {};
  return turn.normalized().toRotationMatrix();
}

void place_vehicle(std::vector<CoordinateSpace> spaces, Label& label) {
  for (CoordinateSpace& space : spaces) {
    space.name = plain_frame_name(space.name);
    space.reference = plain_frame_name(space.reference);
  }
  // A site's own definition places it within the site before it.
  std::erase_if(spaces,
                [](const CoordinateSpace& space) { return space.name == kSiteFrame || space.name == space.reference; });
  const std::optional<Vec3> mechanical = spacecraft_named(label.spacecraft).mechanical_origin;
  if (mechanical && within_ancestor(spaces, kRoverFrame, kMechanicalFrame).reference != kMechanicalFrame) {
    spaces.push_back({kMechanicalFrame, kRoverFrame, Mat3::Identity(), mechanical});
  }

  const std::string model_frame = plain_frame_name(label.model_frame);
  const std::string vehicle = vehicle_frame(spaces, model_frame);
  const CoordinateSpace in_site = within_ancestor(spaces, vehicle, kSiteFrame);
  if (in_site.reference == kSiteFrame || in_site.reference == kLevelFrame) label.attitude = in_site.rotation;
  if (in_site.reference == kSiteFrame) label.position = in_site.origin;

  const CoordinateSpace model = within_ancestor(spaces, model_frame.empty() ? vehicle : model_frame, vehicle);
  if (model.reference == vehicle) {
    label.vehicle_from_model = pose_of(model);
  } else if (model.reference == in_site.reference && pose_of(model) && pose_of(in_site)) {
    label.vehicle_from_model = pose_of(in_site)->inverse() * *pose_of(model);
  } else if (model.reference == kLevelFrame && pose_of(model) && label.attitude) {
    label.vehicle_from_model = Pose{.rotation = label.attitude->transpose()} * *pose_of(model);
  }
}

}  // namespace shadowline
