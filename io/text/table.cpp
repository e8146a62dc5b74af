// Builds the `Node` trees of document.h from CSV tables.
#include <algorithm>
#include <set>

#include "core/error.h"
#include "io/text/document.h"
#include "io/text/strings.h"
#include "io/text/units.h"

namespace shadowline {
namespace {

struct TableRow {
  int line = 0;
  std::vector<std::string> cells;
};

// Drops the empty cells at the row's end, and then the row itself if it is blank or starts with #.
void keep_unless_blank(TableRow row, std::vector<TableRow>& rows) {
  while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
  if (!row.cells.empty() && !row.cells[0].starts_with('#')) rows.push_back(std::move(row));
}

// RFC 4180, with white space around cells dropped. The end of the text closes an open quote.
std::vector<TableRow> parse_rows(const std::string& text, char separator) {
  std::vector<TableRow> rows;
  int line = 1;
  TableRow row{.line = line};
  std::string cell;
  const auto end_cell = [&] {
    row.cells.push_back(trim(cell));
    cell.clear();
  };
  const auto end_row = [&] {
    end_cell();
    keep_unless_blank(row, rows);
    row = {.line = line};
  };
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    if (letter == '\n') ++line;
    if (letter == '"' && quoted && text[i + 1] == '"') {
      cell += '"';  // a doubled quote stands for one
      ++i;
    } else if (letter == '"' && (quoted || trim(cell).empty())) {
      quoted = !quoted;
    } else if (!quoted && letter == separator) {
      end_cell();
    } else if (!quoted && letter == '\n') {
      end_row();
    } else {
      cell += letter;
    }
  }
  end_row();
  return rows;
}

struct Heading {
  std::string name;
  std::string unit;
};

bool is_coordinate(const std::string& name) {
  static const std::set<std::string> kNames = {"x", "y", "z", "east", "north", "easting", "northing"};
  return kNames.contains(name);
}

// "Tilt (deg)", "x [km]" and "x_m" are the columns tilt and x. Any other unit stays in the name, so that its values
// are not taken for degrees.
Heading parse_heading(const std::string& text) {
  std::string name = lower(text);
  // East Asian keyboards type wide brackets.
  for (const auto& [wide, plain] : {std::pair("（", "("), std::pair("）", ")")}) {
    if (const std::size_t at = name.find(wide); at != std::string::npos) {
      name.replace(at, std::string_view(wide).size(), plain);
    }
  }
  const std::size_t bracket = name.find_first_of("([");
  const std::size_t start = bracket != std::string::npos ? bracket : name.find_last_of("_ /");
  if (start == std::string::npos) return {.name = name};
  const std::string unit = name.substr(start + 1);
  const std::string quantity = trim(name.substr(0, start));
  if (contains(unit, "deg") || contains(unit, "°")) return {quantity, "deg"};
  return is_coordinate(quantity) && metres_per_length_unit(unit) ? Heading{quantity, unit} : Heading{.name = name};
}

// A column that has a name exactly goes before one that has it with a unit, or under another word. One in metres
// goes before one in another unit.
std::vector<std::string> column_names(const TableRow& header) {
  std::set<std::string> exact;
  std::set<std::string> in_metres;
  const auto is_in_metres = [](const Heading& heading) { return metres_per_length_unit(heading.unit) == 1.0; };
  for (const std::string& cell : header.cells) {
    exact.insert(lower(cell));
    if (const Heading heading = parse_heading(cell); is_in_metres(heading)) in_metres.insert(heading.name);
  }
  std::vector<std::string> names;
  names.reserve(header.cells.size());
  for (const std::string& cell : header.cells) {
    const Heading heading = parse_heading(cell);
    const bool gives_way = exact.contains(heading.name) || (in_metres.contains(heading.name) && !is_in_metres(heading));
    names.push_back(gives_way ? lower(cell) : heading.name);
  }
  for (const auto& [other_name, name] :
       {std::pair("easting", "x"), std::pair("east", "x"), std::pair("northing", "y"), std::pair("north", "y")}) {
    if (std::count(names.begin(), names.end(), name) > 0) continue;
    std::replace(names.begin(), names.end(), std::string(other_name), std::string(name));
  }
  return names;
}

// The required columns that this row would lack as the header. Throws `InputError` if it has one of them twice.
std::vector<std::string> missing_columns(const TableRow& header, const std::vector<std::string>& required,
                                         const std::string& file) {
  const std::vector<std::string> names = column_names(header);
  std::vector<std::string> missing;
  for (const std::string& name : required) {
    const auto count = std::count(names.begin(), names.end(), name);
    if (count == 0) missing.push_back(name);
    if (count > 1) throw InputError("{}:{}: two columns are headed {}; keep one", file, header.line, name);
  }
  return missing;
}

// The end of the message about a row that is nearly the header. Empty for any other row.
std::string missing_column_hint(const TableRow& header, const std::vector<std::string>& missing,
                                const std::vector<std::string>& required) {
  for (const std::string& heading : header.cells) {
    const std::size_t bracket = heading.find_first_of("([");
    if (bracket != std::string::npos && lower(trim(heading.substr(0, bracket))) == missing[0]) {
      return fmt::format(R"(; convert "{}" to {})", heading, is_coordinate(missing[0]) ? "metres" : "degrees");
    }
  }
  if (missing.size() > 1 || required.size() == 1) return "";
  std::vector<std::string> others = column_names(header);
  std::erase_if(others, [&](const std::string& name) { return std::ranges::count(required, name) > 0; });
  if (const auto typed = closest_word(missing[0], others)) {
    return fmt::format(R"(; by "{}", did you mean "{}"?)", *typed, missing[0]);
  }
  return "; " + missing[0] + " is missing";
}

Node row_node(const TableRow& row, const std::vector<std::string>& names, char separator, const std::string& file) {
  Node node{.kind = Node::Kind::kMap, .file = file, .line = row.line, .key = "this row"};
  if (row.cells.size() > names.size()) {
    node.fail(fmt::format("{} values under {} headings{}", row.cells.size(), names.size(),
                          separator == ',' ? ": with commas between columns, write decimals with a point" : ""));
  }
  for (std::size_t column = 0; column < row.cells.size(); ++column) {
    const std::string dotted = with_decimal_points(row.cells[column]);
    const bool decimal_comma = separator != ',' && parse_number(dotted);
    node.children.push_back(
        {.file = file, .line = row.line, .key = names[column], .scalar = decimal_comma ? dotted : row.cells[column]});
  }
  return node;
}

// The rows below the header. Tables that were joined repeat their header, and the repeats are left out.
Node table_node(const std::vector<TableRow>& rows, std::size_t header, char separator, const std::string& file) {
  const std::vector<std::string> names = column_names(rows[header]);
  Node table{.kind = Node::Kind::kList, .file = file};
  for (std::size_t row = header + 1; row < rows.size(); ++row) {
    if (rows[row].cells != rows[header].cells) table.children.push_back(row_node(rows[row], names, separator, file));
  }
  for (std::size_t column = 0; column < names.size(); ++column) {
    const std::string unit = parse_heading(rows[header].cells[column]).unit;
    for (Node& row : table.children) {
      if (!unit.empty() && column < row.children.size()) row.children[column].unit = unit;
    }
  }
  return table;
}

}  // namespace

Node read_table(const fs::path& path, const std::vector<std::string>& required) {
  // The header is sought in this many rows, which leaves room for a title and notes above it.
  constexpr std::size_t kHeaderRows = 20;
  const std::string text = read_text(path);
  std::string hint;
  for (const char separator : {',', ';', '\t', '|'}) {
    const std::vector<TableRow> rows = parse_rows(text, separator);
    for (std::size_t header = 0; header < std::min(rows.size(), kHeaderRows); ++header) {
      const std::vector<std::string> missing = missing_columns(rows[header], required, path.string());
      if (missing.empty()) return table_node(rows, header, separator, path.string());
      if (hint.empty()) hint = missing_column_hint(rows[header], missing, required);
    }
  }
  throw InputError("{}: no header row has the columns {}{}", path.string(), fmt::join(required, ", "), hint);
}

}  // namespace shadowline
