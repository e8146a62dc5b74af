// Builds the `Node` trees of document.h from YAML, from OpenCV's XML and from lines of keys.
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <opencv2/core.hpp>
#include <set>
#include <sstream>

#include "core/error.h"
#include "core/limits.h"
#include "io/text/document.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// Copies yaml-cpp's tree. Aliases can make a small file unfold without end, so its depth and size are counted.
class YamlCopier {
 public:
  // `node` comes with its file, line and key, and gets its value.
  void fill(const YAML::Node& source, int depth, Node& node) {
    ++nodes_;
    if (depth > limits::kNesting || nodes_ > limits::kDocumentNodes) {
      node.fail(fmt::format("nested over {} deep or over {} values long; write it out plainly", limits::kNesting,
                            limits::kDocumentNodes));
    }
    if (source.IsScalar()) node.scalar = trim(source.Scalar());
    if (source.IsSequence()) fill_list(source, depth, node);
    if (source.IsMap()) fill_map(source, depth, node);
  }

 private:
  static int line_of(const YAML::Node& source) { return source.Mark().line + 1; }

  // An item has its list's key, so that a message about it can name something.
  void fill_list(const YAML::Node& source, int depth, Node& list) {
    list.kind = Node::Kind::kList;
    for (const auto& item : source) {
      Node child{.file = list.file, .line = line_of(item), .key = list.key};
      fill(item, depth + 1, child);
      list.children.push_back(std::move(child));
    }
  }

  void fill_map(const YAML::Node& source, int depth, Node& map) {
    map.kind = Node::Kind::kMap;
    std::set<std::string> keys;
    for (const auto& entry : source) {
      Node child{.file = map.file, .line = line_of(entry.first), .key = trim(entry.first.Scalar())};
      if (!keys.insert(child.key).second) child.fail(child.key + " is given twice; keep one");
      fill(entry.second, depth + 1, child);
      map.children.push_back(std::move(child));
    }
  }

  int nodes_ = 0;
};

// Text copied from a web page has no-break spaces where YAML needs plain ones: in the indentation, and after a colon,
// a comma or a dash. Those within a value stay.
std::string with_plain_spaces(std::string_view text) {
  constexpr std::string_view kBeforeSyntaxSpace = "\n :,-";
  std::string plain;
  while (!text.empty()) {
    if (text.starts_with(kNoBreakSpace) &&
        (plain.empty() || kBeforeSyntaxSpace.find(plain.back()) != std::string_view::npos)) {
      plain += ' ';
      text.remove_prefix(kNoBreakSpace.size());
    } else {
      plain += text.front();
      text.remove_prefix(1);
    }
  }
  return plain;
}

// yaml-cpp's message for a tab does not mention it.
void refuse_tab_indentation(const std::string& text, const std::string& file) {
  const std::size_t line_end = text.find("\n\t");
  if (line_end == std::string::npos) return;
  const auto lines_before = std::count(text.data(), &text[line_end + 1], '\n');
  throw InputError("{}:{}: this line is indented with a tab; YAML takes spaces", file, lines_before + 1);
}

Node from_storage(const cv::FileNode& source, const std::string& file, const std::string& key) {
  Node node{.file = file, .key = key};
  if (source.isString()) node.scalar = source.string();
  if (source.isInt() || source.isReal()) node.scalar = fmt::format("{}", source.real());
  if (!source.isMap() && !source.isSeq()) return node;
  node.kind = source.isMap() ? Node::Kind::kMap : Node::Kind::kList;
  for (const cv::FileNode& child : source) {
    node.children.push_back(from_storage(child, file, source.isMap() ? child.name() : key));
  }
  return node;
}

// OpenCV's parser recurses without a limit, so the tags are counted first.
void refuse_deep_xml(const std::string& text, const std::string& file) {
  int depth = 0;
  for (std::size_t at = text.find('<'); at != std::string::npos; at = text.find('<', at + 1)) {
    const char next = text[at + 1];
    if (next == '?' || next == '!') continue;  // a declaration or a comment
    depth += next == '/' ? -1 : 1;
    if (depth > limits::kNesting) throw InputError("{}: nested over {} deep", file, limits::kNesting);
  }
}

Node parse_opencv_xml(const std::string& text, const std::string& file) {
  refuse_deep_xml(text, file);
  try {
    const cv::FileStorage storage(text, cv::FileStorage::READ | cv::FileStorage::MEMORY);
    return from_storage(storage.root(), file, "");
  } catch (const cv::Exception& error) {
    throw InputError("{}: not an XML file as OpenCV writes them ({})", file, error.err);
  }
}

}  // namespace

Node parse_yaml(const std::string& text, const std::string& file) {
  try {
    Node root{.file = file};
    YamlCopier().fill(YAML::Load(with_plain_spaces(text)), /*depth=*/0, root);
    return root;
  } catch (const YAML::Exception& error) {
    refuse_tab_indentation(text, file);
    throw InputError("{}:{}: not valid YAML ({}); check brackets, quotes and indentation", file, error.mark.line + 1,
                     error.msg);
  }
}

Node parse_key_lines(const std::string& text, const std::string& file) {
  Node map{.kind = Node::Kind::kMap, .file = file};
  std::istringstream stream(text);
  int number = 0;
  for (std::string line; std::getline(stream, line);) {
    ++number;
    line = trim(line.substr(0, line.find('#')));
    if (line.empty()) continue;
    if (map.children.size() == limits::kDocumentNodes) {
      map.fail(fmt::format("over {} lines long", limits::kDocumentNodes));
    }
    Node child{.file = file, .line = number, .scalar = line};
    if (const std::size_t sign = line.find_first_of("=:"); sign != std::string::npos) {
      child.key = trim(line.substr(0, sign));
      child.scalar = trim(line.substr(sign + 1));
    }
    map.children.push_back(std::move(child));
  }
  return map;
}

Node read_document(const fs::path& path) {
  std::string text = read_text(path);
  if (trim(text).empty()) throw InputError("{}: the file is empty", path.string());
  if (text.starts_with("<?xml")) return parse_opencv_xml(text, path.string());
  if (text.starts_with("%YAML:")) text[0] = '#';  // OpenCV's directive is not valid YAML, so it becomes a comment
  return parse_yaml(text, path.string());
}

}  // namespace shadowline
