#include "core/types/arm.h"

#include "core/error.h"

namespace shadowline {

std::string ArmJoint::text(double value) const {
  return slides ? fmt::format("{:.3f} m", value) : fmt::format("{:.1f}°", degrees(value));
}

double Arm::length() const {
  double sum = last_from_tool.translation.norm();
  for (std::size_t index = 0; index < joints.size(); ++index) {
    const ArmJoint& joint = joints[index];
    if (index > 0) sum += joint.parent_from_child.translation.norm();
    if (joint.slides) sum += std::max(-joint.lower, joint.upper);
  }
  return sum;
}

std::string Arm::fault_of(const JointValues& values) const {
  if (values.size() != last_body()) {
    return fmt::format("it has {} numbers, and the arm has {} joints", values.size(), joints.size());
  }
  for (int index = 0; index < last_body(); ++index) {
    const ArmJoint& joint = joints[index];
    if (values[index] >= joint.lower && values[index] <= joint.upper) continue;
    return fmt::format("{} is at {:g}, outside its limits of {:.7g} and {:.7g}", joint.name,
                       values[index] * joint.file_unit(), joint.lower * joint.file_unit(),
                       joint.upper * joint.file_unit());
  }
  return "";
}

JointValues Arm::from_file_units(const std::vector<double>& values) const {
  JointValues converted = JointValues::Map(values.data(), std::ssize(values));
  for (std::size_t index = 0; index < std::min(values.size(), joints.size()); ++index) {
    converted[static_cast<Eigen::Index>(index)] /= joints[index].file_unit();
  }
  return converted;
}

std::vector<double> Arm::to_file_units(const JointValues& values) const {
  ensure(values.size() == last_body(), "there is a value for each joint");
  std::vector<double> converted(joints.size());
  for (int index = 0; index < last_body(); ++index) converted[index] = values[index] * joints[index].file_unit();
  return converted;
}

}  // namespace shadowline
