// PDS4 labels, with the geometry dictionary's lander classes.
#include <cpl_minixml.h>

#include "core/error.h"
#include "io/gdal_scope.h"
#include "io/images/dataset.h"
#include "io/labels/label.h"
#include "io/text/strings.h"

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

// The numbers in the children of the first such element, as x, y and z are in a vector.
std::vector<double> element_numbers(Element parent, std::string_view prefix) {
  std::vector<double> numbers;
  for (const Element part : descendants(first_descendant(parent, prefix), "")) {
    if (const auto number = parse_number(CPLGetXMLValue(part, "", ""))) numbers.push_back(*number);
  }
  return numbers;
}

void read_camera_parameters(Element parameters, Label& label) {
  std::vector<Vec3> vectors;
  for (const char* name : {"Vector_Center", "Vector_Axis", "Vector_Horizontal", "Vector_Vertical", "Vector_Optical",
                           "Optical_Terms", "Radial_Terms", "Entrance_Terms"}) {
    if (const std::vector<double> values = element_numbers(parameters, name); values.size() == 3) {
      vectors.emplace_back(values.data());
    }
  }
  label.model_frame = element_text(parameters, "coordinate_space_frame_type");
  if (label.model_frame.empty()) label.model_frame = element_text(parameters, "local_identifier_reference");
  label.set_model(vectors, element_text(parameters, "model_type"),
                  parse_number(element_text(parameters, "cahvore_model_type")).value_or(0),
                  parse_number(element_text(parameters, "cahvore_model_parameter")).value_or(0));
}

void read_vehicle_space(Element space, Label& label) {
  label.set_attitude(element_numbers(space, "Quaternion"));
  if (label.attitude && element_text(space, "rotation_direction") == "Reference to Present") {
    label.attitude->transposeInPlace();
  }
  if (const auto offset = element_numbers(space, "Vector_Origin_Offset"); offset.size() == 3) {
    label.position = Vec3(offset.data());
  }
  for (const Element index :
       descendants(first_descendant(space, "Coordinate_Space_Indexed"), "Coordinate_Space_Index")) {
    const std::string name = element_text(index, "index_id") + element_text(index, "index_name");
    const auto value = parse_number(element_text(index, "index_value_number"));
    if (value && name == "SITE") label.site = cv::saturate_cast<int>(*value);
    if (value && name == "DRIVE") label.drive = cv::saturate_cast<int>(*value);
  }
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
  if (const Element parameters = first_descendant(product, "Camera_Model_Parameters"))
    read_camera_parameters(parameters, label);
  for (const Element space : descendants(product, "Coordinate_Space_Definition")) {
    const std::string frame = element_text(space, "coordinate_space_frame_type");
    if (!label.attitude && (frame == "ROVER_NAV_FRAME" || frame == "ROVER_FRAME" || frame == "LANDER_FRAME")) {
      read_vehicle_space(space, label);
    }
  }
  return label;
}

}  // namespace shadowline
