#include "report/svg.h"

#include <fmt/format.h>

namespace shadowline {
namespace {

// XML allows no control characters, so they are dropped.
std::string xml_escaped(const std::string& text) {
  std::string escaped;
  for (const char letter : text) {
    if (letter == '<' || letter == '>' || letter == '&') {
      escaped += fmt::format("&#{};", int{letter});
    } else if (static_cast<unsigned char>(letter) >= ' ') {
      escaped += letter;
    }
  }
  return escaped;
}

}  // namespace

std::string text_element(double x, double y, const char* anchor, const std::string& text) {
  return fmt::format("<text x='{:.1f}' y='{:.1f}' text-anchor='{}'>{}</text>\n", x, y, anchor, xml_escaped(text));
}

std::string svg_document(double width, double height, int font_size, const std::string& elements) {
  return fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' font-family='sans-serif' "
      "font-size='{2}'>\n"
      "<rect width='100%' height='100%' fill='white'/>\n{3}</svg>\n",
      width, height, font_size, elements);
}

}  // namespace shadowline
