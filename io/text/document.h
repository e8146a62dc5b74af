#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/geometry.h"
#include "io/files.h"

namespace shadowline {

// One value of a file that people type (YAML, a CSV table, an OpenCV file), which knows where it stands, so that
// every complaint about it names the file and the line.
struct Node {
  enum class Kind { kScalar, kList, kMap };
  Kind kind = Kind::kScalar;
  std::string file;
  // Counted from 1; 0 where it is not known.
  int line = 0;
  std::string key;
  std::string scalar;
  std::vector<Node> children;
  // For a table's cell, the unit of length or "deg" if its column's heading names one.
  std::string unit;
  // Whether `allow_keys` acts as `allow_only_keys`.
  bool is_strict = false;

  // Throws `InputError` with this place before the message.
  [[noreturn]] void fail(const std::string& message) const;

  // Null if the key is absent or has no value. Letter case is ignored.
  const Node* find(std::string_view name) const;
  // Like `find`, but fails where that gives null.
  const Node& at(std::string_view name) const;
  // Refuses a key that looks like a misspelling, and a `format` newer than ours. Warns of other unknown keys, or in a
  // strict document refuses them.
  void allow_keys(const std::vector<std::string>& known) const;
  // Refuses every unknown key: for places where ignoring one would change what the rover does.
  void allow_only_keys(const std::vector<std::string>& known) const;

  // Each of these fails for a value of another kind, or outside the bounds.
  const std::vector<Node>& items() const;
  const std::string& text() const;
  fs::path path() const { return resolve_path(file, text()); }
  double number(double low = -1e15, double high = 1e15) const;
  // The same in metres. Its message suggests centimetres or millimetres where one of them would fit.
  double length(double low, double high) const;
  int integer(int low, int high) const;
  bool boolean() const;
  // A list of numbers: of any length if `count` is 0.
  std::vector<double> numbers(std::size_t count = 0) const;
  Vec3 vector() const { return Vec3(numbers(3).data()); }
  // A map with the corners `min` and `max`.
  Box3 box() const;

  // These leave `value` as it is when the key is absent.
  void read(std::string_view name, double& value, double low, double high) const;
  void read(std::string_view name, int& value, int low, int high) const;
  void read_length(std::string_view name, double& value, double low, double high) const;
  // The bounds are in degrees, like the file's value; `value` is in radians.
  void read_angle(std::string_view name, double& value, double low, double high) const;
};

// The same document, in which an unknown key is refused at every depth.
Node made_strict(Node document);

// `file` is named in messages, and paths are relative to it.
Node parse_yaml(const std::string& text, const std::string& file);

// YAML, or OpenCV's dialects of YAML and XML.
Node read_document(const fs::path& path);

// The lines "KEY = VALUE" or "KEY: VALUE" of a text, as a map of scalars. A line without either sign is a value without
// a key. Blank lines and comments from # are left out.
Node parse_key_lines(const std::string& text, const std::string& file);

// A table as a list of maps. The header is the first row that has all `required` columns, in any case and order;
// commas, semicolons (then with decimal commas) or tabs separate the columns. A heading may name its unit, as in
// "x (m)", and Easting and Northing stand for x and y.
Node read_table(const fs::path& path, const std::vector<std::string>& required);

}  // namespace shadowline
