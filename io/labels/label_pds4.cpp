// PDS4 labels, with the geometry dictionary's lander classes.
#include <cpl_minixml.h>

#include "core/error.h"
#include "io/gdal_scope.h"
#include "io/images/dataset.h"
#include "io/labels/coordinate_spaces.h"
#include "io/text/strings.h"
#include "io/text/units.h"

namespace shadowline {
namespace {

using Element = const CPLXMLNode*;

// Every element below `parent` whose name starts with `prefix`, in document order.
std::vector<Element> descendants(Element parent, std::string_view prefix) {
  std::vector<Element> found;
  std::vector<Element> stack = {parent != nullptr ? parent->psChild : nullptr};
  while (!stack.empty()) {
    const Element node = stack.back();
    stack.pop_back();
    if (node == nullptr) continue;
    if (node->eType == CXT_Element && std::string_view(node->pszValue).starts_with(prefix)) found.push_back(node);
    stack.insert(stack.end(), {node->psNext, node->psChild});
  }
  return found;
}

// Null if there is none. A null parent has none, so calls can be chained.
Element first_descendant(Element parent, std::string_view prefix) {
  const std::vector<Element> found = descendants(parent, prefix);
  return found.empty() ? nullptr : found[0];
}

std::string element_text(Element parent, std::string_view prefix) {
  const Element element = first_descendant(parent, prefix);
  return element != nullptr ? trim(CPLGetXMLValue(element, "", "")) : "";
}

// The numbers in the children of the first such element, as x, y and z are in a vector. Lengths are in metres.
std::vector<double> element_numbers(Element parent, std::string_view prefix) {
  std::vector<double> numbers;
  for (const Element part : descendants(first_descendant(parent, prefix), "")) {
    const double unit = metres_per_length_unit(CPLGetXMLValue(part, "unit", "")).value_or(1);
    if (const auto number = parse_number(CPLGetXMLValue(part, "", ""))) numbers.push_back(unit * *number);
  }
  return numbers;
}

// The frame that an element's values are in. It is named there, or is a definition elsewhere with a local identifier.
std::string referenced_frame(Element element, Element product) {
  const Element reference = first_descendant(element, "Coordinate_Space_Reference");
  if (std::string type = element_text(reference, "coordinate_space_frame_type"); !type.empty()) return type;
  std::string identifier = element_text(reference, "local_identifier_reference");
  if (identifier.empty()) return "";
  for (const Element definition : descendants(product, "Coordinate_Space_Definition")) {
    for (const Element name : descendants(definition, "local_identifier")) {
      const bool names_it =
          std::string_view(name->pszValue) == "local_identifier" && trim(CPLGetXMLValue(name, "", "")) == identifier;
      if (names_it) return element_text(definition, "coordinate_space_frame_type");
    }
  }
  return identifier;
}

void read_camera_parameters(Element parameters, Label& label) {
  std::vector<Vec3> vectors;
  for (const char* name : {"Vector_Center", "Vector_Axis", "Vector_Horizontal", "Vector_Vertical", "Vector_Optical",
                           "Optical_Terms", "Radial_Terms", "Entrance_Terms"}) {
    if (const std::vector<double> values = element_numbers(parameters, name); values.size() == 3) {
      vectors.emplace_back(values.data());
    }
  }
  label.set_model(vectors, element_text(parameters, "model_type"),
                  parse_number(element_text(parameters, "cahvore_model_type")).value_or(0),
                  parse_number(element_text(parameters, "cahvore_model_parameter")).value_or(0));
}

// The quaternion of a space, as the rotation that takes its points to its reference. The reference is the base.
std::optional<Mat3> rotation_of_space(Element space, const fs::path& path) {
  const Element quaternion = first_descendant(space, "Quaternion");
  std::vector<double> parts;
  for (const char* name : {"qcos", "qsin1", "qsin2", "qsin3"}) {
    if (const auto part = parse_number(element_text(quaternion, name))) parts.push_back(*part);
  }
  std::optional<Mat3> rotation = rotation_from_quaternion(parts);
  const std::string stated = element_text(space, "rotation_direction");
  const std::string direction = fmt::format("{}", fmt::join(split(lower(stated), " _\t\n"), " "));
  if (!rotation || direction.empty() || direction == "forward" || direction == "present to reference" ||
      direction == "toward base") {
    return rotation;
  }
  if (direction == "reverse" || direction == "reference to present" || direction == "from base")
    return rotation->transpose();
  throw InputError(
      "{}: rotation_direction is \"{}\", and must be Forward, Reverse, Present to Reference, Reference to Present, "
      "Toward Base or From Base",
      path.string(), stated);
}

// The first space that counts both gives the rover's position.
void read_motion_counter(Element space, Label& label) {
  if (label.site && label.drive) return;
  for (const Element index :
       descendants(first_descendant(space, "Coordinate_Space_Indexed"), "Coordinate_Space_Index")) {
    const std::string name = upper(element_text(index, "index_id") + element_text(index, "index_name"));
    const auto value = parse_number(element_text(index, "index_value_number"));
    if (value && name == "SITE") label.site = cv::saturate_cast<int>(*value);
    if (value && name == "DRIVE") label.drive = cv::saturate_cast<int>(*value);
  }
}

void read_coordinate_spaces(Element product, const fs::path& path, Label& label) {
  std::vector<CoordinateSpace> spaces;
  for (const Element definition : descendants(product, "Coordinate_Space_Definition")) {
    CoordinateSpace space{.name = element_text(definition, "coordinate_space_frame_type"),
                          .reference = referenced_frame(definition, product),
                          .rotation = rotation_of_space(definition, path)};
    if (space.reference.empty()) space.reference = "SITE_FRAME";
    if (const auto offset = element_numbers(definition, "Vector_Origin_Offset"); offset.size() == 3)
      space.origin = Vec3(offset.data());
    if (!upper(space.name).starts_with("SITE")) read_motion_counter(definition, label);
    spaces.push_back(space);
  }
  place_vehicle(spaces, label);
}

void read_array_shape(Element array, Label& label) {
  label.bands = 1;
  for (const Element axis : descendants(array, "Axis_Array")) {
    const int count = cv::saturate_cast<int>(parse_number(element_text(axis, "elements")).value_or(0));
    const std::string axis_name = lower(element_text(axis, "axis_name"));
    if (axis_name == "sample") label.size.width = count;
    if (axis_name == "line") label.size.height = count;
    if (axis_name == "band") label.bands = count;
  }
}

// Which camera took the image, and when.
void read_identification(Element product, Label& label) {
  label.spacecraft = element_text(first_descendant(product, "Investigation_Area"), "name");
  for (const Element component : descendants(product, "Observing_System_Component")) {
    if (element_text(component, "type") == "Instrument") label.instrument = element_text(component, "name");
  }
  label.set_eye(element_text(product, "frame_id"));
  label.filter = element_text(product, "filter_number");
  label.clock = parse_number(element_text(product, "spacecraft_clock_start"));
}

}  // namespace

Label read_pds4_label(const fs::path& path) {
  const GdalScope gdal;
  const CPLXMLTreeCloser tree(CPLParseXMLString(read_text(path).c_str()));
  if (!tree) throw InputError("{}: not valid XML ({}); fetch it again", path.string(), gdal_message());
  CPLStripXMLNamespace(tree.get(), nullptr, TRUE);
  const Element product = CPLSearchXMLNode(tree.get(), "=Product_Observational");
  const Element files = first_descendant(product, "File_Area_Observational");
  const std::string name = element_text(files, "file_name");
  if (name.empty() || name.find_first_of("/\\:") != std::string::npos) {
    throw InputError("{}: file_name is \"{}\", and must be a file beside the label", path.string(), name);
  }
  Label label;
  label.format = "PDS4";
  label.image = path;
  label.data = resolve_path(path, name);
  read_array_shape(first_descendant(files, "Array_"), label);
  check_image_size(path, label.size.width, label.size.height);
  read_identification(product, label);
  label.set_product_type(element_text(product, "image_type"), element_text(product, "derived_image_type_name"),
                         element_text(product, "geometry_projection_type"));
  if (const Element parameters = first_descendant(product, "Camera_Model_Parameters")) {
    read_camera_parameters(parameters, label);
    label.model_frame = referenced_frame(parameters, product);
  }
  read_coordinate_spaces(product, path, label);
  return label;
}

}  // namespace shadowline
