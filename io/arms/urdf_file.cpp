#include "io/arms/urdf_file.h"

#include <console_bridge/console.h>
#include <urdf_parser/urdf_parser.h>

#include <mutex>
#include <set>

#include "core/call.h"
#include "core/error.h"
#include "core/limits.h"
#include "io/arms/collision_mesh_file.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

constexpr const char* kToolLink = "tool";
// In metres. A longer link is in millimetres, and a shorter arm has no reach.
constexpr double kLongestLink = 10;
constexpr double kShortestArm = 0.05;
// In radians. Some wrists turn twice each way, and a larger limit is in degrees.
constexpr double kLargestJointLimit = 4 * kPi + 0.01;
// In radians a second. A rover's joint that is faster has its velocity in degrees.
constexpr double kFastestJoint = 4 * kPi;
// In the units of a joint a second. A slower one would make a trajectory of millions of rows.
constexpr double kSlowestJoint = 1e-3;
// In seconds: how long a joint takes to its full velocity, unless the operator says otherwise.
constexpr double kDefaultRampSeconds = 1;
// As a share of the arm's length: more than the sag and play of such an arm.
constexpr double kDefaultClearanceShare = 0.01;

// urdfdom reports through one logger for the whole process. This takes its errors while one file is parsed.
class UrdfErrors : public console_bridge::OutputHandler {
 public:
  UrdfErrors() { console_bridge::useOutputHandler(this); }
  UrdfErrors(const UrdfErrors&) = delete;
  UrdfErrors& operator=(const UrdfErrors&) = delete;
  ~UrdfErrors() override { console_bridge::restorePreviousOutputHandler(); }

  void log(const std::string& text, console_bridge::LogLevel level, const char* /*file*/, int /*line*/) override {
    if (level == console_bridge::CONSOLE_BRIDGE_LOG_ERROR) messages.push_back(trim(text));
  }

  std::vector<std::string> messages;

 private:
  static inline std::mutex mutex_;
  std::lock_guard<std::mutex> lock_{mutex_};
};

std::string without_comments(std::string text) {
  const std::string closing = "-->";
  for (std::size_t start = text.find("<!--"); start != std::string::npos; start = text.find("<!--", start)) {
    const std::size_t end = text.find(closing, start);
    if (end == std::string::npos) break;
    text.erase(start, end + closing.size() - start);
  }
  return text;
}

// urdfdom keeps only the rotation that the angles make, so they are looked for in the text.
void refuse_angles_in_degrees(const std::string& text, const fs::path& path) {
  const std::string key = "rpy";
  for (std::size_t at = text.find(key); at != std::string::npos; at = text.find(key, at)) {
    at = text.find_first_not_of("= \t\r\n", at + key.size());
    if (at == std::string::npos || (text[at] != '"' && text[at] != '\'')) continue;
    const std::string angles = text.substr(at + 1, text.find(text[at], at + 1) - at - 1);
    if (std::ranges::any_of(parse_numbers(angles, " \t\r\n"),
                            [](double angle) { return std::abs(angle) > kLargestJointLimit; })) {
      throw InputError(R"({}: rpy="{}" looks like degrees: URDF has radians)", path.string(), angles);
    }
  }
}

// urdfdom drops a collision shape that it cannot read and goes on, so any error refuses the file.
urdf::ModelInterfaceSharedPtr parse_urdf(const fs::path& path) {
  const std::string text = read_text(path);
  const std::string markup = without_comments(text);
  if (contains(markup, "<xacro:") || contains(markup, "${")) {
    throw InputError("{0}: it has xacro macros; expand them first, with `xacro {0} > arm.urdf`", path.string());
  }
  refuse_angles_in_degrees(markup, path);
  UrdfErrors errors;
  urdf::ModelInterfaceSharedPtr model = urdf::parseURDF(text);
  if (!model || !errors.messages.empty()) {
    throw InputError("{}: it is not valid URDF: {}", path.string(), fmt::join(errors.messages, "; "));
  }
  return model;
}

Vec3 vector_of(const urdf::Vector3& vector) { return {vector.x, vector.y, vector.z}; }

// Walks the tree of links, and gathers the arm.
class UrdfReader {
 public:
  explicit UrdfReader(const fs::path& path) : path_(path), model_(parse_urdf(path)) {}

  Arm read() {
    arm_.name = model_->getName();
    find_way_to_tool();
    add_link(*model_->getRoot(), /*body=*/0, Pose());
    if (arm_.joints.empty() || std::ssize(arm_.joints) > limits::kArmJoints) {
      fail(fmt::format("{} joints move between the root link and `tool`, and there must be 1 to {}", arm_.joints.size(),
                       limits::kArmJoints));
    }
    if (arm_.length() < kShortestArm) fail("`tool` is at the first joint, so the arm has no reach; check the origins");
    if (std::ranges::none_of(arm_.parts, [](const ArmPart& part) { return part.body > 0; })) {
      fail("no moving link has a <collision> shape, so nothing could be kept clear; add them");
    }
    check_moving_shapes();
    if (!shapeless_.empty()) {
      warn("{}: {} can be seen but has no <collision> shape, and is not kept clear", path_.string(),
           fmt::join(shapeless_, ", "));
    }
    warn_of_bare_links();
    arm_.clearance = kDefaultClearanceShare * arm_.length();
    return arm_;
  }

 private:
  [[noreturn]] void fail(const std::string& message) const { throw InputError("{}: {}", path_.string(), message); }

  void find_way_to_tool() {
    std::set<std::string> children;
    for (const auto& [name, joint] : model_->joints_) {
      if (children.insert(joint->child_link_name).second) continue;
      fail(fmt::format("two joints carry the link {}, which closes a loop; the arm must be one serial chain",
                       joint->child_link_name));
    }
    urdf::LinkConstSharedPtr link = model_->getLink(kToolLink);
    if (!link) {
      std::vector<std::string> tips;
      for (const auto& [name, other] : model_->links_) {
        if (other->child_links.empty()) tips.push_back(name);
      }
      fail(fmt::format("it has no link named `tool`; give the arm's tip that name (the chain ends in {})",
                       fmt::join(tips, ", ")));
    }
    for (; link->parent_joint; link = link->getParent()) {
      if (!to_tool_.insert(link->parent_joint->name).second) fail("its joints form a loop, apart from the root link");
    }
  }

  void check_length(double metres, const std::string& what) const {
    if (metres <= kLongestLink) return;
    fail(fmt::format("{} is {:g} m: URDF has metres, and a mesh in millimetres needs scale=\"0.001 0.001 0.001\"", what,
                     metres));
  }

  void check_moving_shapes() const {
    // In the arm's lengths, from a shape's joint. One that reaches further is in another unit.
    constexpr double kLargestShape = 2;
    for (const ArmPart& part : arm_.parts) {
      for (const Triangle& triangle : part.surface) {
        if (part.body == 0 || triangle[0].norm() <= kLargestShape * arm_.length()) continue;
        fail(fmt::format("a shape of the link {} is far larger than the whole arm: are its sizes in metres?",
                         part.name));
      }
    }
  }

  void warn_of_bare_links() const {
    // In the arm's lengths. A shorter link, as within a wrist, is covered by its neighbours' shapes.
    constexpr double kLongestBareLink = 0.1;
    for (int body = 1; body < arm_.last_body(); ++body) {
      const double length = arm_.joints[body].parent_from_child.translation.norm();
      const bool has_shape = std::ranges::count(arm_.parts, body, &ArmPart::body) > 0;
      if (has_shape || length <= kLongestBareLink * arm_.length()) continue;
      warn("{}: the {:.2f} m between the joints {} and {} have no <collision> shape, and are not kept clear",
           path_.string(), length, arm_.joints[body - 1].name, arm_.joints[body].name);
    }
  }

  Pose pose_of(const urdf::Pose& pose, const std::string& owner) const {
    check_length(vector_of(pose.position).norm(), "the origin of " + owner);
    const urdf::Rotation& turn = pose.rotation;
    return {Eigen::Quaterniond(turn.w, turn.x, turn.y, turn.z).toRotationMatrix(), vector_of(pose.position)};
  }

  // A package:// name counts from the package's folder, which is one of those above the URDF or stands beside one.
  fs::path mesh_path(const std::string& name, const std::string& link) const {
    const std::string package = "package://";
    const std::string file = "file://";
    std::vector<fs::path> candidates;
    if (name.starts_with(package)) {
      const std::string with_package = name.substr(package.size());
      for (fs::path folder = fs::absolute(path_).parent_path(); folder.has_parent_path();
           folder = folder.parent_path()) {
        candidates.push_back(folder / with_package);
        candidates.push_back(folder / with_package.substr(with_package.find('/') + 1));
      }
    } else {
      candidates.push_back(resolve_path(path_, name.starts_with(file) ? name.substr(file.size()) : name));
    }
    for (const fs::path& candidate : candidates) {
      if (boost::system::error_code ignored; fs::is_regular_file(candidate, ignored)) return candidate;
    }
    fail(fmt::format("the mesh \"{}\" of the link {} is missing; name a file by its path from the URDF", name, link));
  }

  Triangles surface_of(const urdf::Geometry& geometry, const std::string& link) const {
    if (const auto* mesh = dynamic_cast<const urdf::Mesh*>(&geometry)) {
      const Mat3 scale = vector_of(mesh->scale).asDiagonal();
      if (scale.determinant() == 0) fail(fmt::format("the mesh of the link {} has a scale of zero", link));
      return transformed({scale}, read_collision_mesh(mesh_path(mesh->filename, link)));
    }
    Solid solid;
    if (const auto* box = dynamic_cast<const urdf::Box*>(&geometry)) solid = Solid::box(vector_of(box->dim));
    if (const auto* rod = dynamic_cast<const urdf::Cylinder*>(&geometry)) {
      solid = Solid::cylinder(rod->radius, rod->length);
    }
    if (const auto* ball = dynamic_cast<const urdf::Sphere*>(&geometry)) solid = Solid::sphere(ball->radius);
    if (!(solid.size.minCoeff() > 0)) {
      fail(fmt::format("a shape of the link {} has a size that is not above zero", link));
    }
    return solid.triangles();
  }

  void add_part(const urdf::Collision& collision, const std::string& link, int body, const Pose& body_from_link) {
    const Triangles surface = surface_of(*collision.geometry, link);
    for (const Triangle& triangle : surface) {
      for (const Vec3& corner : triangle) check_length(corner.norm(), "the reach of a shape of the link " + link);
    }
    const Pose body_from_shape = body_from_link * pose_of(collision.origin, "a shape of the link " + link);
    arm_.parts.push_back(
        {.name = link, .body = body, .surface = transformed(body_from_shape, surface), .kind = ArmPart::Kind::kLink});
  }

  void read_limits(const urdf::Joint& stated, ArmJoint& joint) const {
    if (!stated.limits || !(stated.limits->velocity >= kSlowestJoint)) {
      fail(fmt::format("the joint {} needs a <limit> with a velocity of {} or more", joint.name, kSlowestJoint));
    }
    const bool is_endless = stated.type == urdf::Joint::CONTINUOUS;
    joint.lower = is_endless ? -2 * kPi : stated.limits->lower;
    joint.upper = is_endless ? 2 * kPi : stated.limits->upper;
    joint.velocity = stated.limits->velocity;
    joint.acceleration = joint.velocity / kDefaultRampSeconds;
    if (!(joint.lower < joint.upper)) {
      fail(fmt::format("the lower limit of the joint {} is not below its upper one", joint.name));
    }
    const double furthest = std::max(-joint.lower, joint.upper);
    if (joint.slides) return check_length(furthest, "a limit of the joint " + joint.name);
    if (furthest > kLargestJointLimit) {
      fail(
          fmt::format("the limits of the joint {} are {:g} and {:g}, which look like degrees: URDF has radians, so "
                      "write {:.4g} and {:.4g}",
                      joint.name, joint.lower, joint.upper, radians(joint.lower), radians(joint.upper)));
    }
    if (joint.velocity > kFastestJoint) {
      fail(
          fmt::format("the velocity of the joint {} is {:g}, which looks like degrees a second: URDF has radians, so "
                      "write {:.4g}",
                      joint.name, joint.velocity, radians(joint.velocity)));
    }
  }

  void add_joint(const urdf::Joint& stated, const Pose& parent_from_child) {
    if (!to_tool_.contains(stated.name)) {
      fail(
          fmt::format("the joint {} branches off at the link {}, and does not lead to `tool`; the arm must be one "
                      "serial chain, so make that joint fixed or take it out",
                      stated.name, stated.parent_link_name));
    }
    const bool slides = stated.type == urdf::Joint::PRISMATIC;
    if (stated.mimic || (!slides && stated.type != urdf::Joint::REVOLUTE && stated.type != urdf::Joint::CONTINUOUS)) {
      fail(fmt::format("the joint {} must be revolute, continuous, prismatic or fixed, and mimic no other",
                       stated.name));
    }
    if (vector_of(stated.axis).isZero()) fail(fmt::format("the axis of the joint {} is zero", stated.name));
    ArmJoint joint{.name = stated.name,
                   .slides = slides,
                   .parent_from_child = parent_from_child,
                   .axis = vector_of(stated.axis).normalized()};
    read_limits(stated, joint);
    arm_.joints.push_back(joint);
  }

  void add_link(const urdf::Link& link, int body, const Pose& body_from_link) {
    if (link.name == kToolLink) arm_.last_from_tool = body_from_link;
    if (link.collision_array.empty() && !link.visual_array.empty()) shapeless_.push_back(link.name);
    for (const urdf::CollisionSharedPtr& collision : link.collision_array) {
      add_part(*collision, link.name, body, body_from_link);
    }
    for (const urdf::JointSharedPtr& joint : link.child_joints) {
      const Pose body_from_child =
          body_from_link * pose_of(joint->parent_to_joint_origin_transform, "the joint " + joint->name);
      const urdf::Link& child = *model_->getLink(joint->child_link_name);
      if (joint->type == urdf::Joint::FIXED) {
        add_link(child, body, body_from_child);
      } else {
        add_joint(*joint, body_from_child);
        add_link(child, body + 1, Pose());
      }
    }
  }

  fs::path path_;
  urdf::ModelInterfaceSharedPtr model_;
  // The names of the joints between the root and the tool.
  std::set<std::string> to_tool_;
  std::vector<std::string> shapeless_;
  Arm arm_;
};

}  // namespace

Arm read_urdf(const fs::path& path) { return UrdfReader(path).read(); }

}  // namespace shadowline
