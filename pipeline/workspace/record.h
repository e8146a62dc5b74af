#pragma once

#include "io/text/json.h"

namespace shadowline {

// The input that holds the version of the code that made the products.
constexpr const char* kAlgorithmInput = "the algorithm";

// Says what some products were made from, and what they were when made. Products are named relative to `root`.
class Record {
 public:
  Record(fs::path root, const std::string& file);

  bool complete() const { return json_.contains("details"); }
  const Json& inputs() const { return json_["inputs"]; }
  // What the stage had to say. Only if `complete`.
  const Json& details() const { return json_["details"]; }
  // Changes whenever the products do; null unless `complete`.
  Json digest() const;

  // Why the products are not what these inputs would give; empty if they are.
  std::vector<std::string> staleness(const Json& inputs) const;

  // Calls `make`, which writes some of `products` and returns the details, and records the result. A kill at any
  // point leaves the record incomplete or right. A file that someone else put or changed there is kept under another
  // name, and an old product that is not made again is removed.
  void produce(const Json& inputs, const std::vector<std::string>& products, const std::function<Json()>& make);
  // Removes the products that are still as they were made, and the record.
  void discard();

 private:
  bool is_ours(const std::string& product) const;

  fs::path root_;
  fs::path file_;
  Json json_;
};

// Renames a file to NAME.kept-N.EXTENSION, and returns that.
fs::path set_aside(const fs::path& path);

}  // namespace shadowline
