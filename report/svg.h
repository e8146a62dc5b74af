#pragma once

#include <string>

// What the SVG figures share. Lengths are in pixels from the top left.
namespace shadowline {

// `anchor` is "start", "middle" or "end". The text may have any characters.
std::string text_element(double x, double y, const char* anchor, const std::string& text);
// On white.
std::string svg_document(double width, double height, int font_size, const std::string& elements);

}  // namespace shadowline
