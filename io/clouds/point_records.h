#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "core/geometry.h"

// What the readers of point clouds share. They throw `std::invalid_argument` with the cause, and `read_cloud` adds the
// file's name.
namespace shadowline {

// A number in a binary file.
struct StoredNumber {
  enum class Kind { kFloat, kSigned, kUnsigned };
  Kind kind = Kind::kFloat;
  std::size_t bytes = 4;
  bool is_big_endian = false;

  double read(const char* at) const;
};

// Where x, y and z are in a table with a record for each point.
struct PointRecords {
  struct Coordinate {
    StoredNumber type;
    // In a binary record in bytes, and in a line of text in words.
    std::size_t offset = 0;
    std::size_t word = 0;
    bool is_declared = false;
  };
  std::array<Coordinate, 3> coordinates;
  std::size_t count = 0;
  // Of a record.
  std::size_t bytes = 0;
  std::size_t words = 0;

  // Appends a field of `repeats` numbers to the record. It is a coordinate if its name is x, y or z.
  void add_field(std::string_view name, const StoredNumber& type, std::size_t repeats = 1);
  // Throws unless the record has all three coordinates, and there are not too many records.
  void check() const;
  std::vector<Vec3> read_binary(std::string_view data) const;
  std::vector<Vec3> read_text(std::string_view data) const;
};

// Takes the first line off the text, and returns it without its line end.
std::string_view take_line(std::string_view& text);
// A whole number that is not negative.
std::size_t parse_count(std::string_view word);

// The readers behind `read_cloud`, each of a whole file.
std::vector<Vec3> parse_ply_points(std::string_view file);
std::vector<Vec3> parse_las_points(std::string_view file);
// `sensor` is set to where the file says that the points were seen from.
std::vector<Vec3> parse_pcd_points(std::string_view file, Vec3& sensor);

}  // namespace shadowline
