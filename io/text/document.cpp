#include "io/text/document.h"

#include <yaml-cpp/yaml.h>

#include <opencv2/core.hpp>
#include <set>

#include <mutex>
#include "core/call.h"
#include "core/error.h"
#include "core/limits.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// Aliases can make a small file unfold without end, so depth and size are counted while it unfolds.
Node from_yaml(const YAML::Node& source, Node node, int depth, int& budget) {
  if (depth > limits::kNesting || --budget < 0) {
    node.fail(fmt::format("nested over {} deep or over {} values long; write it out plainly", limits::kNesting,
                          limits::kDocumentNodes));
  }
  if (source.IsScalar()) node.scalar = trim(source.Scalar());
  if (!source.IsMap() && !source.IsSequence()) return node;
  node.kind = source.IsMap() ? Node::Kind::kMap : Node::Kind::kList;
  std::set<std::string> seen;
  for (const auto& entry : source) {
    Node child;
    child.file = node.file;
    child.line = (source.IsMap() ? entry.first.Mark() : entry.Mark()).line + 1;
    child.key = source.IsMap() ? trim(entry.first.Scalar()) : node.key;
    if (source.IsMap() && !seen.insert(child.key).second) child.fail(child.key + " is given twice; keep one");
    node.children.push_back(from_yaml(source.IsMap() ? entry.second : YAML::Node(entry), child, depth + 1, budget));
  }
  return node;
}

Node from_storage(const cv::FileNode& source, const std::string& file, const std::string& key) {
  Node node;
  node.file = file;
  node.key = key;
  if (source.isString()) node.scalar = source.string();
  if (source.isInt() || source.isReal()) node.scalar = fmt::format("{}", source.real());
  if (!source.isMap() && !source.isSeq()) return node;
  node.kind = source.isMap() ? Node::Kind::kMap : Node::Kind::kList;
  for (const cv::FileNode& child : source) {
    node.children.push_back(from_storage(child, file, source.isMap() ? child.name() : key));
  }
  return node;
}

// Text copied from a web page has no-break spaces where YAML needs plain ones. Those within a value stay.
std::string with_plain_spaces(const std::string& text) {
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool no_break =
        text.compare(i, 2, "\xC2\xA0") == 0 && (plain.empty() || contains("\n :,-", plain.substr(plain.size() - 1)));
    plain += no_break ? ' ' : text[i];
    if (no_break) ++i;
  }
  return plain;
}

Node parse_opencv_xml(const std::string& text, const std::string& file) {
  // OpenCV's parser recurses without a limit.
  int depth = 0;
  for (std::size_t at = text.find('<'); at != std::string::npos; at = text.find('<', at + 1)) {
    if (text[at + 1] != '?' && text[at + 1] != '!') depth += text[at + 1] == '/' ? -1 : 1;
    if (depth > limits::kNesting) throw InputError("{}: nested over {} deep", file, limits::kNesting);
  }
  try {
    const cv::FileStorage storage(text, cv::FileStorage::READ | cv::FileStorage::MEMORY);
    return from_storage(storage.root(), file, "");
  } catch (const cv::Exception& error) {
    throw InputError("{}: not an XML file as OpenCV writes them ({})", file, error.err);
  }
}

void check_keys(const Node& map, const std::vector<std::string>& known, bool strict) {
  if (const Node* format = map.find("format"); format != nullptr && format->number() > 1) {
    format->fail(fmt::format("format {} is newer than this program, which reads 1; update Shadowline", format->scalar));
  }
  for (const Node& child : map.children) {
    if (std::find(known.begin(), known.end(), lower(child.key)) != known.end()) continue;
    if (const auto meant = closest_word(child.key, known)) {
      child.fail(fmt::format(R"(unknown key "{}": did you mean "{}"?)", child.key, *meant));
    }
    if (strict) child.fail(fmt::format(R"(unknown key "{}": the keys here are {})", child.key, fmt::join(known, ", ")));
    warn_once(fmt::format(R"({}:{}: unknown key "{}" is ignored; the keys here are {})", map.file, child.line,
                          child.key, fmt::join(known, ", ")));
  }
}

}  // namespace

void Node::fail(const std::string& message) const {
  if (line > 0) throw InputError("{}:{}: {}", file, line, message);
  throw InputError("{}: {}", file, message);
}

const Node* Node::find(std::string_view name) const {
  if (kind != Kind::kMap) {
    fail(fmt::format("{} must hold keys, such as \"{}: ...\"", key.empty() ? "the file" : key, name));
  }
  for (const Node& child : children) {
    if (lower(child.key) == lower(name) && (child.kind != Kind::kScalar || !child.scalar.empty())) return &child;
  }
  return nullptr;
}

const Node& Node::at(std::string_view name) const {
  const Node* child = find(name);
  if (child == nullptr) fail(fmt::format("{} is missing{}; add it", name, key.empty() ? "" : " from " + key));
  return *child;
}

void Node::allow_keys(const std::vector<std::string>& known) const { check_keys(*this, known, false); }

void Node::allow_only_keys(const std::vector<std::string>& known) const { check_keys(*this, known, true); }

const std::vector<Node>& Node::items() const {
  if (kind != Kind::kList) fail(fmt::format("{} must be a list, in [ ] or with a - before each item", key));
  return children;
}

const std::string& Node::text() const {
  if (kind != Kind::kScalar) fail(fmt::format("{} must be a single value", key));
  return scalar;
}

double Node::number(double low, double high) const {
  const auto value = parse_number(text());
  if (!value) {
    std::string dotted = scalar;
    std::replace(dotted.begin(), dotted.end(), ',', '.');
    fail(fmt::format("{} is \"{}\": write {}", key, scalar,
                     parse_number(dotted) ? dotted : "a plain number, with no unit"));
  }
  if (*value < low || *value > high) {
    fail(fmt::format("{} is {}, but must be from {} to {}: {}", key, scalar, low, high,
                     high >= 0.5 && high <= 1 && *value > 1 ? "if it is a share, write 20% as 0.2"
                                                            : "is it in metres, kilograms, seconds or degrees?"));
  }
  return *value;
}

int Node::integer(int low, int high) const {
  const double value = number();
  if (value != std::round(value) || value < low || value > high) {
    fail(fmt::format("{} is {}: write a whole number from {} to {}", key, scalar, low, high));
  }
  return static_cast<int>(value);
}

bool Node::boolean() const {
  const std::string word = lower(text());
  if (word == "true" || word == "yes" || word == "1") return true;
  if (word == "false" || word == "no" || word == "0") return false;
  fail(fmt::format("{} is \"{}\": write true or false", key, scalar));
}

std::vector<double> Node::numbers(std::size_t count) const {
  if (count != 0 && items().size() != count) {
    fail(fmt::format("{} has {} numbers, and needs {}", key, items().size(), count));
  }
  std::vector<double> values;
  for (const Node& item : items()) values.push_back(item.number());
  return values;
}

Box3 Node::box() const {
  allow_keys({"min", "max"});
  Box3 result(at("min").vector(), at("max").vector());
  if (result.isEmpty()) fail("the box's min must be below its max on every axis");
  return result;
}

void Node::read(std::string_view name, double& value, double low, double high) const {
  if (const Node* child = find(name)) value = child->number(low, high);
}

void Node::read(std::string_view name, int& value, int low, int high) const {
  if (const Node* child = find(name)) value = child->integer(low, high);
}

void Node::read_angle(std::string_view name, double& value, double low, double high) const {
  if (const Node* child = find(name)) value = radians(child->number(low, high));
}

Node parse_yaml(const std::string& text, const std::string& file) {
  Node root;
  root.file = file;
  try {
    int budget = limits::kDocumentNodes;
    return from_yaml(YAML::Load(with_plain_spaces(text)), root, 0, budget);
  } catch (const YAML::Exception& error) {
    if (const std::size_t tab = text.find("\n\t"); tab != std::string::npos) {
      throw InputError("{}:{}: this line is indented with a tab; YAML takes spaces", file,
                       2 + std::count(text.data(), &text[tab], '\n'));
    }
    throw InputError("{}:{}: not valid YAML ({}); check brackets, quotes and indentation", file, error.mark.line + 1,
                     error.msg);
  }
}

Node read_document(const fs::path& path) {
  std::string text = read_text(path);
  if (trim(text).empty()) throw InputError("{}: the file is empty", path.string());
  if (text.starts_with("<?xml")) return parse_opencv_xml(text, path.string());
  if (text.starts_with("%YAML:")) text[0] = '#';  // OpenCV's directive is not valid YAML
  return parse_yaml(text, path.string());
}

}  // namespace shadowline
