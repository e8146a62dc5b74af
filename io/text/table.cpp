#include <algorithm>

#include "core/error.h"
#include "io/text/document.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

struct TableRow {
  int line = 0;
  std::vector<std::string> cells;
};

// RFC 4180, with white space around cells dropped. Blank rows and rows that start with # are left out.
std::vector<TableRow> parse_rows(const std::string& text, char separator) {
  std::vector<TableRow> rows;
  TableRow row{1, {}};
  std::string cell;
  bool quoted = false;
  int line = 1;
  for (std::size_t i = 0; i <= text.size(); ++i) {
    const char letter = i < text.size() ? text[i] : '\n';
    if (letter == '\n') ++line;
    if (letter == '"' && quoted && text[i + 1] == '"') {
      cell += text[i++];
    } else if (letter == '"' && (quoted || trim(cell).empty())) {
      quoted = !quoted;
    } else if ((quoted && i < text.size()) || (letter != separator && letter != '\n')) {
      cell += letter;
    } else {
      row.cells.push_back(trim(std::exchange(cell, {})));
      if (letter == separator) continue;
      while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
      if (!row.cells.empty() && !row.cells[0].starts_with('#')) rows.push_back(row);
      row = {line, {}};
    }
  }
  return rows;
}

// "Tilt (deg)" is the column tilt.
std::string column_name(const std::string& heading) {
  const std::string name = lower(heading);
  const std::size_t unit = name.find_first_of("([");
  return unit != std::string::npos && name.find("deg", unit) != std::string::npos ? trim(name.substr(0, unit)) : name;
}

Node row_node(const TableRow& row, const std::vector<std::string>& names, char separator, const std::string& file) {
  Node node{Node::Kind::kMap, file, row.line, "this row", "", {}};
  if (row.cells.size() > names.size()) {
    node.fail(fmt::format("{} values under {} headings{}", row.cells.size(), names.size(),
                          separator == ',' ? ": with commas between columns, write decimals with a point" : ""));
  }
  for (std::size_t column = 0; column < row.cells.size(); ++column) {
    std::string dotted = row.cells[column];
    std::replace(dotted.begin(), dotted.end(), ',', '.');
    const bool decimal_comma = separator != ',' && parse_number(dotted);
    node.children.push_back(
        {Node::Kind::kScalar, file, row.line, names[column], decimal_comma ? dotted : row.cells[column], {}});
  }
  return node;
}

}  // namespace

Node read_table(const fs::path& path, const std::vector<std::string>& required) {
  const std::string text = read_text(path);
  std::string hint;
  for (const char separator : {',', ';', '\t', '|'}) {
    const std::vector<TableRow> rows = parse_rows(text, separator);
    for (std::size_t header = 0; header < std::min<std::size_t>(rows.size(), 20); ++header) {
      std::vector<std::string> names, missing;
      for (const std::string& heading : rows[header].cells) names.push_back(column_name(heading));
      for (const std::string& name : required) {
        const auto count = std::count(names.begin(), names.end(), name);
        if (count == 0) missing.push_back(name);
        if (count > 1) {
          throw InputError("{}:{}: two columns are headed {}; keep one", path.string(), rows[header].line, name);
        }
      }
      if (missing.size() == 1 && required.size() > 1) {
        const auto typed = closest_word(missing[0], names);
        hint = typed ? fmt::format(R"(; by "{}", did you mean "{}"?)", *typed, missing[0])
                     : "; " + missing[0] + " is missing";
      }
      if (!missing.empty()) continue;
      Node table{Node::Kind::kList, path.string(), 0, "", "", {}};
      for (std::size_t row = header + 1; row < rows.size(); ++row) {
        if (rows[row].cells != rows[header].cells) {
          table.children.push_back(row_node(rows[row], names, separator, table.file));
        }
      }
      return table;
    }
  }
  throw InputError("{}: no header row has the columns {}{}", path.string(), fmt::join(required, ", "), hint);
}

}  // namespace shadowline
