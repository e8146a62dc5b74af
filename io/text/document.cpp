#include "io/text/document.h"

#include <algorithm>

#include "core/call.h"
#include "core/error.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

enum class UnknownKey { kWarn, kRefuse };

[[noreturn]] void fail_for_want_of_keys(const Node& node, std::string_view example) {
  node.fail(fmt::format("{} must hold keys, such as \"{}: ...\"", node.key.empty() ? "the file" : node.key, example));
}

void check_keys(const Node& map, const std::vector<std::string>& known, UnknownKey policy) {
  if (map.kind != Node::Kind::kMap) {
    const auto example = std::ranges::find_if(known, [](const std::string& key) { return key != "format"; });
    fail_for_want_of_keys(map, example != known.end() ? *example : "format");
  }
  const Node* format = map.find("format");
  if (format != nullptr && format->number() > 1) {
    format->fail(fmt::format("format {} is newer than this program, which reads 1; update Shadowline", format->scalar));
  }
  for (const Node& child : map.children) {
    if (std::find(known.begin(), known.end(), lower(child.key)) != known.end()) continue;
    if (const auto meant = closest_word(child.key, known)) {
      child.fail(fmt::format(R"(unknown key "{}": did you mean "{}"?)", child.key, *meant));
    }
    if (policy == UnknownKey::kRefuse) {
      child.fail(fmt::format(R"(unknown key "{}": the keys here are {})", child.key, fmt::join(known, ", ")));
    }
    warn_once(fmt::format(R"({}:{}: unknown key "{}" is ignored; the keys here are {})", map.file, child.line,
                          child.key, fmt::join(known, ", ")));
  }
}

// The likely cause of a value that is out of range. A range that ends between a half and 1 is that of a share.
const char* range_hint(double value, double high) {
  const bool is_share = high >= 0.5 && high <= 1;
  if (is_share && value > 1) return "if it is a share, write 20% as 0.2";
  return "check its unit, which is metres, kilograms, seconds or degrees unless the file's docs give another";
}

}  // namespace

Node made_strict(Node document) {
  document.is_strict = true;
  for (Node& child : document.children) child = made_strict(std::move(child));
  return document;
}

void Node::fail(const std::string& message) const {
  if (line > 0) throw InputError("{}:{}: {}", file, line, message);
  throw InputError("{}: {}", file, message);
}

const Node* Node::find(std::string_view name) const {
  if (kind != Kind::kMap) fail_for_want_of_keys(*this, name);
  for (const Node& child : children) {
    const bool has_value = child.kind != Kind::kScalar || !child.scalar.empty();
    if (has_value && lower(child.key) == lower(name)) return &child;
  }
  return nullptr;
}

const Node& Node::at(std::string_view name) const {
  const Node* child = find(name);
  if (child == nullptr) fail(fmt::format("{} is missing{}; add it", name, key.empty() ? "" : " from " + key));
  return *child;
}

void Node::allow_keys(const std::vector<std::string>& known) const {
  check_keys(*this, known, is_strict ? UnknownKey::kRefuse : UnknownKey::kWarn);
}

void Node::allow_only_keys(const std::vector<std::string>& known) const {
  check_keys(*this, known, UnknownKey::kRefuse);
}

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
    const std::string dotted = with_decimal_points(scalar);
    fail(fmt::format("{} is \"{}\": write {}", key, scalar,
                     parse_number(dotted) ? dotted : "a plain number, with no unit"));
  }
  if (*value < low || *value > high) {
    fail(fmt::format("{} is {}, but must be from {} to {}: {}", key, scalar, low, high, range_hint(*value, high)));
  }
  return *value;
}

double Node::length(double low, double high) const {
  const double value = number();
  if (value >= low && value <= high) return value;
  std::string hint = "is it in metres?";
  for (const auto& [name, per_metre] : {std::pair("millimetres", 1000.0), std::pair("centimetres", 100.0)}) {
    const double metres = value / per_metre;
    if (metres >= low && metres <= high) {
      hint = fmt::format("is it in metres? If it is in {}, write {:g}", name, metres);
    }
  }
  fail(fmt::format("{} is {}, but must be from {:g} to {:g}: {}", key, scalar, low, high, hint));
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

void Node::read_length(std::string_view name, double& value, double low, double high) const {
  if (const Node* child = find(name)) value = child->length(low, high);
}

void Node::read_angle(std::string_view name, double& value, double low, double high) const {
  const Node* child = find(name);
  if (child == nullptr) return;
  if (const double stated = child->number(); stated < low && degrees(stated) >= low && degrees(stated) <= high) {
    child->fail(
        fmt::format("{} is {}, but must be from {:g} to {:g}: is it in degrees? If it is in radians, write {:.3g}",
                    child->key, child->scalar, low, high, degrees(stated)));
  }
  value = radians(child->number(low, high));
}

}  // namespace shadowline
